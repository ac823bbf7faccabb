"""Several runs in order of time, and the step changes between them."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from qwbench.analysis.comparison import THRESHOLD
from qwbench.analysis.trends import StepChange, aligned, step_changes
from qwbench.report.columns import changed_versions
from qwbench.report.table import results_table
from qwbench.store import Run


@dataclass(frozen=True)
class PastRun:
    """What the trends need of a run, without its distributions."""

    folder: str
    started_at: str
    table: pd.DataFrame

    @classmethod
    def of(cls, run: Run) -> "PastRun":
        return cls(run.folder.resolve().name, run.started_at, results_table(run))


@dataclass(frozen=True)
class History:
    runs: tuple[PastRun, ...]
    tables: tuple[pd.DataFrame, ...]
    """With the same rows, indexed by case id."""
    changes: tuple[StepChange, ...]

    def libraries_changed(self, run: int) -> str:
        changed = changed_versions(self.runs[run - 1].table, self.runs[run].table) if run else None
        return "; ".join(f"{library} {old} \u2192 {new}" for library, (old, new) in (changed or {}).items())


def find_history(runs: Sequence[PastRun]) -> History:
    tables = aligned([run.table for run in runs])
    return History(tuple(runs), tuple(tables), tuple(step_changes(tables, THRESHOLD)))
