"""The scores of one case, derived from its counts."""

from dataclasses import dataclass

from qwbench.walks.outcomes import Distribution


@dataclass(frozen=True)
class Scores:
    """The score columns of the results table. A score that does not apply is None."""

    fidelity_raw: float | None = None
    fidelity_raw_low: float | None = None
    fidelity_raw_high: float | None = None
    fidelity_mitigated: float | None = None
    fidelity_mitigated_low: float | None = None
    fidelity_mitigated_high: float | None = None
    fidelity_exact: float | None = None
    fidelity_uniform: float | None = None
    fidelity_normalized: float | None = None
    informative: bool | None = None
    fidelity_mirror: float | None = None
    fidelity_mirror_low: float | None = None
    fidelity_mirror_high: float | None = None
    tvd_raw: float | None = None
    tvd_mitigated: float | None = None
    leakage: float | None = None


@dataclass(frozen=True)
class Analysis:
    """The scores, and the measured distributions over vertices. Those sum to less than 1 where shots leaked."""

    scores: Scores
    raw: Distribution
    mitigated: Distribution | None
    message: str = ""
    """Why something is missing, such as mitigation after a singular calibration."""
