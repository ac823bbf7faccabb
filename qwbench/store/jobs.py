"""The record of the jobs sent to IBM."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qwbench.store.reader import Reader

SCHEMA = "CREATE TABLE jobs (tag TEXT PRIMARY KEY, job_id TEXT);"


@dataclass(frozen=True)
class Job:
    tag: str
    job_id: str | None


def read_jobs(reader: "Reader") -> list[Job]:
    return [Job(*row) for row in reader.rows("SELECT tag, job_id FROM jobs")]
