"""Fitted circuits on a line: the preparation of all vertices' states, and of one state."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import count

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector
from threadpoolctl import threadpool_limits

from qwbench.circuits.szegedy.fitting import fit_angles
from qwbench.circuits.szegedy.multiplexors import multiplexed_preparation
from qwbench.circuits.szegedy.skeleton import Skeleton, Target
from qwbench.circuits.szegedy.tables import Floats, bits_of
from qwbench.circuits.szegedy.templates import Layout, Template, skeleton_for, template_for

_SEED = 0
_DESCENTS = {2: 24, 3: 8, 4: 2, 5: 1}
"""For each template tried, by the bits of a register."""


@dataclass(frozen=True, eq=False)
class Clearing:
    """`edge`, `body` and `release` in turn take |i>|states[i]> to a state with 0 on the layout's centre."""

    layout: Layout
    edge: QuantumCircuit
    body: QuantumCircuit
    parities: dict[int, int]
    """For each other wire, the bits of i whose parity it then holds."""


def release(layout: Layout, left_last: bool = True) -> QuantumCircuit:
    """On the centre, takes a GHZ state round the middle wire to 0. No product state of spinors is real, but that is."""
    circuit = QuantumCircuit(layout.bits)
    if layout.has_spinors:
        middle = layout.bits // 2
        circuit.sx(middle)
        for side in (1, -1) if left_last else (-1, 1):
            circuit.cx(middle, middle + side)
        circuit.h(middle)
    return circuit


def _attempts(template: Template, bits: int) -> Iterator[Template]:
    """Ever roomier, for the graphs that the tightest template does not reach."""
    step = max(template.couplings // 30, 1)
    for extra in (0, 1, 3):
        yield from [replace(template, couplings=template.couplings + extra * step)] * _DESCENTS[bits]
    selections = "".join(letter for letter in template.word if letter not in "Sabcd")
    yield from [Template(template.word + selections, template.couplings + len(selections))] * _DESCENTS[bits]


def fit_clearing(states: Floats, split: bool) -> Clearing | None:
    """None if no template converges. The result depends on the states alone."""
    return _fit_clearing(states.tobytes(), bits_of(states), split)


@lru_cache(maxsize=32)
def _fit_clearing(content: bytes, bits: int, split: bool) -> Clearing | None:
    table = np.frombuffer(content).reshape(2**bits, -1)
    states = table[table.any(axis=1)]
    layout = Layout(bits, split)
    goal = Statevector(release(layout).inverse()).data
    rng = np.random.default_rng(_SEED)
    # With one thread the rounding, and so the descent, is the same in every process.
    with threadpool_limits(1):
        for template in _attempts(template_for(layout, len(states)), bits):
            skeleton, edge = skeleton_for(layout, template)
            angles = fit_angles(skeleton.ansatz(range(len(states)), goal), states, rng)
            if angles is not None:
                parities = {wire: control.mask for wire, control in skeleton.controls.items()}
                return Clearing(layout, *skeleton.circuits(angles, edge), parities)
    return None


def _state_on_neighbours(state: Floats) -> QuantumCircuit:
    """The fewest bricks that reach the state."""
    bits = bits_of(state)
    skeleton = Skeleton({}, {wire: Target(wire) for wire in range(bits)})
    skeleton.turn(*range(bits))
    bricks = [*range(0, bits - 1, 2), *range(1, bits - 1, 2)]
    rng = np.random.default_rng(_SEED)
    for index in count():
        wire = bricks[index % len(bricks)]
        skeleton.couple(wire, wire + 1)
        if (angles := fit_angles(skeleton.ansatz([0], np.eye(2**bits)[0]), state[None], rng)) is not None:
            return skeleton.circuits(angles, 0)[1].inverse()
    raise AssertionError


def append_state(circuit: QuantumCircuit, state: Floats, wires: Sequence[int]) -> None:
    """Prepare a real state with bit j on wires[j], on a line that is all 0."""
    product = multiplexed_preparation(state[None])
    if not product.num_nonlocal_gates():
        circuit.compose(product, wires, inplace=True)
        return
    order = np.argsort(wires)
    bits, homes = len(wires), sorted(wires)
    sorted_state = state.reshape((2,) * bits).transpose(bits - 1 - order[::-1]).ravel()
    block = range(homes[1] - 1, homes[1] - 1 + bits)
    circuit.compose(_state_on_neighbours(sorted_state), block, inplace=True)
    # Outermost first. Moving a qubit onto a 0 takes two CX.
    for wire, home in [(block[0], homes[0]), *zip(block[:0:-1], homes[:0:-1], strict=True)]:
        direction = 1 if home > wire else -1
        for here in range(wire, home, direction):
            circuit.cx(here, here + direction)
            circuit.cx(here + direction, here)
