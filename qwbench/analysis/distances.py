"""Distributions over vertices, and how far apart two are. What a distribution lacks of 1 has leaked."""

import numpy as np

from qwbench.execution.observation import Counts
from qwbench.walks.outcomes import NO_VERTEX, Distribution, Encoding

UNINFORMATIVE_ABOVE = 0.9


def frequencies(counts: Counts, bits: int) -> Distribution:
    """The share of the shots that gave each outcome."""
    seen = {outcome: shots for outcome, shots in counts.items() if shots}
    return Distribution.from_entries(2**bits, list(seen), np.array(list(seen.values())) / sum(seen.values()))


def vertex_distribution(outcomes: Distribution, encoding: Encoding) -> Distribution:
    """Outcomes that name no vertex are dropped, and the others are not scaled up: leakage costs fidelity."""
    vertices = encoding.decode(outcomes.support)
    named = vertices != NO_VERTEX
    return Distribution.from_entries(encoding.vertices, vertices[named], outcomes.probabilities[named])


def hellinger_fidelity(p: Distribution, q: Distribution) -> float:
    """(sum of sqrt(p q))^2."""
    return min(1.0, float(np.sqrt(np.maximum(p.probabilities * q.at(p.support), 0.0)).sum() ** 2))


def total_variation(ideal: Distribution, measured: Distribution) -> float:
    """Half the sum of |p - q|, with leaked shots as one more outcome. That is 1 less the sum of min(p, q)."""
    return float(np.clip(1 - np.minimum(ideal.probabilities, measured.at(ideal.support)).sum(), 0.0, 1.0))


def uniform_fidelity(ideal: Distribution, encoding: Encoding) -> float:
    """The fidelity of random bits, at infinite shots."""
    return min(1.0, float(np.sqrt(np.maximum(ideal.probabilities, 0.0)).sum() ** 2) / 2**encoding.bits)


def is_informative(ideal: Distribution, encoding: Encoding) -> bool:
    """Whether a high fidelity tells a working circuit from noise."""
    return uniform_fidelity(ideal, encoding) <= UNINFORMATIVE_ABOVE
