import pytest

from qwbench.report.answer import caveat, headline, paragraph
from qwbench.report.findings import examine
from tests.report.runs import CYCLE, TORUS, TREE, Trial, write_run


def verdicts(folder, trials, **options):
    return examine(write_run(folder, trials, **options)).verdicts


def words(verdict):
    return paragraph(verdict).striptags()


def test_the_highest_score_wins_though_it_costs_more(tmp_path):
    [verdict] = verdicts(tmp_path, [Trial(construction="cheap", gates=5, signal=0.6), Trial(construction="good")])
    assert (str(verdict.best.circuit), verdict.ties) == ("good", ())
    assert "Use good: 20 two-qubit gates on 4 qubits for 1 step." in words(verdict)
    assert headline([verdict]) == "The good circuit scores best for this walk and device."


def test_a_difference_within_the_intervals_is_a_tie_and_the_cheaper_circuit_is_advised(tmp_path):
    trials = [
        Trial(construction="dear", gates=50, signal=0.805),
        Trial(construction="cheap", gates=10, signal=0.8),
        Trial(construction="poor", gates=5, signal=0.5),
    ]
    [verdict] = verdicts(tmp_path, trials)
    assert str(verdict.best.circuit) == "cheap"
    assert "It ties with dear:" in words(verdict)
    assert "scores best, or ties," in headline([verdict])


@pytest.mark.parametrize(
    ("signals", "said"),
    [
        ((0.9, 0.8, 0.7), "up to 3 steps, the most that were scored"),
        ((0.9, 0.5, 0.0), "up to 2 steps, and not at 3"),
        ((0.9, 0.0, 0.9), "at 1 step, and not at 2"),
        ((0.0, 0.9, 0.9), "only at steps 2 and 3, and not at step 1"),
        ((0.0, 0.02, 0.0), "No circuit is above the noise floor"),
    ],
)
def test_survival_ends_at_the_first_score_at_the_floor(tmp_path, signals, said):
    [verdict] = verdicts(tmp_path, [Trial(steps=steps, signal=signal) for steps, signal in enumerate(signals, start=1)])
    assert said in words(verdict)


def test_preparing_the_start_is_no_surviving_walk(tmp_path):
    [verdict] = verdicts(tmp_path, [Trial(steps=0, signal=1), Trial(steps=1, signal=0)])
    assert "No circuit is above the noise floor, even at 1 step." in words(verdict)


def test_the_circuit_that_survives_longest_beats_one_that_starts_better(tmp_path):
    signals = {"sprinter": (0.99, 0.0), "stayer": (0.8, 0.6)}
    trials = [Trial(construction=name, steps=i + 1, signal=s) for name in signals for i, s in enumerate(signals[name])]
    [verdict] = verdicts(tmp_path, trials)
    assert (str(verdict.best.circuit), verdict.best.steps) == ("stayer", 2)


def test_on_a_flat_distribution_the_mirror_decides(tmp_path):
    trials = [
        Trial(TREE, construction="lucky", signal=1, mirror=0.3),
        Trial(TREE, construction="sound", signal=0.8, mirror=0.8),
    ]
    [verdict] = verdicts(tmp_path, trials)
    assert str(verdict.best.circuit) == "sound"
    assert verdict.best.score.value == pytest.approx(0.8, abs=0.03)
    assert "Fidelity tells nothing" in caveat([verdict])
    assert "Its mirror score is" in words(verdict)


def test_without_shots_the_fewest_gates_at_the_most_steps_win(tmp_path):
    gates = {"early": (5, 50), "late": (20, 30)}
    trials = [
        Trial(construction=name, steps=i + 1, gates=g, shots=0) for name in gates for i, g in enumerate(gates[name])
    ]
    [verdict] = verdicts(tmp_path, trials)
    assert "The cheapest is late: 30 two-qubit gates on 4 qubits for 2 steps. Next is early, with 50 gates." in words(
        verdict
    )


def test_the_headline_names_the_construction_where_its_best_strategy_varies(tmp_path):
    trials = [Trial(construction="sound", strategy="one"), Trial(TORUS, construction="sound", strategy="two")]
    found = verdicts(tmp_path, [*trials, Trial(signal=0.5), Trial(TREE, signal=0, mirror=0)])
    assert headline(found) == (
        "The sound circuit scores best in 2 of 3 pairs of walk and device. "
        "In 1, no circuit rises above the noise floor."
    )


def test_a_circuit_with_no_rival_is_not_called_the_best(tmp_path):
    found = verdicts(tmp_path, [Trial(), Trial(TORUS)])
    assert headline(found) == "The fourier circuit rises above the noise floor in both pairs of walk and device."


def test_a_failed_case_takes_no_part(tmp_path):
    [verdict] = verdicts(tmp_path, [Trial(construction="broken", status="failed"), Trial(signal=0.5)])
    assert (str(verdict.best.circuit), verdict.behind) == ("fourier", ())


def test_seeds_are_pooled_and_their_spread_widens_the_interval(tmp_path):
    run = write_run(tmp_path, [Trial(seed=1, signal=0.9), Trial(seed=2, signal=0.6)])
    low, high = sorted(result.scores.fidelity_mitigated for result in run.results)
    score = examine(run).verdicts[0].best.score
    # For two values, two standard errors are their difference.
    assert (score.value, score.low) == pytest.approx(((low + high) / 2, (low + high) / 2 - (high - low)))


def test_other_noise_other_shots_and_namesakes_are_never_pooled(tmp_path):
    trials = [Trial(), Trial(noise="none"), Trial(shots=100), Trial(CYCLE.named("cycle:8", graph="other"))]
    assert len({verdict.contest.title for verdict in verdicts(tmp_path, trials)}) == 4
