"""The record of IBM jobs. A job is written down before it is sent, so that none can be lost or sent twice."""

import json
import sqlite3
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Literal

JOBS_SCHEMA = "CREATE TABLE IF NOT EXISTS jobs (tag TEXT PRIMARY KEY, record TEXT NOT NULL)"

JobState = Literal["intended", "withdrawn", "queued", "running", "done", "failed", "cancelled"]
"""`intended`: about to be sent, or sent with no answer. `withdrawn`: IBM does not have it, and its cases are free."""

_PROGRESS: dict[JobState, int] = {
    "intended": 0,
    "withdrawn": 1,
    "queued": 2,
    "running": 3,
    "failed": 4,
    "cancelled": 4,
    "done": 5,
}


@dataclass(frozen=True)
class JobCase:
    """Where one case lies in a job. `circuit` and `mirror` are positions among the job's circuits."""

    case_id: str
    circuit: int
    mirror: int | None
    qubits: tuple[int, ...]
    """Classical bit i is read from `qubits[i]`."""


@dataclass(frozen=True)
class Job:
    tag: str
    backend: str
    instance: str
    """The instance's name."""
    instance_key: str
    """A hash of the instance's CRN, which itself would give away the account."""
    plan: str
    shots: int
    cases: tuple[JobCase, ...]
    calibrated: tuple[int, ...]
    """The qubits that the job's last two circuits prepare in 0 and in 1."""
    attempt: int
    """How many jobs with one of these cases had failed or been cancelled before."""
    dynamical_decoupling: str
    twirling: bool
    estimated_seconds: int
    limit_seconds: int
    submitted_at: str
    """When it was last sent, in ISO 8601."""
    state: JobState = "intended"
    job_id: str | None = None
    ran_at: str | None = None
    qpu_seconds: float | None = None
    """What IBM charged, for duplicates too. None: not known yet."""
    reason: str = ""
    """Why it failed, in IBM's words."""
    duplicates: tuple[str, ...] = ()
    """The ids of other jobs that were found under the same tag."""

    @property
    def is_open(self) -> bool:
        return self.state in ("intended", "queued", "running")

    @property
    def has_failed(self) -> bool:
        return self.state in ("failed", "cancelled")

    @property
    def case_ids(self) -> frozenset[str]:
        return frozenset(case.case_id for case in self.cases)


def read_jobs(connection: sqlite3.Connection) -> list[Job]:
    """In the order of their submission."""
    jobs = [_decode(row[0]) for row in connection.execute("SELECT record FROM jobs")]
    return sorted(jobs, key=lambda job: (job.submitted_at, job.tag))


def write_job(connection: sqlite3.Connection, job: Job) -> None:
    """Add or replace the record. The caller commits."""
    connection.execute("INSERT OR REPLACE INTO jobs VALUES (?, ?)", (job.tag, json.dumps(asdict(job))))


def merge_jobs(connection: sqlite3.Connection, jobs: Iterable[Job]) -> None:
    """Add the jobs of another folder. Of two records of one job, the more advanced stays. The caller commits."""
    known = {job.tag: _PROGRESS[job.state] for job in read_jobs(connection)}
    for job in jobs:
        if _PROGRESS[job.state] > known.get(job.tag, -1):
            write_job(connection, job)


def _decode(record: str) -> Job:
    fields = json.loads(record)
    fields["cases"] = tuple(JobCase(**{**case, "qubits": tuple(case["qubits"])}) for case in fields["cases"])
    return Job(**{**fields, "calibrated": tuple(fields["calibrated"]), "duplicates": tuple(fields["duplicates"])})
