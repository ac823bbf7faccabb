"""Waiting for jobs, through hours in a queue and outages of the network."""

import time
from collections.abc import Callable, Sequence

from qwbench.execution.ibm import patience
from qwbench.execution.ibm.calls import ServiceError
from qwbench.execution.ibm.connection import Queue
from qwbench.runner.hardware.tracking import Tracker
from qwbench.store.jobs import Job
from qwbench.text import counted

_QUIET_SECONDS = 300


def queue_state(tracker: Tracker, jobs: Sequence[Job]) -> str:
    sentences = []
    for backend in dict.fromkeys(job.backend for job in jobs):
        own = [job for job in jobs if job.backend == backend]
        states = ", ".join(f"job {job.job_id} is {job.state}" for job in own)
        sentences.append(f"{backend}: {states}. {describe_queue(tracker.connection(own[0]).queue(backend))}")
    return " ".join(sentences)


def describe_queue(queue: Queue) -> str:
    halted = f" It is paused ({queue.halted})." if queue.halted else ""
    return f"Its queue holds {counted(queue.length, 'job')}.{halted}"


def wait_for(tracker: Tracker, wanted: Callable[[Job], bool]) -> None:
    """Until the wanted jobs have ended. A line tells of each change of state, and every few minutes of the queue."""
    pause, answered = patience.FIRST_POLL, time.monotonic()
    shown: object = None
    shown_at = answered
    while jobs := [job for job in tracker.open_jobs() if job.job_id and wanted(job)]:
        try:
            states = [(job.job_id, job.state) for job in jobs]
            if states != shown or time.monotonic() - shown_at > _QUIET_SECONDS:
                shown, shown_at = states, time.monotonic()
                tracker.notify(queue_state(tracker, jobs))
            time.sleep(pause)
            tracker.refresh()
            answered = time.monotonic()
        except ServiceError as error:
            if not error.transient or time.monotonic() - answered > patience.OUTAGE:
                raise
            tracker.notify(f"warning: {error.cause} Still waiting.")
        pause = min(1.5 * pause, patience.LONGEST_POLL)
