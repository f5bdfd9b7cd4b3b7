"""Loads a function from `package.module:function` or `file.py:function`. This runs the plug-in's code."""

import ast
import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import reduce
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path
from types import ModuleType
from typing import Any

from kwg.balancing.foreign import describe
from kwg.model.errors import InputError, suggest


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
    module = _run_file(file) if file else sys.modules[name]
    top = module if file else sys.modules[name.partition(".")[0]]
    is_package = hasattr(top, "__path__")
    home = Path(next(iter(top.__path__))) if is_package else Path(top.__file__ or "/").parent
    root = home.parent if is_package else home
    own = home if is_package and "site-packages" in root.parts else root
    parents = (name.rsplit(".", level)[0] for level in range(1, 0 if file else name.count(".") + 1))
    files, waiting = set[Path](), [module, *(sys.modules[parent] for parent in parents)]
    while waiting:
        module = waiting.pop()
        path = Path(getattr(module, "__file__", None) or "/")
        beside = path.is_relative_to(own) and "site-packages" not in path.parts[len(own.parts) :]
        if beside and path.is_file() and path not in files and module.__name__.partition(".")[0] != "kwg":
            files.add(path)
            waiting += _imported_by(module) if own.name != "site-packages" else []
    return root, sorted(files)


def fingerprint(reference: str) -> str:
    """A digest of a loaded plug-in's source."""
    return hashlib.sha256(b"\0".join(file.read_bytes() for file in sources(reference)[1])).hexdigest()


def _imported_by(module: ModuleType) -> list[ModuleType]:
    """The loaded modules that a module's import statements name."""
    try:
        tree = ast.parse(Path(str(module.__file__)).read_bytes())
    except (OSError, ValueError, SyntaxError):
        return []
    names = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):
                base = resolve_name("." * node.level + (node.module or ""), module.__package__)
                names += [base, *(f"{base}.{alias.name}" for alias in node.names)]
    return [sys.modules[name] for name in names if name in sys.modules]


def _import(name: str) -> ModuleType:
    _look_in(Path.cwd())
    return import_module(name)


def _run_file(file: Path) -> ModuleType:
    """Runs a file once for each content that it has had, so that an edit is never missed."""
    source = file.read_bytes()
    name = f"kwg_plugin_{hashlib.sha256(bytes(file) + source).hexdigest()[:16]}"
    if name not in sys.modules:
        _look_in(file.parent)
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(file)
        try:
            exec(compile(source, file, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def _look_in(folder: Path) -> None:
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
