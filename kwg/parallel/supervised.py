"""The worker process of a Supervisor. It takes pickled tasks on standard input, and answers on standard output."""

import faulthandler
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from kwg.parallel.worker import start_worker

# Past its limit a worker ends itself, in case its supervisor is gone and a task keeps the watch from running.
ORPHAN_SECONDS = 2
LONGEST_LIMIT = 1e6  # seconds that the timer for this takes on every system


class Limit(NamedTuple):
    """A task may take so long from when it says so. `overrun` is what it means if it does not."""

    seconds: float
    overrun: str = ""


SetLimit = Callable[[Limit], None]


def main(parent: int) -> None:
    """The tasks themselves read nothing, and print to standard error."""
    start_worker(parent)
    with os.fdopen(os.dup(0), "rb") as tasks, os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(nowhere := os.open(os.devnull, os.O_RDWR), 0)
        os.dup2(2, 1)
        sys.stdout = sys.stderr

        def send(message: Any) -> None:
            faulthandler.cancel_dump_traceback_later()
            if isinstance(message, Limit) and message.seconds < LONGEST_LIMIT:
                faulthandler.dump_traceback_later(message.seconds + ORPHAN_SECONDS, exit=True, file=nowhere)
            answers.write(pickle.dumps(message))
            answers.flush()

        with suppress(EOFError):
            while True:
                send(pickle.load(tasks)(send))
