"""Tasks on worker processes of this machine."""

import pickle
import queue
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby

from qwbench.runner.process import Crash, Limits, WorkerProcess
from qwbench.runner.task import Task

Reply = tuple[Task, bytes | Crash]


class _Backlog:
    """Keeps the cases of one walk and step count on one worker, whose caches they share, while other work lasts."""

    def __init__(self, tasks: Sequence[Task]) -> None:
        groups = groupby(tasks, key=lambda task: (task.case.walk_id, task.case.steps))
        self._waiting = deque(deque(group) for _, group in groups)
        self._taken: dict[WorkerProcess, deque[Task]] = {}
        self._guard = threading.Lock()

    def next_for(self, worker: WorkerProcess) -> Task | None:
        with self._guard:
            if not self._taken.get(worker) and self._waiting:
                self._taken[worker] = self._waiting.popleft()
            if self._taken.get(worker):
                return self._taken[worker].popleft()
            longest = max(self._taken.values(), key=len)
            return longest.pop() if longest else None


@contextmanager
def on_processes(tasks: Sequence[Task], count: int, limits: Limits) -> Iterator[Iterator[Reply]]:
    """Start the workers, and yield their replies as they come. Leaving stops them."""
    backlog = _Backlog(tasks)
    replies: queue.SimpleQueue[Reply | Exception] = queue.SimpleQueue()

    def feed(worker: WorkerProcess) -> None:
        try:
            while task := backlog.next_for(worker):
                replies.put((task, worker.call(pickle.dumps(task), limits)))
        except Exception as error:
            replies.put(error)
        finally:
            worker.close()

    def collect() -> Iterator[Reply]:
        for _ in tasks:
            reply = replies.get()
            if isinstance(reply, Exception):
                raise reply
            yield reply

    workers = [WorkerProcess() for _ in range(min(count, len(tasks)))]
    threads = [threading.Thread(target=feed, args=(worker,), daemon=True) for worker in workers]
    for thread in threads:
        thread.start()
    try:
        yield collect()
    finally:
        for worker in workers:
            worker.stop()
        for thread in threads:
            thread.join()
