"""Keeps Numba's cache from running old code of a user's.

With `cache=True`, Numba notices an edit only to the function's own file, and not to a helper's in another.
"""

import atexit
import secrets
import shutil
import sys
import tempfile
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any
from weakref import WeakSet

import psutil
from numba.extending import is_jitted

from kwg.jit.internals import cache_path_of, switched_cache
from kwg.model.errors import InputError
from kwg.plugins.fingerprint import digest, digest_of, sources_of
from kwg.plugins.functions import is_users_function, reachable_from
from kwg.plugins.plug_in import PlugIn
from kwg.plugins.tracebacks import describe

RANDOM_BYTES = 12  # in a temporary folder's name, so that no other has it or can guess it

_checked: WeakSet[Any] = WeakSet()  # plug-ins and cached functions; a reload makes new ones


def drop_stale_code(plug_in: PlugIn) -> None:
    """Recompiles a plug-in's Numba functions, unless their cache is known to be of the source as it is."""
    with suppress(TypeError):  # not every callable can be hashed
        if plug_in.function in _checked:
            return
    files = sources_of(plug_in.function, plug_in.reference)
    functions = _numba_functions(plug_in.function, files)
    cached = list(filter(cache_path_of, functions))
    if not all(function in _checked for function in cached):
        _renew(plug_in.name, functions, cached, files)
    with suppress(TypeError):
        _checked.update([*cached, plug_in.function])


def _renew(name: str, functions: list[Any], cached: list[Any], files: Collection[Path]) -> None:
    """A note beside each cached function has the digest of its source, as it was when its cache was last emptied."""
    notes = {_note_of(function): digest_of(function, None) for function in cached}
    # After an edit, this process may hold other values than the files do. No other may trust what it compiles.
    started = psutil.Process().create_time()
    is_as_on_disk = all(file.stat().st_mtime < started for file in files)
    if is_as_on_disk and all(_says(note, text) for note, text in notes.items()):
        return
    _recompile(name, functions)
    for note, text in notes.items():
        with suppress(OSError):
            note.write_text(text if is_as_on_disk else "")


@contextmanager
def empty_cache() -> Iterator[None]:
    """Functions that are imported meanwhile get a new cache, which only this process uses."""
    with switched_cache(str(_temporary_folder() / secrets.token_hex(RANDOM_BYTES))):
        yield


def _numba_functions(plug_in: Callable[..., Any], files: Collection[Path]) -> list[Any]:
    """Lists the user's that it names, and all in its modules, which it may reach by a dict. Callees come first."""
    paths = set(map(str, files))
    reachable = reachable_from(plug_in)
    spaces = [function.__globals__ for function in reachable if isinstance(function, FunctionType)]
    spaces += [vars(module) for module in list(sys.modules.values()) if type(module) is ModuleType]
    defined = (value for space in spaces if space.get("__file__") in paths for value in space.values())
    found = [*(callee for value in defined if is_jitted(value) for callee in reachable_from(value)), *reachable]
    return list(dict.fromkeys(value for value in found if is_jitted(value) and is_users_function(value)))


def _recompile(name: str, functions: list[Any]) -> None:
    """Takes the uncached ones too, which may hold a cached callee's old code."""
    try:
        for function in functions:
            function.recompile()
    except Exception as error:
        raise InputError(f"plug-in {name}: compiling it raised {describe(error)}; mend it") from error


def _note_of(function: Any) -> Path:
    name = f"{function.py_func.__code__.co_filename} {function.py_func.__qualname__}"
    return Path(cache_path_of(function), f"kwg-{digest([name.encode(errors='backslashreplace')])}.txt")


def _says(note: Path, text: str) -> bool:
    with suppress(OSError, ValueError):
        return note.read_text() == text
    return False


@cache
def _temporary_folder() -> Path:
    """Numba makes it only if a function is cached, so most workers that are killed leave nothing behind."""
    folder = Path(tempfile.gettempdir(), f"kwg-numba-{secrets.token_hex(RANDOM_BYTES)}")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
