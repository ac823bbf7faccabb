"""What one circuit scores if its two-qubit gates return nothing but noise.

A bit that no such gate touches stays right however long the circuit is. On an even cycle the vertex's parity can be
one, and then noise alone scores twice what random bits do.
"""

from collections.abc import Collection

import numpy as np

from qwbench.walks.outcomes import Distribution, Encoding


def fidelity_floor(ideal: Distribution, encoding: Encoding, untouched: Collection[int]) -> float:
    """The untouched bits follow the exact walk, and the others are random."""
    probabilities = np.maximum(ideal.probabilities, 0.0)
    _, patterns = np.unique(encoding.encode(ideal.support) & sum(1 << bit for bit in untouched), return_inverse=True)
    noise = np.bincount(patterns, probabilities)[patterns] / 2 ** (encoding.bits - len(untouched))
    return min(1.0, float(np.sqrt(probabilities * noise).sum() ** 2))


def mirror_floor(encoding: Encoding, untouched: Collection[int]) -> float:
    """The untouched bits return to 0, and the others are random."""
    return (2 ** len(untouched) - 1) / (2**encoding.bits - 1)
