"""Strategies that AND the controls into a chain of clean ancillas."""

import math
from collections.abc import Iterator, Sequence
from itertools import takewhile

from qiskit.circuit import Gate
from qiskit.circuit.library import CXGate, RYGate

from qwbench.strategies.elementary import from_flips, holding, toffoli
from qwbench.strategies.gates import Control, Controlled, Plain

_LOOKAHEAD = 64
_FORTH, _BACK = RYGate(math.pi / 4), RYGate(-math.pi / 4)


def toffoli_chain(gates: Sequence[Plain | Controlled], width: int) -> Iterator[Plain]:
    """AND all the controls with full Toffolis, apply the gate, and undo."""
    for gate in gates:
        if isinstance(gate, Plain):
            yield gate
            continue
        head, chain = gate.controls[:1], []
        for ancilla, control in enumerate(gate.controls[1:], start=width):
            chain.append(list(holding((*head, control), toffoli((head[0].qubit, control.qubit), ancilla))))
            head = (Control(ancilla, True),)
        for link in (*chain, from_flips(Controlled(gate.matrix, head, gate.target)), *reversed(chain)):
            yield from link


def shared_chain(gates: Sequence[Plain | Controlled], width: int, ancillas: float = math.inf) -> Iterator[Plain]:
    """Keep each partial AND until one of its controls changes, or a gate needs its ancilla."""
    chain = _Chain(width)
    for index, gate in enumerate(gates):
        if isinstance(gate, Plain):
            yield from chain.release(gate.qubits if isinstance(gate.operation, Gate) else range(width))
            yield gate
        elif len(gate.controls) < 2:
            yield from chain.release([gate.target])
            yield from from_flips(gate)
        else:
            yield from chain.apply(gate, gates[index + 1 : index + _LOOKAHEAD], ancillas)
    yield from chain.shorten(0)


class _Chain:
    """Ancilla i holds the AND of the first i + 2 links."""

    def __init__(self, first_ancilla: int) -> None:
        self._first_ancilla = first_ancilla
        self._links: list[Control] = []

    def apply(self, gate: Controlled, later: Sequence[Plain | Controlled], ancillas: float) -> Iterator[Plain]:
        yield from self._reuse(gate.controls)
        lifetime = {control: _lifetime(control, later) for control in gate.controls}
        rest = sorted((c for c in gate.controls if c not in self._links), key=lambda c: -lifetime[c])
        # A gate takes two controls for less than one more AND costs, unless the next gate can use that AND too.
        kept = 0 if min(lifetime.values()) else 1
        while len(rest) > kept and len(self._links) <= ancillas:
            self._links.append(rest.pop(0))
            yield from self._toggle_top()
        ladder: list[list[Plain]] = []
        if rest:
            rest = [_conjunction(rest, self._links[-2:], ladder)]
        middle = from_flips(Controlled(gate.matrix, (self._head(len(self._links)), *rest), gate.target))
        for rung in (*ladder, middle, *reversed(ladder)):
            yield from rung

    def release(self, qubits: Sequence[int]) -> Iterator[Plain]:
        """Undo the ANDs that depend on any of these qubits."""
        return self.shorten(sum(1 for _ in takewhile(lambda link: link.qubit not in qubits, self._links)))

    def shorten(self, length: int) -> Iterator[Plain]:
        while len(self._links) > length:
            yield from self._toggle_top()
            self._links.pop()

    def _reuse(self, controls: Sequence[Control]) -> Iterator[Plain]:
        """Shorten the chain to links that are among the controls."""
        shared = sum(1 for _ in takewhile(controls.__contains__, self._links))
        if 0 < shared < len(self._links):
            opposite = Control(self._links[shared].qubit, not self._links[shared].value)
            if opposite in controls:
                # (p AND NOT c) = (p AND c) XOR p.
                yield from self.shorten(shared + 1)
                parent = self._head(shared)
                yield from holding([parent], toffoli([parent.qubit], self._head(shared + 1).qubit))
                self._links[shared] = opposite
                return
        yield from self.shorten(shared if shared > 1 else 0)

    def _head(self, length: int) -> Control:
        """What holds where the first `length` links do."""
        return self._links[0] if length == 1 else Control(self._first_ancilla + length - 2, True)

    def _toggle_top(self) -> Iterator[Plain]:
        length = len(self._links)
        if length > 1:
            yield from _relative_toffoli(self._head(length - 1), self._links[-1], self._head(length).qubit)


def _lifetime(control: Control, later: Sequence[Plain | Controlled]) -> int:
    """How many of the next multi-controlled gates have this control, before one lacks it or its qubit changes."""
    count = 0
    for gate in later:
        if isinstance(gate, Plain):
            if control.qubit in gate.qubits:
                break
        elif control in gate.controls:
            count += 1
        elif len(gate.controls) > 1 or gate.target == control.qubit:
            break
    return count


def _conjunction(controls: Sequence[Control], known: Sequence[Control], ladder: list[list[Plain]]) -> Control:
    """A control that holds where all these do, provided that the two `known` ones hold. Adds its gates to `ladder`.

    A qubit of known value is as good as a clean ancilla, and each AND makes two more such (Khattar and Gidney).
    """
    if len(controls) == 1:
        return controls[0]
    pair, whole = (Control(control.qubit, not control.value) for control in known)
    ladder.append(list(_relative_toffoli(controls[0], controls[1], pair.qubit)))
    if len(controls) == 2:
        return pair
    others = _conjunction(controls[2:], controls[:2], ladder)
    ladder.append(list(_relative_toffoli(pair, others, whole.qubit)))
    return whole


def _relative_toffoli(first: Control, second: Control, target: int) -> Iterator[Plain]:
    """Margolus's gate: its own inverse, and a Toffoli but for a sign that a clean target never meets."""
    forth, back = Plain(_FORTH, (target,)), Plain(_BACK, (target,))
    outer, inner = Plain(CXGate(), (second.qubit, target)), Plain(CXGate(), (first.qubit, target))
    return holding((first, second), (forth, outer, forth, inner, back, outer, back))
