"""A standard gate in a device's own gates, on the same qubits."""

import math
from functools import lru_cache

from qwbench.devices import Device
from qwbench.errors import InputError
from qwbench.execution.program import Operation, read_program, standard_instruction


def native(operation: Operation, device: Device) -> tuple[Operation, ...]:
    """Equal to `operation` up to a global phase."""
    if device.calibration(operation.name, operation.qubits):
        return (operation,)
    if operation.name == "z" and device.calibration("rz", operation.qubits):
        return (Operation("rz", operation.qubits, (math.pi,)),)
    return _translated(operation, device)


@lru_cache(maxsize=4096)
def _translated(operation: Operation, device: Device) -> tuple[Operation, ...]:
    from qiskit import QuantumCircuit
    from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
    from qiskit.transpiler import PassManager, TranspilerError
    from qiskit.transpiler.passes import BasisTranslator, GateDirection, Optimize1qGatesDecomposition

    name, qubits, parameters = operation
    circuit = QuantumCircuit(device.qubits, 1)
    circuit.append(standard_instruction(name, parameters), qubits)
    circuit.measure(qubits[0], 0)
    translator = BasisTranslator(SessionEquivalenceLibrary, None, device.target)
    passes = [translator, GateDirection(None, device.target), translator]
    try:
        translated = PassManager([*passes, Optimize1qGatesDecomposition(target=device.target)]).run(circuit)
    except TranspilerError:
        raise InputError(f"the gates of {device.name} cannot express {name} on the qubits {list(qubits)}.") from None
    return read_program(translated, device).operations
