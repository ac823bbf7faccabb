from dataclasses import replace

import pytest

from qwbench.errors import InputError
from qwbench.report.comparison import compare_runs
from qwbench.report.table import load_results
from tests.commands import qwbench
from tests.report.runs import Trial, write_run

TRIALS = [Trial(steps=steps, gates=100) for steps in (1, 2, 3)]


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    return write_run(tmp_path_factory.mktemp("base"), TRIALS).folder


def with_last(folder, **changes):
    return write_run(folder, [*TRIALS[:-1], replace(TRIALS[-1], **changes)], seed=1).folder


def test_another_sampling_passes_and_changed_versions_are_named(base, tmp_path):
    write_run(tmp_path, TRIALS, seed=1, qiskit="2.7.0")
    load_results(tmp_path).to_csv(tmp_path / "results.csv", index=False)
    finished = qwbench("compare", base, tmp_path / "results.csv")
    assert (finished.code, finished.err) == (0, "")
    assert finished.out.startswith("## No regression")
    assert "| qiskit | 2.6.3 | 2.7.0 |" in finished.out
    assert "numpy" not in finished.out


def test_one_case_with_a_tenth_more_gates_is_flagged(base, tmp_path):
    finished = qwbench("compare", base, with_last(tmp_path, gates=110))
    assert finished.code == 1
    assert finished.out.startswith("## 1 case regressed")
    assert f"{TRIALS[-1].case.case_id} | `two_qubit_count` | 100 | 110 | +10.0% |" in finished.out
    assert "cycle:8, 3 steps, fourier, fake_vigo" in finished.out


@pytest.mark.parametrize(("threshold", "code"), [("10%", 0), ("0.1", 0), ("0,2", 0), ("9.9%", 1), ("0", 1)])
def test_the_threshold_is_a_share_or_a_percentage(base, tmp_path, threshold, code):
    assert qwbench("compare", base, with_last(tmp_path, gates=110), "--threshold", threshold).code == code


@pytest.mark.parametrize(("threshold", "said"), [("5", "5% or 500%"), ("-1%", "no share"), ("nan", "no share")])
def test_a_doubtful_threshold_is_bad_input(base, threshold, said):
    finished = qwbench("compare", base, base, "--threshold", threshold)
    assert (finished.code, said in finished.err) == (2, True)


def test_a_drop_in_fidelity_is_flagged_and_a_rise_is_an_improvement(base, tmp_path):
    worse = with_last(tmp_path, signal=0.8)
    assert {change.measure for change in compare_runs(base, worse).regressions} == {
        "fidelity_raw",
        "fidelity_mitigated",
    }
    assert compare_runs(worse, base).passed
    assert "### Improvements" in compare_runs(worse, base).to_markdown()


def test_a_failure_is_shown_with_its_reason(base, tmp_path):
    finished = qwbench("compare", base, with_last(tmp_path, status="failed", message="Out of memory."))
    assert (finished.code, "| ok | failed | Out of memory. |" in finished.out) == (1, True)


def test_compile_times_are_shown_and_never_fail(base):
    comparison = compare_runs(base, load_results(base).assign(compile_s=100.0))
    assert comparison.passed
    assert "| All 3 cases | 3.00 s | 300.00 s | +9900.0% |" in comparison.to_markdown()


def test_a_missing_column_is_said_not_to_be_compared(base):
    text = compare_runs(base, load_results(base).drop(columns=["depth", "versions"])).to_markdown()
    assert "Not compared, since a table has no such column: `depth`." in text
    assert "Not known: a table has no `versions` column." in text


def test_runs_with_no_case_in_common_or_a_missing_side_are_bad_input(base, tmp_path):
    write_run(tmp_path, [Trial(steps=9, shots=0)])
    for other, said in ((tmp_path, "no case in common"), (tmp_path / "absent", "does not exist")):
        finished = qwbench("compare", base, other)
        assert (finished.code, finished.out, said in finished.err) == (2, "", True)


def test_a_negative_threshold_is_refused_in_python_too(base):
    with pytest.raises(InputError, match="threshold"):
        compare_runs(base, base, threshold=-0.1)
