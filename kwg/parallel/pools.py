"""joblib pools that last a whole run: threads for compiled work, processes for a plug-in's Python."""

import math
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import cycle
from pathlib import Path
from typing import Any, Protocol, TypeVar

from joblib import Parallel, cpu_count, delayed

TIMED_OUT = multiprocessing.TimeoutError

Task = TypeVar("Task")
Result = TypeVar("Result")


def usable_cores() -> int:
    """Those that affinity and container quotas leave to this process."""
    return int(cpu_count())


class Pool(Protocol):
    def map(self, function: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[tuple[int, Result]]:
        """Numbered results, as they finish. A second batch may be handed over before the first is collected."""


class _Threads:
    """A Parallel runs one batch at a time, so two take turns, with `jobs` seats between them."""

    def __init__(self, parallels: list[Any], jobs: int) -> None:
        self._parallels, self._seats = cycle(parallels), threading.Semaphore(jobs)
        self.batches: deque[Iterator[Any]] = deque(maxlen=len(parallels))

    def map(self, function: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[tuple[int, Result]]:
        def seated(number: int, task: Task) -> tuple[int, Result]:
            with self._seats:
                return number, function(task)

        self.batches.append(next(self._parallels)(delayed(seated)(*numbered) for numbered in enumerate(tasks)))
        return self.batches[-1]


class _Processes:
    """A batch starts when its first result is asked for."""

    def __init__(self, parallel: Any, until: float) -> None:
        self._parallel, self._until = parallel, until

    def map(self, function: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[tuple[int, Result]]:
        self._set_timeout()
        for result in self._parallel(delayed(_numbered)(function, number, task) for number, task in enumerate(tasks)):
            self._set_timeout()
            yield result

    def _set_timeout(self) -> None:
        """joblib's counts from the last result."""
        self._parallel.timeout = max(0.01, self._until - time.monotonic()) if math.isfinite(self._until) else None


@contextmanager
def threads(jobs: int, cancel: Callable[[], None]) -> Iterator[Pool]:
    """A thread cannot be stopped from outside. On leaving, `cancel` has to make the tasks under way return."""
    with _parallel(jobs, "threading") as first, _parallel(jobs, "threading") as second:
        pool = _Threads([first, second], jobs)
        try:
            yield pool
        finally:
            cancel()
            for batch in pool.batches:
                with suppress(Exception):
                    deque(batch, maxlen=0)


@contextmanager
def processes(jobs: int, code: str = "", until: float = math.inf) -> Iterator[Pool]:
    """Once the clock passes `until`, it ends the workers and raises TIMED_OUT.

    Otherwise they outlive the pool for a while, and serve the next one that has the same `code` to run.
    """
    identity = os.getpid(), tuple(sys.path), Path.cwd(), code
    options = {"pre_dispatch": jobs, "max_nbytes": None, "initializer": _start_worker, "initargs": identity}
    # With n_jobs=1 joblib would stay in this process; two workers fed one task at a time do not.
    with _parallel(max(jobs, 2), "loky", **options) as parallel:
        yield _Processes(parallel, until)


def _parallel(jobs: int, backend: str, **options: Any) -> Any:
    return Parallel(jobs, backend=backend, return_as="generator_unordered", batch_size=1, **options)


def _numbered(function: Callable[[Task], Result], number: int, task: Task) -> tuple[int, Result]:
    return number, function(task)


def _start_worker(parent: int, *_identity: object) -> None:
    """Leaves Ctrl-C to the parent, and ends with it however it ends."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
