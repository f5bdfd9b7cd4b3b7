"""Compiles the parts of kwg on all cores, and tells the user how far it is.

Numba compiles one function at a time in a process. So further processes compile the other parts into the cache.
"""

import gc
import logging
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from contextlib import closing, suppress
from functools import partial
from queue import Empty, SimpleQueue
from threading import Event
from typing import NamedTuple

from kwg.jit.cache import has_cache
from kwg.jit.first_use import compile_silently, is_cached
from kwg.parallel.pools import usable_cores
from kwg.parallel.supervisor import Supervisor

_log = logging.getLogger("kwg")
_loaded: set["Part"] = set()


class Part(NamedTuple):
    """Kernels that are best compiled together, since they call the same functions."""

    title: str
    load: Callable[[], None]  # calls each of them once; another process must be able to import it


def load_parts(needed: Sequence[Part]) -> None:
    """Makes sure that this process has the kernels of the needed parts. List the slowest to compile first."""
    missing = [part for part in dict.fromkeys(needed) if not _load_from_cache(part)]
    if not missing:
        return
    _log.warning("Compiling %s. This is done once, and outside any time limit.", _listed(missing))
    _compile_on_all_cores(missing)
    for part in missing:  # this reads what other processes have compiled, and makes up for any that failed
        compile_silently(part.load)
        _loaded.add(part)


def _load_from_cache(part: Part) -> bool:
    if part not in _loaded and is_cached(part.load):
        _loaded.add(part)
    return part in _loaded


def _compile_on_all_cores(missing: list[Part]) -> None:
    """This process compiles the first part, and every process then takes the next one that is left."""
    waiting: SimpleQueue[Part] = SimpleQueue()
    for part in missing[1:]:
        waiting.put(part)
    left = set(missing)
    finished = Event()

    def compile_from(part: Part | None, compile_part: Callable[[Part], None]) -> None:
        with suppress(Empty, BrokenExecutor, OSError):
            while not finished.is_set():
                part = part or waiting.get_nowait()
                compile_part(part)
                left.discard(part)
                if not left:
                    finished.set()
                else:
                    _log.warning("Compiled %s (%d of %d).", part.title, len(missing) - len(left), len(missing))
                part = None

    helpers = min(usable_cores() - 1, waiting.qsize()) if has_cache() else 0
    with ThreadPoolExecutor(max(1, helpers)) as threads, closing(Supervisor(exit_seconds=0)) as supervisor:
        for _ in range(helpers):
            threads.submit(compile_from, None, lambda part: supervisor.call(partial(_compile_in_helper, part)))
        compile_from(missing[0], lambda part: compile_silently(part.load))
        threads.shutdown()


def _compile_in_helper(part: Part, _set_limit: object) -> None:
    gc.disable()  # the process is killed when it is done, so it need not tidy up
    compile_silently(part.load)


def _listed(parts: Sequence[Part]) -> str:
    *others, last = [part.title for part in parts]
    return f"{', '.join(others)} and {last}" if others else last
