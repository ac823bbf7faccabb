import pytest

from qwbench.devices import fake_device
from qwbench.execution import NOISES, calibration_circuits, measured_qubits, predict, simulate
from tests.execution.noisy import DEVICES, deviation, full_model_probabilities, random_circuit


@pytest.mark.parametrize("kind", DEVICES)
def test_calibration_circuits_prepare_all_zeros_and_all_ones_in_the_devices_own_gates(kind):
    zeros, ones = calibration_circuits([2, 0], DEVICES[kind])
    assert measured_qubits(zeros) == measured_qubits(ones) == (2, 0)
    assert predict(zeros, DEVICES[kind], "none").dense() == pytest.approx([1, 0, 0, 0])
    assert predict(ones, DEVICES[kind], "none").dense() == pytest.approx([0, 0, 0, 1])


def test_one_pair_of_circuits_calibrates_a_whole_device():
    qubits = tuple(reversed(range(156)))
    zeros, ones = calibration_circuits(qubits, fake_device("fake_fez"))
    assert measured_qubits(zeros) == measured_qubits(ones) == qubits
    assert ones.count_ops() == {"x": 156, "measure": 156}


@pytest.mark.parametrize("noise", list(NOISES))
@pytest.mark.parametrize("kind", ["cx", "iswap"])
def test_the_simulated_calibration_is_that_of_the_circuits_that_hardware_would_get(kind, noise):
    device = DEVICES[kind]
    circuit = random_circuit(device, 1, gates=5, measured=3)
    calibration = simulate(circuit, device, shots=10**8, seed=1, noise=noise).calibration
    assert calibration.qubits == measured_qubits(circuit)
    circuits = calibration_circuits(calibration.qubits, device)
    for counts, prepared in zip((calibration.zeros, calibration.ones), circuits, strict=True):
        assert deviation(counts, full_model_probabilities(prepared, device, noise).clip(0)) < 4
