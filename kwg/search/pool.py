"""One joblib pool for a whole run: threads for compiled work, processes for a plug-in's Python."""

import math
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from joblib import Parallel, cpu_count, delayed

TIMED_OUT = multiprocessing.TimeoutError

Task = TypeVar("Task")
Result = TypeVar("Result")


def usable_cores() -> int:
    """Those that affinity and container quotas leave to this process."""
    return int(cpu_count())


class Pool:
    def __init__(self, parallel: Any) -> None:
        self._parallel = parallel

    def map(
        self, function: Callable[[Task], Result], tasks: Iterable[Task], until: float = math.inf
    ) -> Iterator[tuple[int, Result]]:
        """Numbered results, as they finish. Raises TIMED_OUT, and ends the workers, once the clock passes `until`."""
        self._allow(until)
        for result in self._parallel(delayed(_numbered)(function, number, task) for number, task in enumerate(tasks)):
            self._allow(until)
            yield result

    def _allow(self, until: float) -> None:
        """joblib's timeout counts from the last result."""
        self._parallel.timeout = max(0.01, until - time.monotonic()) if math.isfinite(until) else None


@contextmanager
def open_pool(jobs: int, *, processes: bool, code: str = "") -> Iterator[Pool]:
    """Worker processes outlive the pool for a while, and serve the next one that has the same `code` to run."""
    options: dict[str, Any] = {"n_jobs": jobs, "backend": "threading"}
    if processes:
        # With n_jobs=1 joblib would stay in this process; two workers fed one task at a time do not.
        options = {"n_jobs": max(jobs, 2), "backend": "loky", "pre_dispatch": jobs, "max_nbytes": None}
        options |= {"initializer": _start_worker, "initargs": (os.getpid(), tuple(sys.path), Path.cwd(), code)}
    with Parallel(return_as="generator_unordered", batch_size=1, **options) as parallel:
        yield Pool(parallel)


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
