"""The moving shift of each regular family, on the binary digits of the position."""

from collections.abc import Mapping, Sequence

from qiskit import QuantumCircuit
from qiskit.circuit.library import XGate

from qwbench.circuits.coined.registers import Axis, Registers, registers_of
from qwbench.strategies import controlled
from qwbench.walks import Walk

Condition = Mapping[int, int]
"""The bit that each control qubit must hold."""


def textbook_shift(walk: Walk) -> QuantumCircuit:
    registers = registers_of(walk)
    circuit = QuantumCircuit(registers.width)
    if walk.space == "hypercube":
        for side in registers.position:
            flip(circuit, side, _holding(registers.coin, side))
    elif walk.space == "complete":
        circuit.swap(registers.position, registers.coin)
    elif walk.space == "line":
        _textbook_line(circuit, registers.axes[0])
    else:
        for axis in registers.axes:
            up, down = _moving(axis, 0), _moving(axis, 1)
            _wrap(circuit, axis, up)
            _count(circuit, axis.qubits, up)
            _count(circuit, axis.qubits, down, carry=0)
            _wrap(circuit, axis, down)
    return circuit


def complement_shift(walk: Walk) -> QuantumCircuit:
    """x - 1 = NOT(NOT(x) + 1), so that one increment serves both directions."""
    registers = registers_of(walk)
    circuit = QuantumCircuit(registers.width)
    if walk.space == "line":
        _complement_line(circuit, registers)
        return circuit
    for axis in registers.axes:
        _wrap(circuit, axis, _moving(axis, 0))
        # The top digit controls nothing, so that its two complements would cancel.
        _complement(circuit, axis.direction, axis.qubits[:-1])
        _count(circuit, axis.qubits, _holding(axis.selectors, axis.number))
        _complement(circuit, axis.direction, axis.qubits[:-1])
        _wrap(circuit, axis, _moving(axis, 1))
    return circuit


def flip(circuit: QuantumCircuit, target: int, condition: Condition) -> None:
    state = sum(bit << place for place, bit in enumerate(condition.values()))
    circuit.append(controlled(XGate(), len(condition), state), [*condition, target])


def _textbook_line(circuit: QuantumCircuit, axis: Axis) -> None:
    """Step up to the number of the edge being crossed, turn round if that edge is missing, and step down from it."""
    _count(circuit, axis.qubits, _moving(axis, 0))
    for missing in sorted({0, axis.vertices % 2 ** len(axis.qubits)}):
        flip(circuit, axis.direction, _holding(axis.qubits, missing))
    _count(circuit, axis.qubits, _moving(axis, 1), carry=0)


def _complement_line(circuit: QuantumCircuit, registers: Registers) -> None:
    """Unfolded, a line is a cycle of twice the length, whose top digit is the coin: the carry turns the walker."""
    (axis,) = registers.axes
    _complement(circuit, axis.direction, axis.qubits)
    if axis.vertices < 2 ** len(axis.qubits):
        # Jump the unused labels. NOT(N) is the label just before the last vertex on the way down.
        _transpose(circuit, axis.vertices - 1, 2**registers.width - 1 - axis.vertices)
    _count(circuit, range(registers.width), {})
    _complement(circuit, axis.direction, axis.qubits)


def _count(circuit: QuantumCircuit, digits: range, condition: Condition, carry: int = 1) -> None:
    """Add 1 modulo 2**len(digits): a digit flips where all those below hold 1. With `carry` 0, subtract 1."""
    for place in reversed(range(len(digits))):
        flip(circuit, digits[place], {**condition, **dict.fromkeys(digits[:place], carry)})


def _wrap(circuit: QuantumCircuit, axis: Axis, condition: Condition) -> None:
    """Exchange the last vertex with the last label, which makes the count modular. No other vertex has all its ones."""
    last = _holding(axis.qubits, axis.vertices - 1)
    zeros = [qubit for qubit, bit in last.items() if not bit]
    if zeros:
        _complement(circuit, zeros[0], zeros[1:])
        flip(circuit, zeros[0], {**condition, **{qubit: 1 for qubit, bit in last.items() if bit}})
        _complement(circuit, zeros[0], zeros[1:])


def _transpose(circuit: QuantumCircuit, first: int, second: int) -> None:
    """Exchange two basis states, of which the first holds 0 on the top qubit and the second 1."""
    *others, top = range(circuit.num_qubits)
    differing = [qubit for qubit in others if (first ^ second) >> qubit & 1]
    _complement(circuit, top, differing)
    flip(circuit, top, _holding(others, first))
    _complement(circuit, top, differing)


def _complement(circuit: QuantumCircuit, control: int, qubits: Sequence[int]) -> None:
    for qubit in qubits:
        circuit.cx(control, qubit)


def _moving(axis: Axis, direction: int) -> Condition:
    return {**_holding(axis.selectors, axis.number), axis.direction: direction}


def _holding(qubits: Sequence[int], value: int) -> Condition:
    """The highest qubit first: consecutive values then share the longest run of controls."""
    return {qubit: value >> place & 1 for place, qubit in reversed(list(enumerate(qubits)))}
