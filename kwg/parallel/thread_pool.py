"""Pools within this process."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import takewhile
from queue import SimpleQueue
from typing import Any

from joblib import delayed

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
    """Each of joblib's threads serves one queue for as long as the pool lasts, so none waits for a batch to end."""

    shares_memory = True

    def __init__(self, workers: int, deadline: Deadline) -> None:
        self.workers, self._deadline = workers, deadline
        self._waiting: SimpleQueue[Task | None] = SimpleQueue()

    def map(
        self, function: Callable[[Argument], Returned], tasks: Iterable[Argument]
    ) -> Iterator[tuple[int, Returned]]:
        batch = Batch(function, tasks)
        for task in batch.tasks():
            self._waiting.put(task)
        return batch.results(self._deadline)

    @contextmanager
    def running_on(self, parallel: Any) -> Iterator[Pool]:
        """On leaving, tasks are asked to return. One with a limited grace that does not can only be left behind."""
        call = threading.Thread(target=parallel, args=([delayed(self._serve)()] * self.workers,), daemon=True)
        with parallel:
            call.start()
            try:
                yield self
            finally:
                with self._deadline.cancelled():
                    for _ in range(self.workers):
                        self._waiting.put(None)
                    call.join(None if math.isinf(self._deadline.grace) else LEAVING_SECONDS)

    def _serve(self) -> None:
        while task := self._waiting.get():
            if self._deadline.left:
                task.batch.deliver(task.number, result_of(task.call))
            else:
                task.batch.drop()
