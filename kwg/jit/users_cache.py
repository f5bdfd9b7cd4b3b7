"""Keeps Numba's cache from running old code of a user's.

With `cache=True`, Numba notices an edit only to the function's own file, and not to a helper's in another.
"""

import atexit
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.extending import is_jitted

from kwg.jit.internals import cache_path_of, switch_cache
from kwg.model.errors import InputError
from kwg.plugins.fingerprint import digest, digest_of
from kwg.plugins.functions import is_users_function, reachable_from
from kwg.plugins.plug_in import PlugIn
from kwg.plugins.tracebacks import describe


def drop_stale_code(plug_in: PlugIn) -> None:
    """Recompiles a plug-in's Numba functions, unless their cache is known to be of the source as it is.

    A note beside each cached function has the digest of its source, as it was when its cache was last emptied.
    """
    functions = [f for f in reachable_from(plug_in.function) if is_jitted(f) and is_users_function(f)]
    notes = {note: digest_of(function, None) for function in functions if (note := _note_of(function))}
    if all(_says(note, text) for note, text in notes.items()):
        return
    try:
        for function in functions:  # callees come first, and an uncached caller may hold their old code
            function.recompile()
    except Exception as error:
        raise InputError(f"plug-in {plug_in.name}: compiling it raised {describe(error)}; mend it") from error
    for note, text in notes.items():
        with suppress(OSError):
            note.write_text(text)


@contextmanager
def cache_of_its_own(version: str) -> Iterator[None]:
    """Functions that are imported meanwhile get a cache that only this process uses, for this version of their code."""
    before = switch_cache(str(_temporary_folder() / digest([version.encode()])))
    try:
        yield
    finally:
        switch_cache(before)


def _note_of(function: Any) -> Path | None:
    folder = cache_path_of(function)
    name = f"{function.py_func.__code__.co_filename} {function.py_func.__qualname__}"
    return folder / f"kwg-{digest([name.encode(errors='backslashreplace')])}.txt" if folder else None


def _says(note: Path, text: str) -> bool:
    with suppress(OSError, ValueError):
        return note.read_text() == text
    return False


@cache
def _temporary_folder() -> Path:
    folder = tempfile.mkdtemp(prefix="kwg-numba-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)
