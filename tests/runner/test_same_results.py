"""However a suite is run, interrupted or divided, it gives one table."""

import json
import os
import resource
import signal
import subprocess
import sys
from contextlib import ExitStack, suppress

import psutil
import pytest
from filelock import FileLock
from pandas.testing import assert_frame_equal

from tests.commands import qwbench, start_qwbench, wait_until
from tests.runner.runs import finished, table_without_timings

SUITE = """
devices = ["fake_fez", "fake_kolkata"]
seeds = [1, 2]
shots = 500

[[walks]]
graph = ["cycle:8", "cycle:5"]
steps = [1, 2]
strategies = ["n-ancilla", "no-ancilla"]
constructions = ["complement", "fourier"]

[[walks]]
model = "pagerank"
edges = [["a", "b"], ["a", "c"], ["b", "d"]]
steps = 1
constructions = "auto"
"""
CASES = 52


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    """The suite, and its folder from one worker. The test processes share it."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    suite, folder = base / "same.toml", base / "same"
    with FileLock(base / "same.lock"):
        if not folder.exists():
            suite.write_text(SUITE)
            assert qwbench("run", suite, "-o", folder, "--workers", 1).code == 0
    assert list(table_without_timings(folder).status) == ["ok"] * CASES
    return suite, folder


def assert_same(folder, reference):
    assert_frame_equal(table_without_timings(folder), table_without_timings(reference[1]))
    assert (folder / "distributions.csv").read_bytes() == (reference[1] / "distributions.csv").read_bytes()


def test_two_workers(reference, tmp_path):
    assert qwbench("run", reference[0], "-o", tmp_path, "--workers", 2).code == 0
    assert_same(tmp_path, reference)


def test_merged_shards(reference, tmp_path):
    for index in (1, 2):
        assert (
            qwbench("run", reference[0], "-o", tmp_path / f"{index}", "--shard", f"{index}/2", "--workers", 1).code == 0
        )
        assert len(finished(tmp_path / f"{index}")) == CASES / 2
    assert qwbench("merge", tmp_path / "2", tmp_path / "1", "-o", tmp_path / "all").code == 0
    assert_same(tmp_path / "all", reference)


@pytest.mark.parametrize("sign", [signal.SIGKILL, signal.SIGINT], ids=["killed", "interrupted"])
def test_a_run_that_is_ended_and_resumed(reference, tmp_path, sign):
    with start_qwbench("run", reference[0], "-o", tmp_path, "--workers", 1, preexec_fn=_hear_interrupts) as process:
        workers = wait_until(psutil.Process(process.pid).children)
        # The worker is held back, so that the run cannot finish while this test looks away.
        wait_until(lambda: _advanced(workers[0], tmp_path))
        process.send_signal(sign)
        with suppress(psutil.NoSuchProcess):
            workers[0].resume()
        _, err = process.communicate()
    wait_until(lambda: not any(worker.is_running() and worker.status() != psutil.STATUS_ZOMBIE for worker in workers))
    kept = finished(tmp_path)
    assert 0 < len(kept) < CASES
    assert sign == signal.SIGKILL or (process.returncode == 130 and "resume" in err and "Traceback" not in err)

    assert qwbench("run", reference[0], "-o", tmp_path, "--workers", 1).code == 0
    assert_same(tmp_path, reference)
    after = finished(tmp_path)
    assert all(after[case_id].costs.compile_s == result.costs.compile_s for case_id, result in kept.items())


def _hear_interrupts():
    signal.signal(signal.SIGINT, signal.default_int_handler)


def _advanced(worker, folder):
    worker.suspend()
    if finished(folder):
        return True
    worker.resume()
    return False


def test_a_run_that_fills_the_disk_and_is_resumed(reference, tmp_path):
    room = (reference[1] / "results.sqlite").stat().st_size - 40_000

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    with start_qwbench("run", reference[0], "-o", tmp_path, "--workers", 1, preexec_fn=limit) as process:
        _, err = process.communicate()
    assert process.returncode == 2
    assert "Free some space" in err
    assert 0 < len(finished(tmp_path)) < CASES
    assert qwbench("run", reference[0], "-o", tmp_path, "--workers", 1).code == 0
    assert_same(tmp_path, reference)


@pytest.fixture
def cluster(tmp_path):
    """The address of a scheduler, and its two workers. Each has a working folder of its own."""
    distributed = pytest.importorskip("distributed")
    with ExitStack() as stack:

        def start(name, *arguments):
            (tmp_path / name).mkdir()
            loopback = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
            command = [sys.executable, "-m", "dask", *arguments, *loopback]
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path / name, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        start("scheduler", "scheduler", "--port", "0", "--scheduler-file", "address.json")
        file = tmp_path / "scheduler" / "address.json"
        address = json.loads(wait_until(lambda: file.exists() and file.read_text()))["address"]
        workers = [start(name, "worker", address, "--nthreads", "1", "--no-nanny") for name in ("one", "two")]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, workers


def test_a_dask_cluster_that_loses_a_worker(reference, cluster, tmp_path):
    address, workers = cluster
    with start_qwbench("run", reference[0], "-o", tmp_path / "out", "--scheduler", address) as process:
        # Its process for cases shows that the worker has taken one; held there, the run cannot end before it dies.
        (child,) = wait_until(psutil.Process(workers[0].pid).children)
        child.suspend()
        wait_until(lambda: finished(tmp_path / "out"))
        assert process.poll() is None
        workers[0].kill()
        child.resume()
        _, err = process.communicate()
    assert process.returncode == 0, err
    assert_same(tmp_path / "out", reference)
    assert not any((tmp_path / "two").iterdir())
