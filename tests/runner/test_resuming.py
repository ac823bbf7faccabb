import pytest
from qiskit.providers.fake_provider import GenericBackendV2

from qwbench.errors import InputError
from qwbench.runner import stages, versions
from qwbench.store import open_reader, open_store, read_run
from tests.commands import qwbench
from tests.runner.runs import run_here

LONGER = {"graph": "cycle:8", "steps": [1, 2, 3]}


def timings(results):
    """A case that is computed again gets another."""
    return [result.costs.compile_s for result in results]


@pytest.fixture
def upgrade(monkeypatch):
    def install():
        monkeypatch.setattr(versions, "version", lambda library: "99.0")
        versions.library_versions.cache_clear()

    yield install
    versions.library_versions.cache_clear()


def test_a_second_run_computes_only_what_is_new(tmp_path):
    first = run_here(tmp_path)
    second = run_here(tmp_path, walks=LONGER)
    assert [result.case.steps for result in second] == [1, 2, 3]
    assert timings(second[:2]) == timings(first)


def test_another_suite_in_a_used_folder_loses_nothing(tmp_path):
    first = run_here(tmp_path)
    both = run_here(tmp_path, name="other", walks={"graph": "cycle:4", "steps": 1})
    assert timings(both[:2]) == timings(first)
    run = read_run(tmp_path)
    assert run.name == "small, other"
    assert [run.walks[result.case.walk_id].name for result in both] == ["cycle:8", "cycle:8", "cycle:4"]


def test_a_failed_case_is_tried_again(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(stages, "simulate", lambda *arguments, **keys: 1 / 0)
        failed = run_here(tmp_path)
    assert [(result.status, result.verified) for result in failed] == [("failed", True)] * 2
    assert [result.status for result in run_here(tmp_path)] == ["ok", "ok"]


def test_another_engine_or_mirror_setting_runs_again_and_keeps_the_old_counts(tmp_path):
    assert [result.scores.fidelity_mirror for result in run_here(tmp_path)] == [None, None]
    again = run_here(tmp_path, mirror=True, engine="aer")
    assert [result.engine for result in again] == ["aer", "aer"]
    assert all(0 < result.scores.fidelity_mirror < 1 for result in again)
    assert timings(run_here(tmp_path, mirror=True, engine="aer")) == timings(again)
    with open_reader(tmp_path) as reader:
        assert reader.rows("SELECT count(observation) FROM superseded") == [(2,)]


def test_other_library_versions_are_refused_unless_allowed(tmp_path, upgrade):
    first = run_here(tmp_path)
    upgrade()
    assert timings(run_here(tmp_path)) == timings(first)
    with pytest.raises(InputError, match=r"qiskit \S+ there, 99.0 here.*--allow-mixed"):
        run_here(tmp_path, walks=LONGER)
    assert len(read_run(tmp_path).results) == 2

    remarks = []
    mixed = run_here(tmp_path, {"allow_mixed": True, "notify": remarks.append}, walks=LONGER)
    assert [result.versions["qiskit"] == "99.0" for result in mixed] == [False, False, True]
    assert sum("now mixes" in remark for remark in remarks) == 1


def test_another_calibration_of_the_same_device_is_refused(tmp_path):
    run_here(tmp_path, devices=GenericBackendV2(5, seed=1))
    with pytest.raises(InputError, match="calibration"):
        run_here(tmp_path, devices=GenericBackendV2(5, seed=2), walks=LONGER)
    assert len(run_here(tmp_path, devices=GenericBackendV2(5, seed=1), walks=LONGER)) == 3


def test_a_folder_in_use_is_refused(tmp_path):
    with open_store(tmp_path, create=True):
        code, _, err = qwbench("run", "quickstart", "-o", tmp_path)
    assert code == 2
    assert "another run is using" in err


@pytest.mark.parametrize("output", ["file", "file/below"])
def test_a_folder_that_cannot_be_written_is_refused(tmp_path, output):
    (tmp_path / "file").write_text("mine")
    code, _, err = qwbench("run", "quickstart", "-o", tmp_path / output)
    assert (code, (tmp_path / "file").read_text()) == (2, "mine")
    assert "Choose another folder" in err


@pytest.mark.parametrize(
    "options", [("--shard", "0/2"), ("--shard", "3/2"), ("--shard", "1"), ("--workers", "0"), ("--shots", "-1")]
)
def test_a_bad_option_is_refused_before_any_work(tmp_path, options):
    assert qwbench("run", "quickstart", "-o", tmp_path / "out", *options).code == 2
    assert not (tmp_path / "out").exists()
