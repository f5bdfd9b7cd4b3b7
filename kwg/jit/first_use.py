"""The first use of a kernel in a process, which reads it from the cache or else compiles it."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import TypeVar

from kwg.garbage import no_garbage_collection
from kwg.jit.cache import CacheFolder
from kwg.jit.internals import on_compile

Returned = TypeVar("Returned")


class NotCachedError(Exception):
    """A kernel would have to be compiled, and the caller wants to know that first."""


@cache
def _give_notice() -> None:
    logging.getLogger("kwg").warning("Compiling for this first use, outside any time limit.")


_before_compiling: ContextVar[Callable[[], None]] = ContextVar("before_compiling", default=_give_notice)


def first_use(folder: CacheFolder | None, use: Callable[[Path | None], Returned]) -> Returned:
    """Calls `use` with the folder that Numba is to cache in. No fault of the cache keeps it from returning."""
    is_whole = folder is not None and folder.is_whole()
    if not is_whole:
        _before_compiling.get()()
    if folder is not None:
        with suppress(OSError), nullcontext() if is_whole else folder.locked():  # such as a full disk
            return _use_cached(folder, use, was_whole=is_whole or folder.is_whole())  # another may have compiled it
    return use(None)


def is_cached(load: Callable[[], object]) -> bool:
    """Has a function load its kernels, but stops it at the first one that would have to be compiled."""

    def refuse() -> None:
        raise NotCachedError

    with suppress(NotCachedError), _instead_of_the_notice(refuse):
        load()
        return True
    return False


def compile_silently(load: Callable[[], object]) -> None:
    """Has a function compile its kernels, for a caller that tells the user itself."""
    with _instead_of_the_notice(lambda: None):
        load()


def _use_cached(folder: CacheFolder, use: Callable[[Path | None], Returned], *, was_whole: bool) -> Returned:
    if not was_whole:
        folder.clear()
    compiled = []

    def note_compiling() -> None:
        compiled.append(True)
        if was_whole:  # but it has no code for this processor
            _give_notice()

    with on_compile(note_compiling), no_garbage_collection():  # which takes a tenth of compiling
        result = use(folder.path)
    if compiled or not was_whole:
        folder.seal()
    return result


@contextmanager
def _instead_of_the_notice(action: Callable[[], None]) -> Iterator[None]:
    token = _before_compiling.set(action)
    try:
        yield
    finally:
        _before_compiling.reset(token)
