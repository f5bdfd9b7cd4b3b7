"""All that we use of Numba beyond its reference manual.

tests/jit/test_internals.py fails if any of it changes, and pyproject.toml admits only releases that it passed on.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

from numba import config
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr

# Without the runtime (NRT) a kernel cannot allocate, and so counts no references. docs/benchmarks.md has what it gains.
NO_RUNTIME = {"_nrt": False}
WITH_RUNTIME = {"_nrt": True}  # for a function that returns an array; else it inherits the above from its caller

# Entry points that nothing would call. Compiling them all makes the first run about 40% longer.
NO_PYTHON_ENTRY = {"no_cpython_wrapper": True}
NO_C_ENTRY = {"no_cfunc_wrapper": True}

OPTIONS = {"error_model": "numpy", **NO_RUNTIME}
INNER_OPTIONS = {**OPTIONS, **NO_PYTHON_ENTRY, **NO_C_ENTRY}

# Numba's own reading of its environment variables and its config file.
JIT_DISABLED = bool(config.DISABLE_JIT)
BOUNDS_CHECKED = bool(config.BOUNDSCHECK)
USERS_CACHE = str(config.CACHE_DIR)

_cache_setting = threading.RLock()


@contextmanager
def caching_in(folder: Path | None) -> Iterator[None]:
    """Sets the cache folder of the functions that are decorated meanwhile. Numba has no option for one function."""
    with _cache_setting, switched_cache(str(folder or "")):
        yield


@contextmanager
def switched_cache(folder: str) -> Iterator[None]:
    """Does the same without keeping other threads out, so that those can load kernels meanwhile."""
    with _cache_setting:
        before = config.CACHE_DIR
        config.CACHE_DIR = folder
    try:
        yield
    finally:
        with _cache_setting:
            config.CACHE_DIR = before


def cache_path_of(function: Any) -> str:
    """Returns the folder that a Numba function is cached in, or no text. Its `recompile()` empties that cache."""
    return str(function.stats.cache_path or "")


def machine_code_of(function: Any) -> tuple[object, ...]:
    """Returns what stands for a Numba function's machine code, by signature. It changes with `recompile()`."""
    return tuple(overload.entry_point for overload in function.overloads.values())


def type_attributes(numba_type: type, type_of: Callable[[Any, str], object]) -> None:
    """Tells Numba the type of any attribute of a type of ours. The documented way compiles a function for each."""

    class Attributes(AttributeTemplate):  # type: ignore[misc]
        key = numba_type

        def generic_resolve(self, value: object, name: str) -> object:
            return type_of(value, name)

    infer_getattr(Attributes)


def announce_overloads() -> None:
    """Numba looks for new overloads as it starts to compile. That misses those of a module which it then imports."""
    if global_compiler_lock.is_locked():
        cpu_target.typing_context.refresh()


def on_compile(notify: Callable[[], None]) -> AbstractContextManager[object]:
    """Meanwhile, `notify` is called whenever Numba starts to compile, and not when it reads its cache."""
    listening: AbstractContextManager[object] = event.install_listener("numba:compile", _CompileListener(notify))
    return listening


class _CompileListener(event.Listener):  # type: ignore[misc]
    def __init__(self, notify: Callable[[], None]) -> None:
        self._notify = notify

    def on_start(self, _: object) -> None:
        self._notify()

    def on_end(self, _: object) -> None:
        """Only the start is news."""
