"""Small runs, and what their folders hold."""

import pandas as pd

from qwbench.errors import QwbenchError
from qwbench.runner.driver import run_suite
from qwbench.runner.options import RunOptions
from qwbench.store import read_run
from qwbench.suite.loading import load_suite

SMALL = {
    "name": "small",
    "devices": "fake_vigo",
    "constructions": "fourier",
    "walks": {"graph": "cycle:8", "steps": [1, 2]},
}


def run_here(folder, options=None, **keys):
    """Run the small suite with other keys, in this process, and return the folder's results."""
    run_suite(load_suite(SMALL | keys), folder, RunOptions(workers=0, **(options or {})))
    return read_run(folder).results


def finished(folder):
    """The results that are on disk now, by case id."""
    try:
        return {result.case.case_id: result for result in read_run(folder).results if result.finished_at}
    except QwbenchError:
        return {}


def table_without_timings(folder):
    return pd.read_csv(folder / "results.csv", dtype=str, keep_default_na=False).drop(columns="compile_s")
