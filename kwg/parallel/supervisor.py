"""Tasks in worker processes that can be ended one by one, whatever they are at.

Neither joblib nor Dask can end one task, and a Dask worker may not have children through `multiprocessing`.
"""

import math
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any, cast

from kwg.parallel.batch import LONGEST_WAIT, Returned
from kwg.parallel.supervised import Limit, SetLimit
from kwg.parallel.worker import THREAD_LIMITS, kill_tree

EXIT_SECONDS = 2  # for an idle worker to tidy up and exit by itself
PYTHON = [sys.executable, "-P"]
_SAME_ORDER_OF_SETS = {"PYTHONHASHSEED": "0"}  # or a task that draws from a set of names would not be repeatable
_GONE = object()
_START = (
    "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); parent, *sys.path[:] = sys.argv[1:]; "
    "from kwg.parallel.supervised import main; main(int(parent))"
)


class Supervisor:
    """Each thread that calls gets a worker with one core, which then waits for the next call."""

    def __init__(self, exit_seconds: float = EXIT_SECONDS) -> None:
        self._exit_seconds = exit_seconds
        self._idle: list[_Worker] = []
        self._busy: set[_Worker] = set()
        self._lock, self._closed = threading.Lock(), False

    def call(self, task: Callable[[SetLimit], Returned]) -> Returned:
        """Raises TimeoutError if the task outlasts the last limit that it set, and BrokenExecutor if it crashes."""
        with self._lock:
            if self._closed:
                raise CancelledError
            self._busy.add(worker := self._idle.pop() if self._idle else _Worker())
        try:
            result: Returned = worker.call(task)
        except BaseException:
            worker.kill()
            raise
        finally:
            with self._lock:
                self._busy.remove(worker)
                if worker.is_alive:
                    self._idle.append(worker)
        return result

    def close(self) -> None:
        with self._lock:
            self._closed, busy, idle = True, list(self._busy), list(self._idle)
        for worker in busy:
            worker.kill()
        for worker in idle:
            worker.dismiss()
        for worker in idle:
            worker.kill(after=self._exit_seconds)


class _Worker:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [*PYTHON, "-c", _START, str(os.getpid()), *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=dict.fromkeys(THREAD_LIMITS, "1") | _SAME_ORDER_OF_SETS | dict(os.environ),
        )
        self._tasks = cast(IO[bytes], self._process.stdin)
        self._messages: SimpleQueue[Any] = SimpleQueue()
        threading.Thread(target=self._listen, args=(self._process.stdout,), daemon=True).start()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def call(self, task: Callable[[SetLimit], Any]) -> Any:
        with suppress(OSError):  # it has died, which shows below
            self._tasks.write(pickle.dumps(task))
            self._tasks.flush()
        message = Limit(math.inf)
        while isinstance(message, Limit):
            message = self._next_message(message)
        if message is _GONE:
            raise BrokenExecutor
        return message

    def dismiss(self) -> None:
        with suppress(OSError):
            self._tasks.close()

    def kill(self, after: float = 0) -> None:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(after)
        if self.is_alive:
            kill_tree(self._process.pid)
            self._process.wait()
        self.dismiss()

    def _next_message(self, limit: Limit) -> Any:
        end = time.monotonic() + limit.seconds
        while True:
            try:
                return self._messages.get(timeout=min(LONGEST_WAIT, max(0, end - time.monotonic())))
            except Empty:
                if not self.is_alive:  # while a fork of it keeps the pipe open
                    return _GONE
                if time.monotonic() >= end:
                    raise TimeoutError(limit.overrun) from None

    def _listen(self, answers: IO[bytes]) -> None:
        with answers, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._messages.put(pickle.load(answers))
        self._messages.put(_GONE)
