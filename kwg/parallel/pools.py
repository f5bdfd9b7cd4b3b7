"""joblib pools that last a whole run: threads for compiled work, processes for a plug-in's Python."""

import faulthandler
import math
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, suppress
from itertools import cycle
from pathlib import Path
from typing import Any, Protocol, TypeVar
from weakref import WeakSet

import psutil
from joblib import Parallel, cpu_count, delayed

TIMED_OUT = multiprocessing.TimeoutError
SHORTEST_WAIT = 0.01  # seconds; a timeout has to be above 0
LONGEST_WAIT = 2_000_000  # seconds, about three weeks: what a timer can hold on every platform
WATCH_SECONDS = 0.2  # that a worker may outlast its parent or its deadline: no time, as far as a person can tell

Argument = TypeVar("Argument")
Returned = TypeVar("Returned")


def usable_cores() -> int:
    """Those that affinity and container quotas leave to this process."""
    return int(cpu_count())


class Pool(Protocol):
    def map(
        self, function: Callable[[Argument], Returned], tasks: Iterable[Argument]
    ) -> Iterator[tuple[int, Returned]]:
        """Numbered results, as they finish. A second batch may be handed over before the first is collected."""


class _Threads:
    """A Parallel runs one batch at a time, so two take turns, with `jobs` threads at work between them."""

    def __init__(self, parallels: list[Any], jobs: int) -> None:
        self._parallels, self._at_work = cycle(parallels), threading.Semaphore(jobs)
        self.batches: deque[Iterator[Any]] = deque(maxlen=len(parallels))

    def map(
        self, function: Callable[[Argument], Returned], tasks: Iterable[Argument]
    ) -> Iterator[tuple[int, Returned]]:
        def limited(number: int, task: Argument) -> tuple[int, Returned]:
            with self._at_work:
                return number, function(task)

        self.batches.append(next(self._parallels)(delayed(limited)(*numbered) for numbered in enumerate(tasks)))
        return self.batches[-1]


class _Processes:
    """A batch starts when its first result is asked for.

    joblib's timeout is for one task, and so can only bound the wait for a batch's first result. A worker that is still
    at a task when the clock passes `until` ends itself.
    """

    def __init__(self, jobs: int, identity: tuple[object, ...], until: float) -> None:
        self._jobs, self._identity, self._until = jobs, identity, until
        self.batches: WeakSet[Generator[Any, None, None]] = WeakSet()

    def map(
        self, function: Callable[[Argument], Returned], tasks: Iterable[Argument]
    ) -> Iterator[tuple[int, Returned]]:
        self.batches.add(batch := self._batch(function, tasks))
        return batch

    def _batch(
        self, function: Callable[[Argument], Returned], tasks: Iterable[Argument]
    ) -> Generator[tuple[int, Returned], None, None]:
        calls = (delayed(_run_until)(self._until, function, *numbered) for numbered in enumerate(tasks))
        options = {"pre_dispatch": self._jobs, "max_nbytes": None, "timeout": _seconds_until(self._until)}
        workers = {"initializer": _start_worker, "initargs": self._identity}
        try:
            # With n_jobs=1 joblib would stay in this process; two workers fed one task at a time do not.
            with _parallel(max(self._jobs, 2), "loky", **options, **workers) as parallel:
                results = parallel(calls)
                for result in results:  # noqa: UP028 - `yield from` would close them first, with a warning
                    yield result
        except BrokenExecutor:
            if time.monotonic() < self._until:
                raise
            raise TIMED_OUT from None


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
    pool = _Processes(jobs, (os.getpid(), tuple(sys.path), Path.cwd(), code), until)
    try:
        yield pool
    finally:
        for batch in list(pool.batches):
            batch.close()


def _parallel(jobs: int, backend: str, **options: Any) -> Any:
    return Parallel(jobs, backend=backend, return_as="generator_unordered", batch_size=1, **options)


def _seconds_until(moment: float) -> float | None:
    return max(SHORTEST_WAIT, moment - time.monotonic()) if math.isfinite(moment) else None


def _run_until(
    until: float, function: Callable[[Argument], Returned], number: int, task: Argument
) -> tuple[int, Returned]:
    if (seconds := _seconds_until(until)) is None or seconds > LONGEST_WAIT:
        return number, function(task)
    with _worker_ending_after(seconds):
        return number, function(task)


@contextmanager
def _worker_ending_after(seconds: float) -> Iterator[None]:
    """A timer needs the GIL, which compiled code may hold for ever. faulthandler's watchdog needs none."""
    timer = threading.Timer(seconds, _end_worker)
    with Path(os.devnull).open("w") as nowhere:
        faulthandler.dump_traceback_later(seconds + WATCH_SECONDS, exit=True, file=nowhere)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()  # if it has fired, the task failed for that reason alone, and is not to report it
            faulthandler.cancel_dump_traceback_later()


def _end_worker() -> None:
    """Along with any program that a plug-in has started."""
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.kill()
    os._exit(1)


def _start_worker(parent: int, *_identity: object) -> None:
    """Leaves Ctrl-C to the parent, and ends with it however it ends."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(WATCH_SECONDS)
        _end_worker()

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
