"""Which of a folder's cases are due to be sent."""

from collections.abc import Collection
from dataclasses import replace

from qwbench.errors import InputError
from qwbench.runner.hardware.completion import failed_by
from qwbench.runner.hardware.workload import Workload, prepare
from qwbench.store import Result, Store
from qwbench.store.jobs import read_jobs

_NOT_SENT = "IBM has not confirmed a job for it. Run the suite into this folder again."


def due_results(store: Store, case_ids: Collection[str], resubmit: bool) -> list[Result]:
    """Call it once the intents are settled: a job that is still `intended` then is taken never to have arrived."""
    jobs = read_jobs(store)
    at_ibm = {case_id for job in jobs if job.state in ("queued", "running") for case_id in job.case_ids}
    intended = {case_id for job in jobs if job.state == "intended" for case_id in job.case_ids}
    failures = {case_id: job for job in jobs if job.has_failed for case_id in job.case_ids}
    due = []
    for result in store.results():
        case_id = result.case.case_id
        if case_id not in case_ids or case_id in at_ibm or result.status != "pending" or result.footprint is None:
            continue
        if resubmit or case_id in intended or case_id not in failures:
            due.append(result)
        else:  # A request to resubmit it came to nothing, and does not carry over.
            store.save(failed_by(result, failures[case_id]))
    return due


def workloads_of(store: Store, results: list[Result], twirling: bool) -> list[Workload]:
    """A case that cannot be sent is stored as skipped."""
    walks, snapshots = store.walks(), store.snapshots()
    workloads = []
    with store.transaction():
        for result in results:
            circuit, encoding = store.circuit(result.case.case_id), walks[result.case.walk_id].encoding
            try:
                workloads.append(prepare(result, circuit, snapshots[result.snapshot], encoding, twirling))
                store.save(replace(result, message=_NOT_SENT))
            except InputError as error:
                store.save(replace(result, status="skipped", message=str(error)))
    return workloads
