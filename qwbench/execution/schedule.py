"""Where qubits wait."""

from qwbench.devices import Device
from qwbench.execution.program import Operation, Program

_ROUNDING = 1e-15
"""Seconds. Sums of equal durations in another order differ by less."""


def fill_gaps(program: Program, device: Device) -> Program:
    """Start every operation as late as possible, and put a delay in each gap that this leaves.

    Time is counted back from the end. A qubit is in 0 before its first operation, where waiting does it no harm, and
    nothing reads an unmeasured qubit after its last.
    """
    busy_until = {qubit: _duration(Operation("measure", (qubit,)), device) for qubit in program.measured}
    backwards = []
    for operation in reversed(program.operations):
        end = max(busy_until.get(qubit, 0.0) for qubit in operation.qubits)
        start = end + _duration(operation, device)
        for qubit in operation.qubits:
            if (gap := end - busy_until.get(qubit, end)) > _ROUNDING:
                backwards.append(Operation("delay", (qubit,), (round(gap, 15),)))
            busy_until[qubit] = start
        backwards.append(operation)
    return Program(tuple(reversed(backwards)), program.measured)


def _duration(operation: Operation, device: Device) -> float:
    if operation.name == "delay":
        return operation.parameters[0]
    calibration = device.calibration(operation.name, operation.qubits)
    return (calibration and calibration.duration) or 0.0
