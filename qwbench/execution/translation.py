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
    return translate(operation, device, inverted=False)


@lru_cache(maxsize=4096)
def translate(operation: Operation, device: Device, *, inverted: bool) -> tuple[Operation, ...]:
    """By Qiskit's translator, which also takes inverses that have no standard name."""
    from qiskit import QuantumCircuit
    from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
    from qiskit.transpiler import PassManager, TranspilerError
    from qiskit.transpiler.passes import (
        BasisTranslator,
        GateDirection,
        Optimize1qGatesDecomposition,
        UnrollCustomDefinitions,
    )

    name, qubits, parameters = operation
    circuit = QuantumCircuit(device.qubits, 1)
    gate = standard_instruction(name, parameters)
    circuit.append(gate.inverse() if inverted else gate, qubits)
    circuit.measure(qubits[0], 0)
    translator = BasisTranslator(SessionEquivalenceLibrary, None, device.target)
    passes = [
        UnrollCustomDefinitions(SessionEquivalenceLibrary, target=device.target),
        translator,
        GateDirection(None, device.target),
        translator,
    ]
    try:
        translated = PassManager([*passes, Optimize1qGatesDecomposition(target=device.target)]).run(circuit)
    except TranspilerError:
        wanted = f"the inverse of {name}" if inverted else name
        raise InputError(f"the gates of {device.name} cannot express {wanted} on the qubits {list(qubits)}.") from None
    return read_program(translated, device).operations
