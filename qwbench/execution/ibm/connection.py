"""One signed-in instance: its backends, its allowance and its jobs."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Literal

from qiskit import QuantumCircuit
from qiskit.providers import QiskitBackendNotFoundError
from qiskit_ibm_runtime import Batch, QiskitRuntimeService, Sampler
from qiskit_ibm_runtime.api.exceptions import RequestsApiError
from qiskit_ibm_runtime.exceptions import RuntimeInvalidStateError, RuntimeJobNotFound

from qwbench.devices import Device, device_from_backend
from qwbench.errors import InputError, unknown_name
from qwbench.execution.ibm.account import Instance, choose_instance, find_account, named_instance
from qwbench.execution.ibm.calls import Caller, ServiceError
from qwbench.execution.ibm.options import IbmOptions
from qwbench.execution.ibm.transport import Transport
from qwbench.execution.observation import Counts

LEAST_BUSY = "least-busy"

RemoteState = Literal["queued", "running", "done", "failed", "cancelled"]
_STATES: dict[str, RemoteState] = {"RUNNING": "running", "DONE": "done", "ERROR": "failed", "CANCELLED": "cancelled"}


class NotSubmittedError(ServiceError):
    """A submission failed, and it is certain that no job came of it."""


@dataclass(frozen=True)
class RemoteJob:
    job_id: str
    state: RemoteState
    reason: str


@dataclass(frozen=True)
class Queue:
    length: int
    halted: str | None
    """Why the backend runs no jobs now."""


@dataclass(frozen=True)
class Usage:
    qpu_seconds: float | None
    """None until IBM has settled it."""
    ran_at: str | None


@dataclass(frozen=True)
class Submission:
    tags: Sequence[str]
    circuits: Sequence[QuantumCircuit]
    shots: int
    limit_seconds: int
    options: IbmOptions


class Connection:
    def __init__(self, choose: Callable[[Any, list[Instance]], Instance]) -> None:
        account = find_account()
        self._call = Caller(account.token)
        self._transport = Transport()
        self._backends: dict[str, Any] = {}
        self.instance = self._call("signing in", lambda: choose(account, _instances(account)))
        self._service = self._call("signing in", lambda: self._open(account))

    @classmethod
    def for_billing(cls, options: IbmOptions) -> "Connection":
        return cls(lambda account, instances: choose_instance(instances, named_instance(account, options.instance)))

    @classmethod
    def for_jobs(cls, instance_key: str, instance_name: str) -> "Connection":
        """To the instance that holds a folder's jobs, whichever one the suite or the account names now."""

        def choose(account: Any, instances: list[Instance]) -> Instance:
            for instance in instances:
                if instance.key == instance_key:
                    return instance
            raise InputError(
                f'the jobs of this folder are in the instance "{instance_name}", which this IBM account cannot reach. '
                "Use an API key of the account that submitted them."
            )

        return cls(choose)

    def _open(self, account: Any) -> QiskitRuntimeService:
        service = QiskitRuntimeService(
            channel=account.channel,
            token=account.token,
            url=account.url,
            instance=self.instance.crn,
            proxies=account.proxies and account.proxies.to_dict(),
            verify=account.verify,
            private_endpoint=account.private_endpoint,
        )
        # The client has no public setting for its retries. Should these names go, nothing is submitted.
        for scheme in ("http://", "https://"):
            service._active_api_client._session.mount(scheme, self._transport)
        return service

    def _backend(self, name: str) -> Any:
        if name not in self._backends:
            # `service.backend` takes a failed request for an unknown name, so the list is fetched first.
            names = [entry["name"] for entry in self._service._active_api_client.list_backends()]
            if not names:
                raise InputError(f'the IBM instance "{self.instance.name}" has no backends. Name another instance.')
            if name not in (*names, LEAST_BUSY):
                raise unknown_name(f'backend of the IBM instance "{self.instance.name}"', name, [*names, LEAST_BUSY])
            try:
                backend = self._service.least_busy() if name == LEAST_BUSY else self._service.backend(name)
            except QiskitBackendNotFoundError:
                missing = f"none of {', '.join(names)} is" if name == LEAST_BUSY else f"{name} is not"
                raise InputError(f"{missing} available now. Try again later.") from None
            self._backends[name] = self._backends[backend.name] = backend
        return self._backends[name]

    def device(self, name: str) -> Device:
        """The snapshot of a backend's Target and calibration as they are now."""
        return self._call(f"reading {name}", lambda: device_from_backend(self._backend(name), kind="ibm"))

    def queue(self, name: str) -> Queue:
        status = self._call(f"reading the state of {name}", lambda: self._backend(name).status())
        active = status.operational and status.status_msg == "active"
        return Queue(status.pending_jobs, None if active else self._call.quote(status.status_msg or "offline"))

    def allowance(self) -> float | None:
        """The QPU seconds that are left. None: the instance has no such limit."""
        usage = self._call("reading the allowance", self._service.usage)
        return 0 if usage.get("usage_limit_reached") else usage.get("usage_remaining_seconds")

    @contextmanager
    def batch(self, name: str) -> Iterator[Batch]:
        batch = self._call("opening a batch", lambda: Batch(self._backend(name)))
        try:
            yield batch
        finally:
            # Its jobs run whether or not it is closed, and an idle batch costs nothing.
            with suppress(ServiceError):
                self._call("closing a batch", batch.close)

    def submit(self, batch: Batch, submission: Submission) -> str:
        """Send one job, once, and return its id. After any error but `NotSubmittedError` the job may exist."""
        posts = self._transport.posts
        try:
            return self._call("submitting a job", lambda: _run(batch, submission), transfer=True)
        except ServiceError as error:
            if self._transport.posts == posts or (error.status is not None and not error.transient):
                raise NotSubmittedError(error.cause, status=error.status) from None
            raise

    def tags_of_jobs(self, tag: str) -> dict[str, list[str]]:
        """All tags of each job that has this one, by job id."""
        jobs = self._call("looking for jobs", lambda: self._service.jobs(job_tags=[tag], limit=None))
        return {job.job_id(): job.tags for job in jobs}

    def find(self, tag: str, job_id: str | None = None) -> list[RemoteJob]:
        """The jobs under a tag, the oldest first. The search lags behind, so a known id is asked for as well."""

        def search() -> list[RemoteJob]:
            jobs = self._service.jobs(job_tags=[tag], limit=None)
            if job_id and job_id not in [job.job_id() for job in jobs]:
                with suppress(RuntimeJobNotFound):
                    jobs.append(self._service.job(job_id))
            return [self._describe(job) for job in sorted(jobs, key=lambda job: (job.creation_date, job.job_id()))]

        return self._call("looking for a job", search)

    def _describe(self, job: Any) -> RemoteJob:
        try:
            status = job.status()
        except RequestsApiError:
            # On reading ERROR the client also asks for the results, which may not exist. It remembers the state.
            status = job.status()
        state = _STATES.get(status, "queued")
        # `error_message` leaves out the reason of a cancellation.
        reason = (job._reason or job.error_message() or "") if state in ("failed", "cancelled") else ""
        return RemoteJob(job.job_id(), state, self._call.quote(reason))

    def cancel(self, job_id: str) -> None:
        """A job that has ended meanwhile is left as it is."""

        def cancel() -> None:
            with suppress(RuntimeInvalidStateError):
                self._service.job(job_id).cancel()

        self._call(f"cancelling job {job_id}", cancel)

    def usage(self, job_id: str) -> Usage:
        metrics = self._call(f"reading the usage of job {job_id}", lambda: self._service.job(job_id).metrics())
        usage = metrics.get("usage") or {}
        seconds = None if usage.get("status") == "pending" else usage.get("qpu_charge_time_seconds")
        return Usage(seconds, (metrics.get("timestamps") or {}).get("running"))

    def counts(self, job_id: str) -> list[Counts]:
        """Of each circuit of a finished job."""

        def fetch() -> list[Counts]:
            return [result.join_data().get_int_counts() for result in self._service.job(job_id).result()]

        return self._call(f"fetching the results of job {job_id}", fetch, transfer=True)


def _instances(account: Any) -> list[Instance]:
    return [Instance(entry["name"], entry["plan"], entry["crn"]) for entry in account.list_instances()]


def _run(batch: Batch, submission: Submission) -> str:
    options: dict[str, Any] = {
        "max_execution_time": submission.limit_seconds,
        "environment": {"job_tags": list(submission.tags)},
        # Twirled measurements would average away the asymmetry that the readout calibration measures.
        "twirling": {"enable_gates": submission.options.twirling, "enable_measure": False},
    }
    if submission.options.dynamical_decoupling != "none":
        options["dynamical_decoupling"] = {"enable": True, "sequence_type": submission.options.dynamical_decoupling}
    return Sampler(mode=batch, options=options).run(submission.circuits, shots=submission.shots).job_id()
