"""When work has to end, in this process and in any that the deadline is sent to."""

import math
import platform
import secrets
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

_clock_leads: dict[str, float] = {}  # by deadline, how far this machine's clock is ahead of its sender's, at most


class _Cancellation:
    """Threads see it at once. Other processes on this machine look for a file."""

    def __init__(self, name: str | None = None, file: str | None = None, is_set: bool = False) -> None:
        self.name, self._watched, self.event = name or f"kwg-stop-{secrets.token_hex(8)}", file, threading.Event()
        self.sent = False
        if is_set:
            self.event.set()

    @cached_property
    def file(self) -> Path | None:
        with suppress(OSError):
            return Path(tempfile.gettempdir(), self.name)
        return None

    def is_set(self) -> bool:
        return self.event.is_set() or (self._watched is not None and Path(self._watched).exists())

    def __reduce__(self) -> tuple[Any, ...]:
        self.sent = True
        file = self.file and str(self.file)  # a Path of Windows cannot be unpickled elsewhere
        return _Cancellation, (self.name, file, self.event.is_set())


@dataclass
class Deadline:
    """A moment on the monotonic clock. What is under way by then may take `grace` seconds more to hand in."""

    moment: float
    grace: float = math.inf
    _cancellation: _Cancellation = field(default_factory=_Cancellation)

    @property
    def left(self) -> float:
        return 0.0 if self._cancellation.is_set() else max(0.0, self.moment - time.monotonic())

    @property
    def overdue(self) -> bool:
        """Whether nobody waits for a result any more."""
        return self._cancellation.is_set() or time.monotonic() > self.moment + self.grace

    def keep_back(self, seconds: float) -> None:
        """Brings the moment forward, and leaves that much longer to hand in."""
        self.moment, self.grace = self.moment - seconds, self.grace + seconds

    @contextmanager
    def cancelled(self) -> Iterator[None]:
        """For good in this process, and in the others for as long as the caller waits for them."""
        self._cancellation.event.set()
        file = self._cancellation.file if self._cancellation.sent else None
        try:
            if file:
                with suppress(OSError):
                    file.touch(exist_ok=False)
            yield
        finally:
            if file:
                with suppress(OSError):
                    file.unlink()

    def __reduce__(self) -> tuple[Any, ...]:
        return _received, (platform.node(), time.monotonic(), self.moment, self.grace, self._cancellation)


def _received(host: str, sent: float, moment: float, grace: float, cancellation: _Cancellation) -> Deadline:
    """Another machine has another clock. The copy that was the least time on its way tells the difference best."""
    if host != platform.node() and math.isfinite(moment):
        name = cancellation.name
        _clock_leads[name] = min(time.monotonic() - sent, _clock_leads.get(name, math.inf))
        moment += _clock_leads[name]
    return Deadline(moment, grace, cancellation)
