"""The constructions that keep the position in the computational basis."""

from collections.abc import Callable, Iterable

from qiskit import QuantumCircuit

from qwbench.circuits.coined.coins import (
    basis_state,
    coin_circuit,
    coin_cost,
    coin_state_circuit,
    coin_uses_strategy,
    flip_sign,
    uniform_state,
)
from qwbench.circuits.coined.registers import registers_of
from qwbench.circuits.coined.shifts import flip
from qwbench.circuits.construction import Size
from qwbench.strategies import has_multi_controlled
from qwbench.walks import Walk

Shift = Callable[[Walk], QuantumCircuit]


def walk_circuit(shift: Shift, walk: Walk, steps: int) -> QuantumCircuit:
    circuit = start_circuit(walk)
    if steps:
        _repeat(circuit, step_circuit(shift, walk), steps)
    circuit.measure(registers_of(walk).position, circuit.clbits)
    return circuit


def start_circuit(walk: Walk) -> QuantumCircuit:
    registers = registers_of(walk)
    circuit = QuantumCircuit(registers.width, len(registers.position))
    for axis in registers.axes:
        width = len(axis.qubits)
        state = uniform_state(axis.vertices, width) if axis.start is None else basis_state(axis.start, width)
        circuit.compose(state, axis.qubits, inplace=True)
    circuit.compose(coin_state_circuit(walk), registers.coin, inplace=True)
    return circuit


def step_circuit(shift: Shift, walk: Walk) -> QuantumCircuit:
    """One step on the position and the coin, up to a global phase."""
    circuit = _toss(walk, walk.encoding.encode(walk.marked).tolist())
    circuit.compose(shift(walk), inplace=True)
    if walk.shift == "flip-flop" and walk.space != "complete":
        circuit.x(sorted({axis.direction for axis in registers_of(walk).axes}))
    return circuit


def complete_circuit(walk: Walk, steps: int) -> QuantumCircuit:
    """The shift swaps coin and position, so the two registers exchange their roles in its place."""
    registers = registers_of(walk)
    circuit = start_circuit(walk)
    position, coin = registers.position, registers.coin
    toss = _toss(walk, walk.marked) if steps else None
    for _ in range(steps):
        circuit.compose(toss, [*position, *coin], inplace=True)
        position, coin = coin, position
    circuit.measure(position, circuit.clbits)
    return circuit


def hypercube_circuit(walk: Walk, steps: int) -> QuantumCircuit:
    """Qubit s holds the parity of the vertex bits whose numbers have all the ones of s.

    A step then flips qubit s where the side has all those ones: a side's zeros control nothing.
    """
    registers = registers_of(walk)
    # This change of basis is its own inverse.
    sums = [
        (side, side ^ 1 << bit) for bit in range(len(registers.coin)) for side in registers.position if side >> bit & 1
    ]

    def encoded(vertex: int) -> int:
        for source, target in sums:
            vertex ^= (vertex >> source & 1) << target
        return vertex

    circuit = start_circuit(walk)
    if walk.start is not None:
        circuit.compose(basis_state(walk.start ^ encoded(walk.start), len(registers.position)), inplace=True)
    if steps:
        step = _toss(walk, sorted(map(encoded, walk.marked)))
        _repeat(circuit, step.compose(parity_shift(walk)), steps)
    for source, target in sums:
        circuit.cx(source, target)
    circuit.measure(registers.position, circuit.clbits)
    return circuit


def parity_shift(walk: Walk) -> QuantumCircuit:
    """The hypercube's shift, in the basis of `hypercube_circuit`."""
    registers = registers_of(walk)
    circuit = QuantumCircuit(registers.width)
    for side in registers.position:
        flip(circuit, side, {qubit: 1 for bit, qubit in reversed(list(enumerate(registers.coin))) if side >> bit & 1})
    return circuit


def needs_strategy(shift: Shift, walk: Walk) -> bool:
    if (walk.marked and walk.encoding.bits > 2) or coin_uses_strategy(walk):
        return True
    return has_multi_controlled(shift(walk))


def size(shift: Shift | None, walk: Walk, steps: int) -> Size:
    """A gate with many controls takes about six CX where it shares them with the gate before, as most do."""
    registers = registers_of(walk)
    bits = len(registers.position)
    step = coin_cost(walk)
    if shift:
        step += sum({1: 0, 2: 1 + 2 * (gate.name == "swap")}.get(len(gate.qubits), 6) for gate in shift(walk).data)
    if walk.marked:
        step += 6 * (bits - 3 + len(walk.marked)) if bits > 2 else bits - 1
    start = 2 ** len(registers.coin) - 2 if isinstance(walk.coin_state, tuple) else 0
    return Size(registers.width, start + steps * step)


def _toss(walk: Walk, marked_labels: Iterable[int]) -> QuantumCircuit:
    registers = registers_of(walk)
    circuit = QuantumCircuit(registers.width)
    for label in marked_labels:
        flip_sign(circuit, registers.position, label)
    circuit.compose(coin_circuit(walk), registers.coin, inplace=True)
    return circuit


def _repeat(circuit: QuantumCircuit, step: QuantumCircuit, times: int) -> None:
    for _ in range(times):
        circuit.compose(step, inplace=True, copy=False)
