"""What goes wrong in one case stays there."""

import pytest

from qwbench.runner.process import Crash, Limits, WorkerProcess
from qwbench.store import read_run
from tests.commands import qwbench
from tests.runner.runs import run_here

PLUGIN = """
import os, signal, time
import numpy, qwbench
from qiskit import QuantumCircuit
from qiskit.synthesis import synth_mcx_n_clean_m15

def hog(controls):
    held = numpy.ones(100_000_000)
    time.sleep(600)

def chatty(controls):
    print("some output")
    return synth_mcx_n_clean_m15(controls)

qwbench.register_strategy("exits", lambda controls: os._exit(3))
qwbench.register_strategy("killed", lambda controls: os.kill(os.getpid(), signal.SIGKILL))
qwbench.register_strategy("hog", hog)
qwbench.register_strategy("sleeps", lambda controls: time.sleep(600))
qwbench.register_strategy("raises", lambda controls: 1 / 0)
qwbench.register_strategy("wrong", lambda controls: QuantumCircuit(controls + 1))
qwbench.register_strategy("chatty", chatty)
"""


def run_strategies(folder, strategies, keys):
    (folder / "plugin.py").write_text(PLUGIN)
    (folder / "suite.toml").write_text(
        f'devices = "fake_kolkata"\nshots = 100\nconstructions = "textbook"\nstrategies = {strategies}\n{keys}\n'
        '[[walks]]\ngraph = "cycle:8"\nsteps = 1\n'
    )
    options = ("-o", folder / "out", "--plugin", folder / "plugin.py", "--workers", 1)
    code = qwbench("run", folder / "suite.toml", *options).code
    return code, {result.case.strategy: result for result in read_run(folder / "out").results}


def test_a_case_that_crashes_or_errs_fails_alone(tmp_path, registries):
    expected = {
        "exits": "exit code 3",
        "killed": "was killed",
        "hog": "memory limit of 0.6 GB",
        "raises": "ZeroDivisionError",
        "wrong": "",
    }
    code, results = run_strategies(tmp_path, [*expected, "chatty"], "case_memory_gb = 0.6")
    assert code == 1
    assert {name: result.status for name, result in results.items()} == dict.fromkeys(expected, "failed") | {
        "chatty": "ok"
    }
    assert all(part in results[name].message for name, part in expected.items())
    assert (results["wrong"].verified, results["wrong"].analysis) == (False, None)
    assert results["chatty"].scores.fidelity_raw > 0.2


def test_a_case_past_its_time_limit_fails_alone(tmp_path, registries):
    code, results = run_strategies(tmp_path, ["sleeps", "n-ancilla"], "case_timeout_s = 8")
    assert (code, results["sleeps"].status, results["n-ancilla"].status) == (1, "failed", "ok")
    assert "time limit of 8 s" in results["sleeps"].message


def test_a_task_that_cannot_be_read_is_a_crash_and_no_hang(capfd):
    worker = WorkerProcess()
    try:
        assert isinstance(worker.call(b"no task", Limits(60, 2)), Crash)
    finally:
        worker.close()


def test_a_circuit_too_wide_for_its_device_is_skipped_with_its_costs(tmp_path):
    walks = {"graph": "cycle:16", "steps": 1}
    wide, narrow = run_here(tmp_path, walks=walks, constructions="textbook", strategies=["n-ancilla", "no-ancilla"])
    assert (wide.status, narrow.status) == ("skipped", "ok")
    assert f"needs {wide.costs.qubits} qubits and fake_vigo has 5" in wide.message
    assert wide.costs.cx_count > 0


def test_a_circuit_too_wide_to_simulate_is_skipped_with_its_costs(tmp_path):
    (result,) = run_here(tmp_path, devices="fake_fez", walks={"graph": f"cycle:{2**30}", "steps": 1})
    assert (result.status, result.analysis) == ("skipped", None)
    assert result.costs.two_qubit_count > 0


@pytest.mark.parametrize(("text", "part"), [("1 / 0", "line 1: ZeroDivisionError"), ("def", "SyntaxError")])
def test_a_broken_plugin_is_bad_input(tmp_path, text, part):
    (tmp_path / "plugin.py").write_text(text)
    code, _, err = qwbench("run", "quickstart", "-o", tmp_path / "out", "--plugin", tmp_path / "plugin.py")
    assert code == 2
    assert part in err
