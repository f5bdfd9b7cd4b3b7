"""A pool of worker processes, on joblib's executor loky.

`Parallel` keeps one executor for the whole program. Another use of it during a search, such as in a callback, could
deadlock, and ending a task that hangs would end everyone's. So each pool has an executor to itself.
"""

import multiprocessing
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from joblib import cpu_count
from joblib.externals.loky import ProcessPoolExecutor

from kwg.parallel.batch import LEAVING_SECONDS, Argument, Batch, Pool, Returned, Task, result_of
from kwg.parallel.deadline import Deadline
from kwg.parallel.worker import THREAD_LIMITS, start_worker

IDLE_SECONDS = 300  # that workers wait for the next pool, as is joblib's default
SUBMITTED_PER_WORKER = 2  # one to work on and one ready; the others wait with us, where they can still be dropped

_spare: dict[int, tuple[object, Any]] = {}  # the last pool's circumstances and executor, by owner in case of a fork


class ProcessPool:
    shares_memory = False

    def __init__(self, workers: int, deadline: Deadline) -> None:
        self.workers, self._deadline = workers, deadline
        self._waiting: deque[Task] = deque()
        self._submitted: set[Future[Any]] = set()
        self._lock, self._leaving = threading.RLock(), False

    def map(
        self, function: Callable[[Argument], Returned], tasks: Iterable[Argument]
    ) -> Iterator[tuple[int, Returned]]:
        batch = Batch(function, tasks)
        self._waiting.extend(batch.tasks())
        self._submit()
        return batch.results(self._deadline)

    @contextmanager
    def opened(self, inner_threads: int | None = None) -> Iterator[Pool]:
        """On leaving, tasks are asked to return. If all do, the workers serve the next pool in like circumstances."""
        usual = {name: os.environ.get(name, str(max(1, cpu_count() // self.workers))) for name in THREAD_LIMITS}
        limits = dict.fromkeys(THREAD_LIMITS, str(inner_threads)) if inner_threads else usual
        circumstances = self.workers, list(sys.path), Path.cwd(), {**os.environ, **limits}
        earlier, executor = _spare.pop(os.getpid(), (None, None))
        if executor and (earlier != circumstances or not _accepts_tasks(executor)):
            executor.shutdown(kill_workers=True)
            executor = None
        self._executor = executor or ProcessPoolExecutor(
            self.workers, timeout=IDLE_SECONDS, initializer=start_worker, initargs=(os.getpid(),), env=limits
        )
        try:
            yield self
        finally:
            spare = circumstances, self._executor
            # multiprocessing lets no process of its own exit while that has children.
            keep = self._tasks_have_returned() and not multiprocessing.parent_process()
            if not keep or _spare.setdefault(os.getpid(), spare) is not spare:
                self._executor.shutdown(kill_workers=True)

    def _tasks_have_returned(self) -> bool:
        with self._lock:
            self._leaving, submitted = True, list(self._submitted)
        with self._deadline.cancelled():
            return not wait(submitted, LEAVING_SECONDS).not_done

    def _submit(self) -> None:
        with self._lock:
            while self._waiting and not self._leaving and len(self._submitted) < SUBMITTED_PER_WORKER * self.workers:
                task = self._waiting.popleft()
                if not self._deadline.left:
                    task.batch.drop()
                    continue
                try:
                    self._submitted.add(future := self._executor.submit(result_of, task.call))
                except RuntimeError as broken:
                    task.batch.end(broken)
                else:
                    future.add_done_callback(partial(self._deliver, task))

    def _deliver(self, task: Task, future: Future[Any]) -> None:
        task.batch.deliver(task.number, future.exception() or future.result())
        with self._lock:
            self._submitted.discard(future)
        self._submit()


def _accepts_tasks(executor: Any) -> bool:
    """It does not if a worker has crashed, or was killed while it waited."""
    with suppress(RuntimeError):
        executor.submit(int)
        return True
    return False
