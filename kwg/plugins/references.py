"""Loads a function from `package.module:function` or `file.py:function`. This runs the plug-in's code."""

import ast
import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, reduce
from importlib import import_module
from importlib.machinery import all_suffixes
from importlib.util import find_spec, resolve_name, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from kwg.balancing.verification import describe
from kwg.model.errors import InputError, suggest

_folders: set[Path] = set()  # that were put on sys.path for plug-ins


def file_of(reference: str) -> Path | None:
    """The file of a `file.py:function` reference."""
    source = reference.rpartition(":")[0]
    return Path(source) if source.endswith(".py") else None


def anchored(reference: str, folder: Path = Path()) -> str:
    """The reference with its file, if it has one, as an absolute path."""
    file = file_of(reference)
    return f"{(folder / file.expanduser()).resolve()}:{reference.rpartition(':')[2]}" if file else reference


def load(reference: str) -> Callable[..., Any]:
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


def name_of(function: Callable[..., Any]) -> str:
    """A reference that the command line can load, where there is one."""
    plain = getattr(function, "py_func", function)
    name, module = getattr(plain, "__qualname__", type(plain).__name__), getattr(plain, "__module__", None)
    if "<" in name or module is None:
        return str(getattr(plain, "__name__", name))
    file = getattr(sys.modules.get(module), "__file__", None)
    return f"{file if module == '__main__' and file else module}:{name}"


def sources(reference: str) -> tuple[Path, list[Path]]:
    """The folder that a loaded plug-in is imported from; its file, and those that it imports from beside it."""
    file, name = file_of(reference), reference.rpartition(":")[0]
    package = name.partition(".")[0]
    root = file.parent if file else _root_of(sys.modules[package])
    files, waiting = set[Path](), [file] if file else _files_of(name, root)
    while waiting:
        if (path := waiting.pop()) not in files:
            files.add(path)
            for imported in _imported_by(path, root):
                top = imported.partition(".")[0]
                if top != "kwg" and (top == package or "site-packages" not in root.parts):
                    waiting += _files_of(imported, root)
    return root, sorted(files)


def fingerprint(reference: str) -> str:
    """A digest of a loaded plug-in's source."""
    return hashlib.sha256(b"\0".join(file.read_bytes() for file in sources(reference)[1])).hexdigest()


def _root_of(top: ModuleType) -> Path:
    return Path(next(iter(top.__path__)) if hasattr(top, "__path__") else vars(top).get("__file__") or "/").parent


def _files_of(name: str, root: Path) -> list[Path]:
    """The files below a folder that importing a module runs."""
    parts = name.split(".")
    stems = [root.joinpath(*parts[:depth]) for depth in range(1, len(parts) + 1)]
    paths = (Path(f"{stem}{ending}") for stem in stems for ending in ("/__init__.py", *all_suffixes()))
    return [path for path in paths if path.is_file()]


def _imported_by(file: Path, root: Path) -> list[str]:
    """What a file's import statements name, wherever in it they stand."""
    try:
        tree = ast.parse(file.read_bytes())
    except (OSError, ValueError, SyntaxError):
        return []
    names = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):
                base = resolve_name("." * node.level + (node.module or ""), ".".join(file.relative_to(root).parts[:-1]))
                names += [f"{base}.{alias.name}" for alias in node.names]
    return names


def _import(name: str) -> ModuleType:
    _look_in(Path.cwd())
    return import_module(name)


def _run_file(file: Path) -> ModuleType:
    _look_in(file.parent)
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


def _look_in(folder: Path) -> None:
    """Puts a folder behind the libraries, but before other plug-ins, which may have a helper of the same name."""
    _folders.add(folder)
    for other in _folders - {folder}:
        shared = {name for name in sys.modules if "." not in name and _files_of(name, other)}
        clashing = {name for name in shared if _files_of(name, folder) and _root_of(sys.modules[name]) == other}
        for name in [name for name in sys.modules if name.partition(".")[0] in clashing and name != "__main__"]:
            del sys.modules[name]
    libraries = [at + 1 for at, entry in enumerate(sys.path) if str(entry).endswith("-packages")] or [len(sys.path)]
    place = min([libraries[-1], *(at for at, entry in enumerate(sys.path) if Path(entry) in _folders)])
    sys.path[place:] = [str(folder), *(entry for entry in sys.path[place:] if entry != str(folder))]
