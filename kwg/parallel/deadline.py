"""When work has to end."""

import threading
import time
from dataclasses import dataclass, field


@dataclass
class Deadline:
    """A moment on the monotonic clock, which the threads of one process can also bring forward."""

    moment: float
    _cancelled: threading.Event = field(default_factory=threading.Event)

    @property
    def left(self) -> float:
        return 0.0 if self._cancelled.is_set() else max(0.0, self.moment - time.monotonic())

    def cancel(self) -> None:
        self._cancelled.set()

    def __reduce__(self) -> tuple[type["Deadline"], tuple[float]]:
        return Deadline, (self.moment,)
