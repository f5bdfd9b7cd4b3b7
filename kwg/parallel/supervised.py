"""The worker process of a Supervisor. It takes pickled tasks on standard input, and answers on standard output."""

import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from kwg.parallel.worker import start_worker


class Limit(NamedTuple):
    """A task may take so long from when it says so. `overrun` is what it means if it does not."""

    seconds: float
    overrun: str = ""


SetLimit = Callable[[Limit], None]


def main(parent: int) -> None:
    """The tasks themselves read nothing, and print to standard error."""
    start_worker(parent)
    with os.fdopen(os.dup(0), "rb") as tasks, os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        sys.stdout = sys.stderr

        def send(message: Any) -> None:
            answers.write(pickle.dumps(message))
            answers.flush()

        with suppress(EOFError):
            while True:
                send(pickle.load(tasks)(send))
