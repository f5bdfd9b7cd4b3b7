"""Keeps a running search's best plan on the disk, against a kill or a power cut."""

import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from kwg.io.plan_folder import PlanFolder
from kwg.model.errors import KwgWarning
from kwg.search.stopping import Draft, OnGain

INTERVAL_SECONDS = 6  # which leaves four of the promised ten to build, check and write a plan


@contextmanager
def checkpoints(folder: PlanFolder) -> Iterator[OnGain]:
    """Yields a function that takes each gain. A thread writes the latest, since the search may be held up."""
    latest: Draft | None = None
    ended = threading.Event()

    def take(draft: Draft) -> None:
        nonlocal latest
        latest = draft

    def keep_writing() -> None:
        written, warned, started = None, False, time.monotonic()
        while not ended.wait((started - time.monotonic()) % INTERVAL_SECONDS):
            try:
                if (draft := latest) and draft is not written and folder.gains_by(plan := draft()):
                    folder.write(plan)
                written = draft
            except Exception as error:
                if not warned:
                    warnings.warn(f"the search goes on, but its best plan is not saved: {error}", KwgWarning, 1)
                warned = True

    writer = threading.Thread(target=keep_writing, daemon=True)
    writer.start()
    try:
        yield take
    finally:
        ended.set()
        writer.join()
