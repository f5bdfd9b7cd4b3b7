"""Where compiled kernels are kept.

Numba's own cache misses an edit to a kernel in another file, and fails where no folder is writable. So each module's
kernels get a folder that is named after its source and that of every module of ours that it imports, however
indirectly. An edit recompiles the kernels that it can reach, and no others.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import cache
from pathlib import Path

import numba
from filelock import FileLock
from platformdirs import user_cache_path

from kwg.imports import files_of, imported_by, reachable
from kwg.jit.internals import BOUNDS_CHECKED, USERS_CACHE
from kwg.writable import require_writable

_IMPORT_ROOT = Path(__file__).parents[2]


def cache_lock() -> AbstractContextManager[object]:
    """Keeps other processes out of the cache, so that two first runs compile once. One thread may take it twice."""
    root = _cache_root()
    return FileLock(root / "lock", is_singleton=True) if root else nullcontext()


def cache_folder(module: Path) -> Path | None:
    """For the kernels that are defined in this file. None if no folder is writable."""
    root = _cache_root()
    digest = _digest(b"\0".join(_read(file)[0] for file in kernel_sources(module)))
    return root / f"{module.stem}-{digest}" if root else None


def kernel_sources(module: Path) -> list[Path]:
    """The files whose code or constants can end up in a module's kernels."""
    return reachable([module], lambda file: _read(file)[1])


@cache
def _read(file: Path) -> tuple[bytes, list[Path]]:
    """A file's source, and our files that it takes names from. Read once, as Python does on importing it."""
    names = imported_by(file, _IMPORT_ROOT) if file.is_relative_to(_IMPORT_ROOT) else []
    ours = (name for name in names if name.partition(".")[0] == "kwg")
    return file.read_bytes(), [files_of(name, _IMPORT_ROOT)[-1] for name in ours]


@cache
def _cache_root() -> Path | None:
    """In the first writable one of $NUMBA_CACHE_DIR, the user's cache and a private temporary folder."""
    compiler = _digest(f"{sys.version} {numba.__version__} {BOUNDS_CHECKED}".encode())
    for candidate in _candidates():
        with suppress(OSError):
            require_writable(candidate / compiler)
            return candidate / compiler
    return None


def _candidates() -> Iterator[Path]:
    if USERS_CACHE:
        yield Path(USERS_CACHE, "kwg")
    with suppress(OSError, RuntimeError):
        yield user_cache_path("kwg")
    with suppress(OSError, AttributeError):
        # The cache holds code, so a folder that another user could have prepared is not used.
        private = Path(tempfile.gettempdir(), f"kwg-cache-{os.getuid()}")
        private.mkdir(mode=0o700, exist_ok=True)
        status = private.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            yield private


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]
