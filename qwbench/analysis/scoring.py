"""From one case's counts to its scores."""

from dataclasses import replace

import numpy as np

from qwbench.analysis.distances import (
    frequencies,
    hellinger_fidelity,
    is_informative,
    total_variation,
    uniform_fidelity,
    vertex_distribution,
)
from qwbench.analysis.intervals import mitigated_interval, proportion_interval, raw_interval
from qwbench.analysis.mitigation import mitigate
from qwbench.analysis.readout import CannotMitigateError, estimate_readout
from qwbench.analysis.scores import Analysis, Scores
from qwbench.execution.observation import Counts, Observation
from qwbench.walks.outcomes import NO_VERTEX, Distribution, Encoding

_NEGLIGIBLE = 1e-24
"""An exact walk leaves the square of a rounding error where amplitudes cancel."""


def analyse(ideal: Distribution, encoding: Encoding, observation: Observation) -> Analysis:
    """`ideal` is over vertices. Every score is a formula of the counts: nothing is resampled."""
    shots = sum(observation.counts.values())
    observed = frequencies(observation.counts, encoding.bits)
    raw = vertex_distribution(observed, encoding)
    expected = _as_outcomes(ideal, encoding)
    fidelity, floor = hellinger_fidelity(ideal, raw), uniform_fidelity(ideal, encoding)
    interval = raw_interval(expected, observed, shots).including(fidelity)
    scores = Scores(
        fidelity_raw=fidelity,
        fidelity_raw_low=interval.low,
        fidelity_raw_high=interval.high,
        fidelity_exact=hellinger_fidelity(expected, observation.exact) if observation.exact else None,
        fidelity_uniform=floor,
        informative=is_informative(ideal, encoding),
        tvd_raw=total_variation(ideal, raw),
        leakage=float(observed.probabilities[encoding.decode(observed.support) == NO_VERTEX].sum()),
    )
    if observation.mirror:
        scores = _with_mirror(scores, observation.mirror, encoding.bits)
    try:
        readout = estimate_readout(observation.calibration)
        mitigated = vertex_distribution(mitigate(observed, readout), encoding)
    except CannotMitigateError as error:
        return Analysis(scores, raw, None, f"{observation.message} Not mitigated: {error}".strip())
    fidelity = hellinger_fidelity(ideal, mitigated)
    interval = mitigated_interval(expected, observed, shots, readout).including(fidelity)
    scores = replace(
        scores,
        fidelity_mitigated=fidelity,
        fidelity_mitigated_low=interval.low,
        fidelity_mitigated_high=interval.high,
        fidelity_normalized=(fidelity - floor) / (1 - floor) if scores.informative else None,
        tvd_mitigated=total_variation(ideal, mitigated),
    )
    return Analysis(scores, raw, mitigated, observation.message)


def _as_outcomes(ideal: Distribution, encoding: Encoding) -> Distribution:
    kept = ideal.probabilities > _NEGLIGIBLE
    return Distribution.from_entries(2**encoding.bits, encoding.encode(ideal.support[kept]), ideal.probabilities[kept])


def _with_mirror(scores: Scores, counts: Counts, bits: int) -> Scores:
    """The share of shots that return to 0, scaled so that random bits score 0."""
    shots, chance = sum(counts.values()), 2.0**-bits
    share = counts.get(0, 0) / shots
    shares = np.array([share, *proportion_interval(share, shots).including(share)])
    value, low, high = np.clip((shares - chance) / (1 - chance), 0.0, 1.0).tolist()
    return replace(scores, fidelity_mirror=value, fidelity_mirror_low=low, fidelity_mirror_high=high)
