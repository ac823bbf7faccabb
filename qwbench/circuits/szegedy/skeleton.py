"""Gates on a line of qubits, some with free angles, beside the real matrices that they amount to.

A wire is a control, which holds a parity of the first register, or a target, which is a qubit of the second. All gates
on the targets keep their state real in some basis, so that a vertex sets only half the conditions of a complex state.

In the plain basis a target allows only Ry, and a CZ between two brings two new angles. But SU(2) x SU(2) is SO(4) in
the magic basis: a pair of targets in it, called spinors here, allow every one-qubit gate. A ZZ quarter turn between a
spinor and a plain target is real too, and brings three angles.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit.library import CXGate, CZGate, HGate, RYGate, RZGate, SGate, SwapGate

from qwbench.circuits.szegedy.fitting import Ansatz, Stage
from qwbench.circuits.szegedy.tables import Floats

Complexes = NDArray[np.complex128]


@dataclass
class Control:
    mask: int
    """The wire holds the parity of these bits of the vertex."""


@dataclass
class Target:
    bit: int
    spinor: bool = False


@dataclass
class Skeleton:
    """Grows from the side where the wires hold two vertices, towards the side where all targets are 0."""

    controls: dict[int, Control]
    targets: dict[int, Target]
    """Both by wire."""
    gates: list[tuple[Gate | type[Gate], tuple[int, ...]]] = field(default_factory=list)
    """A class stands for a rotation with a free angle."""

    def __post_init__(self) -> None:
        # The product of the fixed gates on the targets. Behind it, every other gate is a real matrix.
        self._frame: Complexes = np.eye(2 ** len(self.targets), dtype=np.complex128)
        self._generators: list[list[Floats]] = [[]]
        self._selections: list[tuple[int, Floats]] = []

    def turn(self, *wires: int) -> None:
        """Each free rotation that keeps the state real, but for a first Rz, which the last turn has supplied."""
        for wire in wires:
            for rotation in (RYGate, RZGate) if self.targets[wire].spinor else (RYGate,):
                self._rotate(rotation, wire)

    def couple(self, one: int, other: int, swap: bool = False) -> None:
        """Two targets, not both spinors. With `swap`, which takes one more CX, they also exchange their kinds."""
        first, second = self.targets[one], self.targets[other]
        if first.spinor or second.spinor:
            self._fix(SGate(), one)
            self._fix(SGate(), other)
        if swap:
            self._frame = self._lift(SwapGate(), one, other) @ self._lift(CZGate(), one, other) @ self._frame
            self._cz_and_swap(one, other)
            first.spinor, second.spinor = second.spinor, first.spinor
        else:
            self._fix(CZGate(), one, other)
        self.turn(one, other)

    def select(self, control: int, target: int, swap: bool = False) -> None:
        """Z on the target where the control is 1, or iZ on a spinor. With `swap` the wires also change places."""
        spinor = self.targets[target].spinor
        half_turn = self._lift(RZGate(-np.pi), target) * (1 if spinor else -1j)
        self._selections.append((self.controls[control].mask, self._real(half_turn)))
        self._generators.append([])
        if spinor:
            self.gates.append((SGate(), (control,)))
        if swap:
            self._cz_and_swap(control, target)
            self.controls[target], self.targets[control] = self.controls.pop(control), self.targets.pop(target)
        else:
            self.gates.append((CZGate(), (control, target)))
        self.turn(control if swap else target)

    def add_parity(self, source: int, wire: int) -> None:
        self.controls[wire].mask ^= self.controls[source].mask
        self.gates.append((CXGate(), (source, wire)))

    def make_spinors(self, one: int, other: int) -> None:
        for gate, *wires in ((SGate(), one), (SGate(), other), (HGate(), other), (CXGate(), other, one)):
            self._fix(gate, *wires)
        for wire in (one, other):
            self.targets[wire].spinor = True
            self._rotate(RZGate, wire)
        self.turn(one, other)

    def ansatz(self, vertices: Sequence[int], goal: NDArray[np.inexact]) -> Ansatz:
        """The gates should take the targets to `goal`, which must be real in their present basis."""
        identity = np.eye(len(self._frame))
        stages = []
        for generators, (mask, matrix) in zip(self._generators, [*self._selections, (0, identity)], strict=True):
            selected = np.bitwise_count(np.bitwise_and(vertices, mask))[:, None, None] % 2
            stages.append(Stage(np.array(generators), np.where(selected, matrix, identity)))
        goal = self._frame.conj().T @ goal
        return Ansatz(tuple(stages), (goal * np.exp(-1j * np.angle(goal[np.argmax(np.abs(goal))]))).real)

    def circuits(self, angles: Floats, cut: int) -> tuple[QuantumCircuit, QuantumCircuit]:
        """The first `cut` gates, and the rest."""
        head, tail = (QuantumCircuit(len(self.controls) + len(self.targets)) for _ in range(2))
        free = iter(angles.tolist())
        for index, (gate, wires) in enumerate(self.gates):
            (head if index < cut else tail).append(gate(next(free)) if isinstance(gate, type) else gate, wires)
        return head, tail

    def _rotate(self, rotation: type[Gate], wire: int) -> None:
        self._generators[-1].append(self._real(self._lift(rotation(np.pi), wire)))
        self.gates.append((rotation, (wire,)))

    def _fix(self, gate: Gate, *wires: int) -> None:
        self._frame = self._lift(gate, *wires) @ self._frame
        self.gates.append((gate, wires))

    def _cz_and_swap(self, one: int, other: int) -> None:
        self.gates += [(HGate(), (other,)), (CXGate(), (other, one)), (CXGate(), (one, other)), (HGate(), (one,))]

    def _real(self, matrix: Complexes) -> Floats:
        return (self._frame.conj().T @ matrix @ self._frame).real

    def _lift(self, gate: Gate, *wires: int) -> Complexes:
        """The gate's matrix on all the targets."""
        labels = np.arange(len(self._frame))
        bits = [self.targets[wire].bit for wire in wires]
        own = np.sum([(labels >> bit & 1) << position for position, bit in enumerate(bits)], axis=0)
        rest = labels & ~sum(1 << bit for bit in bits)
        return gate.to_matrix()[np.ix_(own, own)] * (rest[:, None] == rest)
