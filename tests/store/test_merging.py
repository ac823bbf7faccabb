import pytest

from qwbench.errors import InputError
from qwbench.runner import driver, stages
from qwbench.runner.options import Shard
from qwbench.store import open_reader, read_run
from qwbench.store.merging import merge_runs
from tests.runner.runs import run_here


def merge(*folders, allow_mixed=False):
    remarks = []
    merge_runs(folders[:-1], folders[-1], allow_mixed=allow_mixed, notify=remarks.append)
    return read_run(folders[-1]).results, remarks


def set_aside(folder):
    with open_reader(folder) as reader:
        return len(reader.rows("SELECT * FROM superseded"))


@pytest.mark.parametrize("order", [("good", "bad"), ("bad", "good")])
def test_a_finished_result_beats_a_failed_one(tmp_path, monkeypatch, order):
    good = run_here(tmp_path / "good")
    monkeypatch.setattr(stages, "simulate", lambda *arguments, **keys: 1 / 0)
    run_here(tmp_path / "bad")
    results, _ = merge(*(tmp_path / name for name in (*order, "all")))
    assert [(result.status, result.scores) for result in results] == [("ok", result.scores) for result in good]


def test_merging_again_changes_nothing_and_other_counts_are_kept(tmp_path):
    run_here(tmp_path / "a")
    run_here(tmp_path / "b", mirror=True)
    for _ in range(2):
        results, _ = merge(tmp_path / "a", tmp_path / "a", tmp_path / "b", tmp_path / "all", tmp_path / "all")
        assert [result.case.mirror for result in results] == [None, None]
        assert set_aside(tmp_path / "all") == 2


def test_a_missing_shard_is_pointed_out(tmp_path):
    run_here(tmp_path / "second", {"shard": Shard(2, 2)})
    results, remarks = merge(tmp_path / "second", tmp_path / "all")
    assert len(results) == 1
    assert "shard missing" in remarks[0]


def test_shards_from_other_versions_merge_only_when_allowed(tmp_path, monkeypatch):
    run_here(tmp_path / "1", {"shard": Shard(1, 2)})
    for module in (driver, stages):
        monkeypatch.setattr(module, "library_versions", lambda compiler: {"qiskit": "99.0"})
    run_here(tmp_path / "2", {"shard": Shard(2, 2)})
    with pytest.raises(InputError, match="--allow-mixed"):
        merge(tmp_path / "1", tmp_path / "2", tmp_path / "all")
    assert read_run(tmp_path / "all").results == ()
    results, remarks = merge(tmp_path / "1", tmp_path / "2", tmp_path / "all", allow_mixed=True)
    assert len(results) == 2
    assert "99.0" in remarks[0]


def test_a_missing_source_is_refused_before_anything_is_written(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        merge(tmp_path / "absent", tmp_path / "all")
    assert not (tmp_path / "all").exists()
