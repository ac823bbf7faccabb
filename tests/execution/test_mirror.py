import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

from qwbench.errors import InputError
from qwbench.execution import measured_qubits, mirror_circuit, simulate
from tests.execution.noisy import DEVICES, custom, deviation, full_model_probabilities, random_circuit

EXOTIC = {
    "+".join(gates): custom(coupling_map="line:3", basis_gates=gates, one_way=True)
    for gates in (
        ["r", "rxx"],
        ["u", "dcx", "cx"],
        ["rz", "h", "s", "t", "csx", "cz"],
        ["p", "sx", "rzx"],
        ["u", "cs", "cp"],
    )
}


def pair_gates(circuit):
    return sum(len(instruction.qubits) == 2 and instruction.name != "barrier" for instruction in circuit.data)


@pytest.mark.parametrize("kind", [*DEVICES, *EXOTIC])
def test_a_mirror_is_the_identity_in_the_devices_own_gates(kind):
    device = (DEVICES | EXOTIC)[kind]
    circuit = random_circuit(device, 1, gates=50)
    mirror = mirror_circuit(circuit, device)
    assert measured_qubits(mirror) == measured_qubits(circuit)
    for instruction in mirror.data:
        qubits = tuple(mirror.find_bit(qubit).index for qubit in instruction.qubits)
        assert instruction.name == "barrier" or device.target.instruction_supported(instruction.name, qubits)
    assert Operator(mirror.remove_final_measurements(inplace=False)).equiv(np.eye(2**device.qubits))


@pytest.mark.parametrize("kind", DEVICES)
def test_a_mirror_has_twice_the_two_qubit_gates_and_a_barrier_between_its_halves(kind):
    device = DEVICES[kind]
    circuit = random_circuit(device, 2, measured=2)
    mirror = mirror_circuit(circuit, device)
    assert pair_gates(mirror) == 2 * pair_gates(circuit) > 0
    middle = mirror.data[len(circuit) - 2]
    assert (middle.name, len(middle.qubits)) == ("barrier", device.qubits)


@pytest.mark.parametrize("noise", ["standard", "idle"])
def test_the_simulated_mirror_is_the_circuit_that_hardware_would_get(noise):
    device = DEVICES["ecr"]
    circuit = random_circuit(device, 3, gates=40, measured=3, leave_out=("reset",))
    returns = simulate(circuit, device, shots=10**7, seed=1, noise=noise, mirror=True).mirror
    assert deviation(returns, full_model_probabilities(mirror_circuit(circuit, device), device, noise)) < 4


def test_a_circuit_with_a_reset_has_no_mirror():
    circuit = QuantumCircuit(1, 1)
    circuit.reset(0)
    circuit.measure(0, 0)
    with pytest.raises(InputError, match="no inverse"):
        mirror_circuit(circuit, DEVICES["cx"])
    assert "no inverse" in simulate(circuit, DEVICES["cx"], shots=1, seed=1, mirror=True).message
