"""A pool on any of joblib's back ends that pickles its tasks.

A `Parallel` runs one call at a time, and times its waits by the wall clock, which can jump. So each call gets a thread
of ours to wait in, and no timeout: the caller waits for that thread.
"""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from functools import partial
from itertools import takewhile
from typing import Any

from joblib import delayed

from kwg.parallel.batch import LEAVING_SECONDS, Argument, Batch, Pool, Returned, Task, result_of
from kwg.parallel.deadline import Deadline

_open: set[Pool] = set()  # searches in several threads get the same workers from joblib


class ProcessPool:
    """Whenever a batch is awaited, all tasks that wait go into one call. Calls overlap, unless they go `in_turn`."""

    shares_memory = False

    def __init__(
        self, workers: int, deadline: Deadline, parallel: Callable[[], AbstractContextManager[Any]], *, in_turn: bool
    ) -> None:
        self.workers, self._deadline, self._parallel = workers, deadline, parallel
        self._turn = threading.Lock() if in_turn else nullcontext()
        self._waiting: deque[Batch] = deque()
        self._calls: dict[threading.Thread, ExitStack] = {}

    def map(
        self, function: Callable[[Argument], Returned], tasks: Iterable[Argument]
    ) -> Iterator[tuple[int, Returned]]:
        self._waiting.append(batch := Batch(function, tasks))
        return self._awaited(batch)

    @contextmanager
    def opened(self) -> Iterator[Pool]:
        """On leaving, tasks are asked to return. If one does not, joblib ends the workers."""
        _open.add(self)
        try:
            yield self
        finally:
            _open.discard(self)
            with self._deadline.cancelled():
                if not self._calls_have_ended() and not _open:
                    for stack in self._calls.values():
                        with suppress(Exception):  # its own thread may be closing it too
                            stack.close()
                    self._calls_have_ended()

    def _calls_have_ended(self) -> bool:
        end = time.monotonic() + LEAVING_SECONDS
        for thread in self._calls:
            thread.join(max(0, end - time.monotonic()))
        return not any(thread.is_alive() for thread in self._calls)

    def _awaited(self, batch: Batch) -> Iterator[tuple[int, Any]]:
        self._calls = {thread: stack for thread, stack in self._calls.items() if thread.is_alive()}
        if self._waiting:
            parallel = (stack := ExitStack()).enter_context(self._parallel())
            thread = threading.Thread(target=self._call, args=(parallel, stack), daemon=True)
            self._calls[thread] = stack
            thread.start()
        yield from batch.results(self._deadline)

    def _call(self, parallel: Any, stack: ExitStack) -> None:
        batches, failure = [], None
        try:
            with stack, self._turn:
                with suppress(IndexError):
                    while True:
                        batches.append(self._waiting.popleft())
                self._run(parallel, [task for batch in batches for task in batch.tasks()])
        except BaseException as error:
            failure = error
        for batch in batches:
            batch.end(failure)

    def _run(self, parallel: Any, tasks: list[Task]) -> None:
        """The calls have no arguments, since Dask would place those on a worker, and lose them with it."""
        in_time = takewhile(lambda _: self._deadline.left, enumerate(tasks))
        for index, result in parallel(delayed(partial(_indexed, index, task.call))() for index, task in in_time):
            tasks[index].batch.deliver(tasks[index].number, result)


def _indexed(index: int, call: Callable[[], Any]) -> tuple[int, Any]:
    return index, result_of(call)
