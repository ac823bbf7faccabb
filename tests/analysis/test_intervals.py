import numpy as np
import pytest
from scipy.stats import binomtest

from qwbench.analysis import analyse
from qwbench.analysis.intervals import proportion_interval
from qwbench.walks.outcomes import Distribution, Encoding
from tests.analysis.observing import confusion, observe

PEAKED = np.array([0, 0.625, 0, 0.125, 0, 0.125, 0, 0.125])
FLAT = np.array([0.119907] * 4 + [0.091294] * 2 + [0.168892] * 2)
WIDE = np.random.default_rng(1).dirichlet(np.ones(128))
TAILED = 0.6 ** np.arange(32) / (0.6 ** np.arange(32)).sum()
POINT = np.eye(4)[3]


def repeats(ideal, scrambled, misread, shots, calibration_shots=None):
    """200 scorings, and the fidelity of the state before its readout."""
    true = (1 - scrambled) * ideal + scrambled / len(ideal)
    readout = confusion(len(ideal).bit_length() - 1, misread / 2, misread)
    random = np.random.default_rng(2)
    observations = (observe(true, readout, shots, random, calibration_shots) for _ in range(200))
    scores = [analyse(Distribution.from_dense(ideal), Encoding((len(ideal),)), each).scores for each in observations]
    return scores, min(1.0, np.sqrt(ideal * true).sum() ** 2)


def holding(scores, name, value):
    return np.mean([getattr(s, f"{name}_low") - 1e-12 <= value <= getattr(s, f"{name}_high") + 1e-12 for s in scores])


@pytest.mark.parametrize(
    ("ideal", "scrambled", "misread", "shots"),
    [
        pytest.param(PEAKED, 0.2, 0.03, 4096, id="peaked"),
        pytest.param(FLAT, 0.2, 0.03, 4096, id="flat"),
        pytest.param(PEAKED, 0, 0, 4096, id="peaked, perfect"),
        pytest.param(FLAT, 0, 0, 4096, id="flat, perfect"),
        pytest.param(POINT, 0.0005, 0, 4096, id="one error in thousands"),
        pytest.param(PEAKED, 0, 0.1, 4096, id="readout errors alone"),
        pytest.param(PEAKED, 1, 0.03, 4096, id="pure noise"),
        pytest.param(WIDE, 0.3, 0.02, 4096, id="wide"),
        pytest.param(WIDE, 0.3, 0.02, 100, id="fewer shots than vertices"),
        pytest.param(TAILED, 0.02, 0.01, 500, id="long tail"),
        pytest.param(PEAKED, 0.2, 0.03, 32, id="few shots"),
    ],
)
def test_intervals_hold_the_fidelity_at_infinite_shots_nine_times_in_ten(ideal, scrambled, misread, shots):
    scores, before_readout = repeats(ideal, scrambled, misread, shots)
    assert holding(scores, "fidelity_raw", scores[0].fidelity_exact) >= 0.9
    assert holding(scores, "fidelity_mitigated", before_readout) >= 0.9
    for each in scores:
        assert 0 <= each.fidelity_raw_low <= each.fidelity_raw <= each.fidelity_raw_high <= 1
        assert 0 <= each.fidelity_mitigated_low <= each.fidelity_mitigated <= each.fidelity_mitigated_high <= 1


@pytest.mark.parametrize("calibration_shots", [4096, 100])
def test_intervals_are_as_wide_as_the_scatter_of_the_scores_also_where_the_calibration_causes_it(calibration_shots):
    scores, before_readout = repeats(PEAKED, 0.5, 0.08, 4096, calibration_shots)
    assert holding(scores, "fidelity_mitigated", before_readout) >= 0.9
    for name in ("fidelity_raw", "fidelity_mitigated"):
        width = np.mean([getattr(each, f"{name}_high") - getattr(each, f"{name}_low") for each in scores])
        assert width == pytest.approx(2 * 1.96 * np.std([getattr(each, name) for each in scores]), rel=0.2)


@pytest.mark.parametrize(("hits", "shots"), [(0, 10), (3, 10), (4096, 4096), (2000, 4096)])
def test_a_proportion_has_wilsons_interval(hits, shots):
    expected = binomtest(hits, shots).proportion_ci(method="wilson")
    assert proportion_interval(hits / shots, shots) == pytest.approx(tuple(expected), abs=1e-7)
