"""A circuit of CX gates that knows which parity each wire holds, and rotates a wire when it holds one that is due."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from qiskit import QuantumCircuit

from qwbench.circuits.coined.fourier.phases import Spectrum

_QUARTER, _HALF = Fraction(1, 4), Fraction(1, 2)


class Add(NamedTuple):
    """A CX."""

    source: int
    target: int


class Read(NamedTuple):
    """The Hadamard that turns the next Fourier bit into a digit of the position. One wire must hold that bit."""

    wire: int
    alone: bool = False
    """Whether the wire then holds the digit alone, or still with the other variables of its parity."""


Move = Add | Read


def ladder(wires: Iterable[int]) -> list[Add]:
    """Each wire into the next: from differences to running sums."""
    return [Add(source, target) for source, target in pairwise(wires)]


def radians(phases: Mapping[int, Fraction]) -> dict[int, float]:
    return {parity: math.tau * float(turns - round(turns)) for parity, turns in phases.items() if turns % 1}


def needs_offsets(spectrum: Spectrum, steps: int) -> bool:
    """Whether the Fourier bits must each stand alone on a wire at some time, for a phase that `Read` cannot supply."""
    return any((spectrum.offset(variable, steps) + _QUARTER) % _HALF for variable in spectrum.entangled)


def _offsets(spectrum: Spectrum, steps: int, moves: list[Move]) -> tuple[dict[int, Fraction], dict[int, int]]:
    """What is left of each variable's offset after its `Read`, and the sign of the rotation that reads it."""
    digits = [digit for digit in spectrum.digits if digit in spectrum.entangled]
    reads = [move for move in moves if isinstance(move, Read)]
    offsets = {variable: spectrum.offset(variable, steps) for variable in spectrum.entangled}
    signs = {}
    for digit, read in zip(digits, reads, strict=True):
        if not read.alone:
            # H = S Rx(pi/2) S, where Rx keeps the wire's parity and the last S cannot change a measurement.
            half_turns, offsets[digit] = divmod(offsets[digit] + _QUARTER, _HALF)
            signs[digit] = (-1) ** (half_turns % 2)
    return offsets, signs


class Network:
    def __init__(self, circuit: QuantumCircuit, parities: Mapping[int, int], uniform: Iterable[int]) -> None:
        """`parities` is what each wire holds. The `uniform` wires are put into |+>."""
        self.circuit = circuit
        self._parities = dict(parities)
        self._due: dict[int, float] = {}
        self._untouched = set(uniform)
        for wire in sorted(self._untouched):
            circuit.h(wire)

    def owe(self, angles: Mapping[int, float]) -> None:
        """Rotate each of these parities as soon as a wire holds it."""
        for parity, angle in angles.items():
            self._due[parity] = self._due.get(parity, 0.0) + angle
        for wire in self._parities:
            self._settle(wire)

    def add(self, moves: Iterable[Add]) -> None:
        for source, target in moves:
            # X does nothing to |+>.
            if target not in self._untouched:
                self._untouched.discard(source)
                self.circuit.cx(source, target)
            self._parities[target] ^= self._parities[source]
            self._settle(target)

    def touch(self, source: int, target: int) -> None:
        """Rotate the parity of two wires, and leave them as they are. A quarter turn takes one gate."""
        parity = self._parities[source] ^ self._parities[target]
        angle = self._due.get(parity, 0.0)
        if abs(angle) != math.pi / 2:
            self.add([Add(source, target)] * 2)
            return
        del self._due[parity]
        self._untouched -= {source, target}
        self.circuit.cz(source, target)
        self.circuit.rz(angle, [source, target])

    def holder(self, variable: int) -> int:
        """The one wire that holds a variable, all of whose phases are paid. An X there is an X on the variable."""
        wires = [wire for wire, parity in self._parities.items() if parity >> variable & 1]
        if len(wires) != 1 or any(parity >> variable & 1 for parity in self._due):
            raise RuntimeError(f"variable {variable} is on the wires {wires}, with the phases {self._due} due")
        self._untouched.discard(wires[0])
        return wires[0]

    def owe_offsets(self, spectrum: Spectrum, steps: int, moves: list[Move]) -> None:
        """The phases on single Fourier bits that an inverse transform needs. They commute with every step."""
        self.owe(radians({1 << variable: turns for variable, turns in _offsets(spectrum, steps, moves)[0].items()}))

    def transform(self, spectrum: Spectrum, steps: int, moves: list[Move]) -> None:
        """Follow the moves of an axis's inverse transform, once its offsets are owed."""
        _, signs = _offsets(spectrum, steps, moves)
        unread = (digit for digit in spectrum.digits if digit in spectrum.entangled)
        for move in moves:
            if isinstance(move, Add):
                self.add([move])
                continue
            digit = next(unread)
            wire = self.holder(digit)
            if move.alone:
                # The rest of the parity becomes a phase between digits, which no measurement sees.
                self.circuit.h(wire)
                self._parities[wire] = 1 << digit
            else:
                self.circuit.rx(signs[digit] * math.pi / 2, wire)
            self.owe(radians(spectrum.correction(digit)))

    def wire_of(self, variable: int) -> int:
        """The wire that holds this variable alone."""
        return next(wire for wire, parity in self._parities.items() if parity == 1 << variable)

    def _settle(self, wire: int) -> None:
        if angle := self._due.pop(self._parities[wire], 0.0):
            self._untouched.discard(wire)
            self.circuit.rz(angle, wire)
