"""Hiding small rotations from Qiskit's optimiser.

Its two-qubit synthesis settles for a fidelity of 1 - 1e-9, and so rounds an angle within about 1e-4 of a right
angle, or of 0. That can move a probability by 1e-4, and would make the low Fourier bits of a large cycle cost nothing.
The optimiser leaves a symbol alone.
"""

import math

from qiskit import QuantumCircuit
from qiskit.circuit import Parameter

_ROUNDING_NOISE = 1e-13
_AT_RISK = 3e-4


def hide_small_angles(circuit: QuantumCircuit) -> tuple[QuantumCircuit, dict[Parameter, float]]:
    """The circuit with a symbol for each angle at risk, and the symbols' values."""
    symbols: dict[float, Parameter] = {}
    hidden = circuit
    for index, instruction in enumerate(circuit.data):
        angles = instruction.params
        if not angles or not instruction.is_standard_gate() or not any(map(_at_risk, angles)):
            continue
        for angle in filter(_at_risk, angles):
            if angle not in symbols:
                symbols[angle] = Parameter(f"small{len(symbols)}")
        if hidden is circuit:
            hidden = circuit.copy()
        hidden.data[index] = instruction.replace(params=[symbols.get(angle, angle) for angle in angles])
    return hidden, {symbol: angle for angle, symbol in symbols.items()}


def _at_risk(angle: float) -> bool:
    return _ROUNDING_NOISE < abs(math.remainder(angle, math.pi / 2)) < _AT_RISK
