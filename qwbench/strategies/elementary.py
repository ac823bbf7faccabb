"""A one-qubit gate with controls, in terms of multi-controlled X gates. Global phases are dropped."""

import cmath
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from qiskit.circuit.library import CCXGate, CXGate, HGate, RZGate, UGate, XGate
from qiskit.synthesis import OneQubitEulerDecomposer
from scipy.linalg import schur

from qwbench.strategies.gates import Control, Controlled, Matrix, Plain, phase_where

Flip = Callable[[Sequence[int], int], Iterable[Plain]]
"""X on a target where all the given qubits hold 1."""

_NEGLIGIBLE = 1e-12
_HADAMARD = HGate().to_matrix()


class _Spectrum(NamedTuple):
    """The matrix is exp(i phase) B M B', where M is X, or Rz(angle) if there is an angle."""

    phase: float
    angle: float | None
    basis: UGate | None
    """B, or None for the identity."""


def holding(controls: Iterable[Control], gates: Iterable[Plain]) -> Iterator[Plain]:
    """The gates, with X around the open controls."""
    flips = [Plain(XGate(), (control.qubit,)) for control in controls if not control.value]
    yield from flips
    yield from gates
    yield from flips


def toffoli(controls: Sequence[int], target: int) -> Iterator[Plain]:
    """X with at most two controls."""
    yield Plain((XGate, CXGate, CCXGate)[len(controls)](), (*controls, target))


def from_flips(gate: Controlled, flip: Flip = toffoli) -> Iterator[Plain]:
    """One flip for a reflection, four narrower ones for a rotation, and then the gate's phase on its controls."""
    if not gate.controls:
        yield Plain(_as_gate(gate.matrix), (gate.target,))
        return
    spectrum = _spectrum(gate.matrix.astype(np.complex128).tobytes())
    qubits = [control.qubit for control in gate.controls]
    if spectrum.angle is None or abs(spectrum.angle) > _NEGLIGIBLE:
        if spectrum.basis:
            yield Plain(spectrum.basis.inverse(), (gate.target,))
        if spectrum.angle is None:
            yield from holding(gate.controls, flip(qubits, gate.target))
        else:
            yield from holding(gate.controls, _rotation(spectrum.angle, qubits, gate.target, flip))
        if spectrum.basis:
            yield Plain(spectrum.basis, (gate.target,))
    if abs(spectrum.phase) > _NEGLIGIBLE:
        yield from from_flips(phase_where(spectrum.phase, gate.controls), flip)


def _rotation(angle: float, controls: Sequence[int], target: int, flip: Flip) -> Iterator[Plain]:
    """X Rz(-a) X Rz(a) = Rz(2a). Each half of the controls gives one X, and is idle while the other half does."""
    half = len(controls) // 2
    groups = [controls[:half], controls[half:]] * 2 if half else [controls] * 2
    for turn, group in enumerate(groups):
        yield from flip(group, target)
        yield Plain(RZGate((1 if turn % 2 else -1) * angle / len(groups)), (target,))


@lru_cache(maxsize=4096)
def _spectrum(entries: bytes) -> _Spectrum:
    matrix = np.frombuffer(entries, dtype=np.complex128).reshape(2, 2)
    if np.array_equal(matrix, XGate().to_matrix()):
        return _Spectrum(0.0, None, None)
    triangle, vectors = schur(matrix, output="complex")
    first, second = np.diag(triangle)
    # Rz(2 pi) = -1, so a determinant of 1 needs no phase on the controls.
    phase = cmath.phase(first * second) / 2
    if abs(first + second) < _NEGLIGIBLE < abs(phase):
        if first.real < 0:
            first, vectors = second, vectors[:, ::-1]
        return _Spectrum(cmath.phase(first), None, _as_gate(vectors @ _HADAMARD))
    if abs(first - second) < _NEGLIGIBLE:
        return _Spectrum(cmath.phase(first), 0.0, None)
    angle = 2 * math.remainder(phase - cmath.phase(first), 2 * math.pi)
    return _Spectrum(phase, angle, _as_gate(vectors))


def _as_gate(matrix: Matrix) -> UGate:
    return UGate(*OneQubitEulerDecomposer("U").angles(matrix))
