"""What a worker process of ours does on starting."""

import os
import signal
import threading
import time
from contextlib import suppress

import psutil

WATCH_SECONDS = 0.2  # that a worker may outlast its parent: no time, as far as a person can tell


def start_worker(parent: int) -> None:
    """Leaves Ctrl-C to the parent, and ends with it however it ends."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(WATCH_SECONDS)
        for program in psutil.Process().children(recursive=True):  # that a plug-in has started
            with suppress(psutil.Error):
                program.kill()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
