"""What runs inside a Dask worker. Its scheduler imports this module too, so it imports little."""

import threading

from qwbench.runner.machine import case_gigabytes
from qwbench.runner.process import Crash, Limits, WorkerProcess

_here = threading.local()


def run_case(task: bytes, seconds: float, gigabytes: float | None, registrations: int) -> bytes | Crash:
    """Each of Dask's threads keeps one process, and replaces it when a run brings other strategies or constructions."""
    from distributed import get_worker

    if getattr(_here, "registrations", None) != registrations:
        if hasattr(_here, "worker"):
            _here.worker.close()
        _here.worker, _here.registrations = WorkerProcess(), registrations
    return _here.worker.call(task, Limits(seconds, gigabytes or case_gigabytes(get_worker().state.nthreads)))
