"""The results of a run as a table, with a row for each case."""

import os
from pathlib import Path

import pandas as pd

from qwbench.analysis.floors import fidelity_floor, mirror_floor
from qwbench.errors import InputError
from qwbench.report.columns import COLUMNS, typed_table, versions_cell
from qwbench.report.saved_table import read_saved_table
from qwbench.store import Result, Run, read_run
from qwbench.store.database import FILE_NAME
from qwbench.walks.outcomes import Encoding


def results_table(run: Run) -> pd.DataFrame:
    rows = [_row(run, result) for result in run.results]
    return typed_table({name: [row[name] for row in rows] for name in COLUMNS})


def load_results(source: str | os.PathLike[str]) -> pd.DataFrame:
    """The results table of a run folder or of a results.csv, also one that a spreadsheet has saved again.

    A folder with a results.csv and no results.sqlite, such as a baseline kept in git, stands for that file.
    """
    path = Path(source)
    if not path.exists():
        raise InputError(f"{path} does not exist. Name a run folder or a results.csv.")
    if path.name == FILE_NAME:
        path = path.parent
    if not path.is_dir():
        return read_saved_table(path)
    if (path / "results.csv").is_file() and not (path / FILE_NAME).exists():
        return read_saved_table(path / "results.csv")
    return results_table(read_run(path))


def _row(run: Run, result: Result) -> dict[str, object]:
    walk = run.walks[result.case.walk_id]
    return {
        **vars(result.case),
        **vars(result.costs),
        **vars(result.scores),
        **_floors(result, walk.encoding),
        "walk": walk.name,
        "model": walk.model,
        "graph": walk.graph,
        "vertices": walk.vertices,
        "coin": walk.coin,
        "chosen": result.chosen,
        "status": result.status,
        "message": result.remarks,
        "verified": result.verified,
        "fidelity_predicted": result.fidelity_predicted,
        "noise": "" if result.case.on_hardware else result.case.noise,
        "job_id": result.job_id,
        "versions": versions_cell(result.versions),
    }


def _floors(result: Result, encoding: Encoding) -> dict[str, float | None]:
    untouched = result.footprint.untouched_bits if result.footprint else []
    ideal, mirrored = result.ideal if result.analysis else None, result.scores.fidelity_mirror is not None
    return {
        "fidelity_floor": fidelity_floor(ideal, encoding, untouched) if ideal else None,
        "fidelity_mirror_floor": mirror_floor(encoding, untouched) if mirrored else None,
    }
