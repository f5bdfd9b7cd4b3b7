"""Pools within this process."""

import math
import multiprocessing.pool
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import takewhile

from kwg.parallel.batch import LEAVING_SECONDS, Argument, Batch, Pool, Returned, Task, result_of
from kwg.parallel.deadline import Deadline


class OwnThread:
    """A task runs when its result is asked for."""

    workers, shares_memory = 1, True

    def __init__(self, deadline: Deadline) -> None:
        self._deadline = deadline

    def map(
        self, function: Callable[[Argument], Returned], tasks: Iterable[Argument]
    ) -> Iterator[tuple[int, Returned]]:
        return enumerate(map(function, takewhile(lambda _: self._deadline.left, tasks)))


class ThreadPool:
    """Runs on the threads of `multiprocessing`. Those of `concurrent.futures` keep Python from exiting if one hangs."""

    shares_memory = True

    def __init__(self, workers: int, deadline: Deadline) -> None:
        self.workers = workers
        self._deadline = deadline
        self._handed_over: list[multiprocessing.pool.AsyncResult[None]] = []

    def map(
        self, function: Callable[[Argument], Returned], tasks: Iterable[Argument]
    ) -> Iterator[tuple[int, Returned]]:
        batch = Batch(function, tasks)
        self._handed_over = [call for call in self._handed_over if not call.ready()]
        self._handed_over += [self._threads.apply_async(self._run, [task]) for task in batch.tasks()]
        return batch.results(self._deadline)

    @contextmanager
    def opened(self) -> Iterator[Pool]:
        """On leaving, tasks are asked to return. One with a limited grace that does not can only be left behind."""
        with multiprocessing.pool.ThreadPool(self.workers) as self._threads:
            try:
                yield self
            finally:
                end = time.monotonic() + LEAVING_SECONDS
                with self._deadline.cancelled():
                    for call in self._handed_over:
                        call.wait(None if math.isinf(self._deadline.grace) else max(0, end - time.monotonic()))

    def _run(self, task: Task) -> None:
        if self._deadline.left:
            task.batch.deliver(task.number, result_of(task.call))
        else:
            task.batch.drop()
