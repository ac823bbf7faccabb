"""Carries what becomes of a job into the results of its cases."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from qwbench.analysis import analyse, hellinger_fidelity, vertex_distribution
from qwbench.devices import Device
from qwbench.errors import QwbenchError
from qwbench.execution import predict
from qwbench.execution.observation import Counts, Observation, ReadoutCalibration
from qwbench.store import Result, Store
from qwbench.store.jobs import Job, JobCase, save_job
from qwbench.walks.outcomes import Encoding


def complete(store: Store, job: Job, counts: Sequence[Counts]) -> Job:
    """Store the job and its cases at once, so that a job is never marked done without its counts."""
    expected = 3 + max(max(case.circuit, case.mirror or 0) for case in job.cases)
    if len(counts) != expected:
        raise QwbenchError(f"IBM returned {len(counts)} results for the {expected} circuits of job {job.job_id}.")
    results, walks, snapshots = _waiting(store, job), store.walks(), store.snapshots()
    finished = []
    for case in job.cases:
        if result := results.get(case.case_id):
            observation = _observe(job, case, counts)
            result = replace(result, status="ok", message="", engine="ibm", job_id=job.job_id or "")
            encoding = walks[result.case.walk_id].encoding
            finished.append((_score(store, result, encoding, snapshots[result.snapshot], observation), observation))
    with store.transaction():
        for result, observation in finished:
            store.save(result, observation=observation)
        return save_job(store, job)


def mark_sent(store: Store, job: Job) -> Job:
    message = f"Sent to IBM as job {job.job_id}. `qwbench collect` fetches its counts."
    with store.transaction():
        for result in _waiting(store, job).values():
            store.save(replace(result, message=message, job_id=job.job_id or ""))
        return save_job(store, job)


def fail(store: Store, job: Job) -> Job:
    with store.transaction():
        for result in _waiting(store, job).values():
            store.save(failed_by(result, job))
        return save_job(store, job)


def failed_by(result: Result, job: Job) -> Result:
    return replace(result, status="failed", message=failure(job), job_id=job.job_id or "")


def failure(job: Job) -> str:
    ending = "was cancelled" if job.state == "cancelled" else "failed"
    reason = job.reason.rstrip(".") or "IBM gave no reason"
    return f"IBM job {job.job_id} {ending}: {reason}. To pay for another try, run the suite again with --resubmit."


def _waiting(store: Store, job: Job) -> dict[str, Result]:
    case_ids = job.case_ids
    return {
        result.case.case_id: result
        for result in store.results()
        if result.case.case_id in case_ids and result.status == "pending" and result.footprint
    }


def _observe(job: Job, case: JobCase, counts: Sequence[Counts]) -> Observation:
    bits = [job.calibrated.index(qubit) for qubit in case.qubits]
    calibration = ReadoutCalibration(case.qubits, _marginal(counts[-2], bits), _marginal(counts[-1], bits))
    mirror = None if case.mirror is None else counts[case.mirror]
    return Observation(counts[case.circuit], calibration, "ibm", mirror=mirror)


def _marginal(counts: Counts, bits: Sequence[int]) -> Counts:
    marginal: Counter[int] = Counter()
    for outcome, shots in counts.items():
        marginal[sum((outcome >> bit & 1) << place for place, bit in enumerate(bits))] += shots
    return dict(marginal)


def _score(store: Store, result: Result, encoding: Encoding, device: Device, observation: Observation) -> Result:
    ideal, circuit = result.ideal, store.circuit(result.case.case_id)
    assert ideal is not None and circuit is not None, "only verified circuits are submitted"
    try:
        result = replace(result, analysis=analyse(ideal, encoding, observation))
    except Exception as error:  # The counts are paid for, and are stored whatever becomes of their scores.
        return replace(result, status="failed", message=f"The counts are stored, but scoring them failed: {error}")
    outcomes = predict(circuit, device)
    if outcomes is None:
        return replace(result, message="The circuit is too large for the simulator to predict its fidelity.")
    return replace(result, fidelity_predicted=hellinger_fidelity(ideal, vertex_distribution(outcomes, encoding)))
