from dataclasses import replace

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime.fake_provider import FakeLagosV2

from qwbench.devices import fake_device
from qwbench.execution import NOISES, predict, simulate
from tests.execution.noisy import DEVICES, custom, deviation, full_model_probabilities, random_circuit


def exact(circuit, device, noise, engine):
    observation = simulate(circuit, device, shots=1, seed=1, noise=noise, engine=engine)
    assert observation.engine == engine
    return observation.exact.dense()


@pytest.mark.parametrize("noise", list(NOISES))
@pytest.mark.parametrize("kind", DEVICES)
def test_the_pauli_engine_agrees_with_the_density_matrix_of_aers_full_model(kind, noise):
    device = DEVICES[kind]
    for seed, leave_out in enumerate([("reset", "delay"), ()]):
        circuit = random_circuit(device, seed, gates=70, leave_out=leave_out)
        expected = full_model_probabilities(circuit, device, noise)
        assert exact(circuit, device, noise, "pauli") == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("noise", list(NOISES))
@pytest.mark.parametrize("kind", DEVICES)
def test_aer_on_the_active_qubits_agrees_with_aers_full_model(kind, noise):
    device = DEVICES[kind]
    circuit = random_circuit(device, 7, gates=40, leave_out=(), qubits=range(1, device.qubits))
    expected = full_model_probabilities(circuit, device, noise)
    assert exact(circuit, device, noise, "aer") == pytest.approx(expected, abs=1e-6)


def test_the_prediction_is_what_aer_samples_on_the_real_fake_backend():
    device = fake_device("fake_lagos")
    circuit = random_circuit(device, 1, measured=3, qubits=[1, 3, 5, 6])
    simulator = AerSimulator.from_backend(FakeLagosV2(), method="density_matrix")
    counts = simulator.run(circuit, shots=200_000, seed_simulator=1).result().get_counts().int_outcomes()
    assert deviation(counts, predict(circuit, device).dense()) < 4
    assert deviation(counts, predict(circuit, device, "relaxation").dense()) > 10


def test_a_waiting_qubit_decays_only_under_idle_noise():
    device = custom(coupling_map="line:2", one_qubit_duration="1 us", t1="20 us")
    circuit = QuantumCircuit(2, 1)
    circuit.x(0)
    circuit.barrier()
    for _ in range(9):
        circuit.x(1)
    circuit.barrier()
    circuit.measure(0, 0)
    survival = {noise: float(predict(circuit, device, noise).at(1)) for noise in NOISES}
    assert survival == pytest.approx(
        {"none": 1, "standard": np.exp(-1 / 20), "relaxation": np.exp(-1 / 20), "idle": np.exp(-10 / 20)}
    )


@pytest.mark.parametrize("engine", ["pauli", "aer"])
def test_a_t2_above_twice_t1_is_cut_to_that(engine):
    device = DEVICES["iswap"]
    circuit = random_circuit(device, 1)
    impossible, limit = (replace(device, t2=tuple(factor * t1 for t1 in device.t1)) for factor in (5, 2))
    assert exact(circuit, impossible, "standard", engine) == pytest.approx(exact(circuit, limit, "standard", "pauli"))
