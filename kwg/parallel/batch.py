"""What every pool has in common: it takes batches of tasks, and their results are awaited by our own clock."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple, Protocol, TypeVar

from kwg.parallel.deadline import Deadline

LONGEST_WAIT = 1.0  # seconds at a time, since not every platform lets Ctrl-C break a wait
LEAVING_SECONDS = 0.1  # for cancelled tasks to return before they are given up; an annealing needs a fifth of it
_DROPPED, _ENDED = "dropped", "ended"

Argument = TypeVar("Argument")
Returned = TypeVar("Returned")


class Pool(Protocol):
    @property
    def workers(self) -> int: ...

    @property
    def shares_memory(self) -> bool:
        """Or else tasks and results are pickled."""

    def map(
        self, function: Callable[[Argument], Returned], tasks: Iterable[Argument]
    ) -> Iterator[tuple[int, Returned]]:
        """Numbered results, as they finish. Several batches may be handed over before the first is collected.

        Tasks that have not started by the pool's deadline may be left out, and so are those that outlast its grace.
        """


class Task(NamedTuple):
    batch: "Batch"
    number: int
    call: Callable[[], Any]


class Batch:
    """The tasks of one `map`, and their results, which any thread may deliver."""

    def __init__(self, function: Callable[[Argument], Any], arguments: Iterable[Argument]) -> None:
        self._calls = [partial(function, argument) for argument in arguments]
        self._arrived: SimpleQueue[tuple[int, Any] | BaseException | str] = SimpleQueue()

    def tasks(self) -> list[Task]:
        return [Task(self, number, call) for number, call in enumerate(self._calls)]

    def deliver(self, number: int, result: object) -> None:
        """A task's exception counts as its result."""
        self._arrived.put(result if isinstance(result, BaseException) else (number, result))

    def drop(self) -> None:
        """One task will have no result."""
        self._arrived.put(_DROPPED)

    def end(self, error: BaseException | None = None) -> None:
        """No more will come."""
        self._arrived.put(error or _ENDED)

    def results(self, deadline: Deadline) -> Iterator[tuple[int, Any]]:
        for _ in self._calls:
            arrived = self._next(deadline.moment + deadline.grace)
            if isinstance(arrived, BaseException):
                raise arrived
            if isinstance(arrived, tuple):
                yield arrived
            elif arrived == _ENDED:
                return

    def _next(self, until: float) -> tuple[int, Any] | BaseException | str:
        while True:
            patience = until - time.monotonic()
            with suppress(Empty):
                return self._arrived.get(timeout=min(max(patience, 0), LONGEST_WAIT))
            if patience <= 0:
                return _ENDED


def result_of(call: Callable[[], Any]) -> Any:
    """An exception is returned, since joblib would answer it by ending all workers, whatever they are at."""
    try:
        return call()
    except BaseException as error:
        return error
