"""Loads a function from `package.module:function` or `file.py:function`. This runs the plug-in's code."""

import hashlib
import sys
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import cache, reduce
from importlib import import_module, invalidate_caches
from importlib.util import find_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from kwg.imports import files_of, root_of
from kwg.model.errors import InputError, suggest
from kwg.plugins.tracebacks import describe

_folders: set[Path] = set()  # that were put on sys.path for plug-ins


def file_of(reference: str) -> Path | None:
    """The file of a `file.py:function` reference."""
    source = reference.rpartition(":")[0]
    return Path(source) if source.endswith(".py") else None


def anchored(reference: str, folder: Path = Path()) -> str:
    """The reference with its file, if it has one, as an absolute path."""
    file = file_of(reference)
    return f"{(folder / file.expanduser()).resolve()}:{reference.rpartition(':')[2]}" if file else reference


def load_function(reference: str) -> Callable[..., Any]:
    source, _, name = reference.rpartition(":")
    file = file_of(reference)
    if file and not file.is_file():
        raise InputError(f"plug-in {reference}: there is no such file; check the path")
    try:
        module = _run_file(file) if file else _import(source)
    except (Exception, SystemExit) as error:
        raise InputError(f"plug-in {reference}: loading it raised {describe(error)}; mend or install it") from error
    try:
        function = reduce(getattr, name.split("."), module)
    except AttributeError:
        functions = [key for key, value in vars(module).items() if callable(value) and not key.startswith("_")]
        raise InputError(f"plug-in {reference}: it has no function {name!r}; {suggest(name, functions)}") from None
    if not callable(function):
        raise InputError(f"plug-in {reference}: {name!r} is not a function; name one")
    return function


def short(name: str) -> str:
    """A name without its folder, if that is an absolute path: what results record."""
    file = file_of(name)
    return f"{file.name}:{name.rpartition(':')[2]}" if file and file.is_absolute() else name


def forget(packages: Collection[str]) -> None:
    """Makes the next import of these top-level modules, and of any file, run their source again."""
    _unload(packages)
    _module_of.cache_clear()
    invalidate_caches()


def _unload(packages: Collection[str]) -> None:
    for name in [name for name in sys.modules if name.partition(".")[0] in packages and name != "__main__"]:
        del sys.modules[name]


def _import(name: str) -> ModuleType:
    look_in(Path.cwd())
    return import_module(name)


def _run_file(file: Path) -> ModuleType:
    look_in(file.parent)
    return _module_of(file, file.read_bytes())


@cache
def _module_of(file: Path, source: bytes) -> ModuleType:
    """Runs a file once for each content that it has had, so that an edit is never missed.

    It gets the name that `import` knows it by, if there is one: Numba's cache imports a kernel's module by name.
    """
    name = f"kwg_plugin_{hashlib.sha256(bytes(file) + source).hexdigest()[:16]}"
    with suppress(ValueError):
        if file.stem.isidentifier() and (spec := find_spec(file.stem)) and spec.origin == str(file):
            name = file.stem
    module = ModuleType(name)
    module.__file__, module.__spec__ = str(file), spec_from_file_location(name, file)
    sys.modules.setdefault(name, module)
    try:
        exec(compile(source, file, "exec"), vars(module))
    except BaseException:
        if sys.modules[name] is module:
            del sys.modules[name]
        raise
    return module


def look_in(folder: Path) -> None:
    """Puts a folder behind the libraries, but before other plug-ins, which may have a helper of the same name."""
    _folders.add(folder)
    if others := _folders - {folder}:
        here = {name for name in sys.modules if "." not in name and files_of(name, folder)}
        shared = {name for name in here if any(files_of(name, other) for other in others)}
        _unload({name for name in shared if root_of(sys.modules[name]) in others})
    libraries = [at + 1 for at, entry in enumerate(sys.path) if str(entry).endswith("-packages")] or [len(sys.path)]
    place = min([libraries[-1], *(at for at, entry in enumerate(sys.path) if Path(entry) in _folders)])
    sys.path[place:] = [str(folder), *(entry for entry in sys.path[place:] if entry != str(folder))]
