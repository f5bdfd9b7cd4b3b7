"""A pool on a back end that the caller has given joblib, such as Dask's, which pickles its tasks.

A `Parallel` runs one call at a time, and times its waits by the wall clock, which can jump. So its calls are made in a
thread of ours and with no timeout, and the caller waits for that thread.
"""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import takewhile
from queue import SimpleQueue
from typing import Any

from joblib import delayed

from kwg.parallel.batch import LEAVING_SECONDS, Argument, Batch, Pool, Returned, result_of
from kwg.parallel.deadline import Deadline


class BackendPool:
    """Each call takes all batches that have been handed over by then."""

    shares_memory = False

    def __init__(self, workers: int, deadline: Deadline) -> None:
        self.workers, self._deadline = workers, deadline
        self._new: list[Batch] = []
        self._waiting: SimpleQueue[list[Batch] | None] = SimpleQueue()

    def map(
        self, function: Callable[[Argument], Returned], tasks: Iterable[Argument]
    ) -> Iterator[tuple[int, Returned]]:
        self._new.append(batch := Batch(function, tasks))
        return self._awaited(batch)

    @contextmanager
    def running_on(self, parallel: Any) -> Iterator[Pool]:
        """On leaving, tasks are asked to return. If one does not, the back end aborts in its own way."""
        calls = threading.Thread(target=self._serve, args=(parallel,), daemon=True)
        with parallel:
            calls.start()
            try:
                yield self
            finally:
                with self._deadline.cancelled():
                    self._waiting.put(None)
                    calls.join(LEAVING_SECONDS)
        calls.join(LEAVING_SECONDS)

    def _awaited(self, batch: Batch) -> Iterator[tuple[int, Any]]:
        """Only now, so that batches that come together go into one call."""
        self._waiting.put(self._new)
        self._new = []
        yield from batch.results(self._deadline)

    def _serve(self, parallel: Any) -> None:
        while (batches := self._waiting.get()) is not None:
            while not self._waiting.empty():
                if (more := self._waiting.get()) is None:
                    return
                batches += more
            failure = result_of(partial(self._call, parallel, batches)) if batches else None
            for batch in batches:
                batch.end(failure)

    def _call(self, parallel: Any, batches: list[Batch]) -> None:
        """Its functions take no arguments, since Dask would place those on a worker, and lose them with it."""
        tasks = [task for batch in batches for task in batch.tasks()]
        in_time = takewhile(lambda _: self._deadline.left, enumerate(tasks))
        for index, result in parallel(delayed(partial(_indexed, index, task.call))() for index, task in in_time):
            tasks[index].batch.deliver(tasks[index].number, result)


def _indexed(index: int, call: Callable[[], Any]) -> tuple[int, Any]:
    return index, result_of(call)
