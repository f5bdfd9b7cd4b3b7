"""How kernels are compiled and cached.

Numba's own cache misses an edit to a kernel in another file, and fails where no folder is writable. Ours lives
in a folder named after all kernel sources, and the first compile is guarded by a lock.
"""

import hashlib
import logging
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from filelock import FileLock
from numba.core import event
from numpy.typing import NDArray
from platformdirs import user_cache_path

Ints = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., Any])

# Without the runtime (_nrt) a kernel cannot allocate, and so counts no references: several times faster.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_INNER = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def inner(function: Function) -> Function:
    """A kernel that only other kernels call. It is inlined, so passing it tuples of arrays costs nothing."""
    return cast(Function, numba.njit(forceinline=True, **_INNER)(function))


def kernel(function: Function) -> Function:
    """A kernel that Python calls. It is cached, and runs without the GIL."""
    with _caching() as cached:
        return cast(Function, numba.njit(cache=cached, nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function))


def c_function(function: Callable[..., int]) -> Any:
    """Compiles `int64 function(int64 *)`, for kernels to call by its `address`."""
    with _caching() as cached:
        return numba.cfunc(numba.int64(numba.types.CPointer(numba.int64)), cache=cached, **_OPTIONS)(function)


@contextmanager
def compiling() -> Iterator[None]:
    """Wraps the first calls of kernels: keeps other processes out of the cache, and announces a compile."""
    folder = cache_folder()
    with FileLock(folder / "lock") if folder else nullcontext(), event.install_listener("numba:compile", _NOTICE):
        yield


class _CompileNotice(event.Listener):  # type: ignore[misc]
    announced = False

    def on_start(self, _: object) -> None:
        if not self.announced:
            self.announced = True
            logging.getLogger("kwg").warning("Compiling kernels, once: up to half a minute, outside any time limit.")

    def on_end(self, _: object) -> None:
        """Only the start is news."""


_NOTICE = _CompileNotice()


@contextmanager
def _caching() -> Iterator[bool]:
    folder, before = cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or "")
    try:
        yield folder is not None
    finally:
        numba.config.CACHE_DIR = before


@cache
def cache_folder() -> Path | None:
    """The first writable one of $NUMBA_CACHE_DIR, the user's cache and a private temporary folder."""
    package = Path(__file__).parent.parent
    digest = hashlib.sha256(f"{sys.version} {numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for path in sorted([*package.glob("balancing/*.py"), *package.glob("search/*.py")]):
        if re.search(rb"@inner|@kernel|@intrinsic|NamedTuple", source := path.read_bytes()):
            digest.update(source)
    for root in _roots():
        with suppress(OSError):
            folder = root / digest.hexdigest()[:16]
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _roots() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR, "kwg")
    with suppress(OSError, RuntimeError):
        yield user_cache_path("kwg")
    with suppress(OSError, AttributeError):
        # The cache holds code, so a folder that another user could have prepared is not used.
        private = Path(tempfile.gettempdir(), f"kwg-cache-{os.getuid()}")
        private.mkdir(mode=0o700, exist_ok=True)
        status = private.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            yield private
