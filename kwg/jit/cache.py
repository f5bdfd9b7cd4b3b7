"""Where compiled kernels are kept.

Numba's own cache misses an edit to a kernel in another file, fails where no folder is writable, and trusts a damaged
file. So each kernel gets a folder that is named after the source of all our modules that it can reach, and a checksum.
An edit recompiles the kernels that it can reach, and no others.
"""

import hashlib
import logging
import os
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

import numba
from filelock import FileLock, Timeout
from platformdirs import user_cache_path

from kwg.imports import files_of, imported_by, reachable
from kwg.jit.internals import BOUNDS_CHECKED, USERS_CACHE
from kwg.writable import require_writable

SILENT_SECONDS = 1  # of waiting for the lock, before the user is told
MOST_WAITING_SECONDS = 120  # far longer than any kernel takes to compile, so its holder has been stopped

_IMPORT_ROOT = Path(__file__).parents[2]


class CacheFolder:
    """Holds the compiled form of one kernel."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._checksum_file = path / "checksum"

    def is_whole(self) -> bool:
        """Tells whether the kernel has been compiled, and none of its files has been damaged since."""
        with suppress(OSError):
            return self._checksum_file.read_bytes() == self._checksum()
        return False

    def clear(self) -> None:
        """Raises OSError if a file cannot be removed."""
        with suppress(FileNotFoundError):
            shutil.rmtree(self.path)

    def seal(self) -> None:
        """Stores the checksum. If that fails, the next process compiles the kernel again."""
        with suppress(OSError):
            self._checksum_file.write_bytes(self._checksum())

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keeps other processes out, so that two first runs compile once. Where that fails, it goes on without."""
        with ExitStack() as held:
            with suppress(OSError, NotImplementedError):
                lock = FileLock(f"{self.path}.lock")
                try:
                    held.enter_context(lock.acquire(SILENT_SECONDS))
                except Timeout:
                    logging.getLogger("kwg").warning("Waiting for another process, which is compiling the same code.")
                    held.enter_context(lock.acquire(MOST_WAITING_SECONDS))
            yield

    def _checksum(self) -> bytes:
        files = sorted(self.path.rglob("*.nb[ic]"))
        if not files:
            raise FileNotFoundError(self.path)
        return _digest(b"\0".join(file.read_bytes() for file in files)).encode()


def cache_folder(name: str, modules: Iterable[Path]) -> CacheFolder | None:
    """Returns the folder for a kernel whose code stands in these modules, or None if no folder is writable."""
    root = _cache_root()
    if root is None:
        return None
    digest = _digest(b"\0".join(_read(file)[0] for file in kernel_sources(modules)))
    return CacheFolder(root / f"{name}-{digest}")


def has_cache() -> bool:
    return _cache_root() is not None


def kernel_sources(modules: Iterable[Path]) -> list[Path]:
    """The files whose code or constants can end up in the kernels of these modules."""
    return reachable(modules, lambda file: _read(file)[1])


@cache
def _read(file: Path) -> tuple[bytes, list[Path]]:
    """A file's source, and our files that it takes names from. Read once, as Python does on importing it."""
    names = imported_by(file, _IMPORT_ROOT) if file.is_relative_to(_IMPORT_ROOT) else []
    ours = (name for name in names if name.partition(".")[0] == "kwg")
    return file.read_bytes(), [files_of(name, _IMPORT_ROOT)[-1] for name in ours]


@cache
def _cache_root() -> Path | None:
    """Each installation has its own, as in Numba's cache.

    It lies in the first writable one of $NUMBA_CACHE_DIR, the user's cache and a private temporary folder.
    """
    compiler = _digest(f"{sys.version} {numba.__version__} {BOUNDS_CHECKED} {_IMPORT_ROOT!a}".encode())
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
