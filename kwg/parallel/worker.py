"""How a worker process of ours starts and ends."""

import os
import signal
import threading
import time
from contextlib import suppress

import psutil

WATCH_SECONDS = 0.2  # that a worker may outlast its parent: no time, as far as a person can tell
THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


def start_worker(parent: int) -> None:
    """Leaves Ctrl-C to the parent, and ends with it however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_watch, args=(parent,), daemon=True).start()


def kill_tree(pid: int) -> None:
    """A process, unless it is this one, and then the programs that it has started: it could start them again."""
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        for program in [process] * (pid != os.getpid()) + process.children(recursive=True):
            with suppress(psutil.Error):
                program.kill()


def _watch(pid: int) -> None:
    """Not by `os.getppid`: on Windows that never changes, and in a virtual environment it is a launcher's."""
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        while parent.is_running() and not (psutil.POSIX and parent.status() == psutil.STATUS_ZOMBIE):
            time.sleep(WATCH_SECONDS)
    kill_tree(os.getpid())
    os._exit(1)
