"""Which source files a module imports, found without running any. The kernel cache and plug-ins' digests use it."""

import ast
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from importlib.machinery import all_suffixes
from importlib.util import resolve_name
from pathlib import Path
from types import ModuleType


def root_of(top: ModuleType) -> Path:
    """The folder that a top-level module or package was imported from."""
    return Path(next(iter(top.__path__)) if hasattr(top, "__path__") else vars(top).get("__file__") or "/").parent


def files_of(name: str, root: Path) -> list[Path]:
    """The files below a folder that importing a module runs."""
    parts = name.split(".")
    stems = [root.joinpath(*parts[:depth]) for depth in range(1, len(parts) + 1)]
    paths = (f"{stem}{ending}" for stem in stems for ending in ("/__init__.py", *all_suffixes()))
    return [Path(path) for path in paths if os.path.isfile(path)]  # noqa: PTH113 - a Path for each would slow every start


def imported_by(file: Path, root: Path) -> list[str]:
    """What a file's import statements name, wherever in it they stand."""
    try:
        tree = ast.parse(file.read_bytes())
    except (OSError, ValueError, SyntaxError):
        return []
    names = []
    for node in _statements(tree):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):
                base = resolve_name("." * node.level + (node.module or ""), ".".join(file.relative_to(root).parts[:-1]))
                names += [f"{base}.{alias.name}" for alias in node.names]
    return names


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """All within a node. Walking expressions too, where no import can stand, would slow every start."""
    for block in ("body", "orelse", "finalbody", "handlers", "cases"):
        for statement in getattr(node, block, ()):
            yield statement
            yield from _statements(statement)


def reachable(files: Iterable[Path], imports_of: Callable[[Path], Iterable[Path]]) -> list[Path]:
    """These files and all that they import, however indirectly, in a fixed order."""
    found, waiting = set[Path](), list(files)
    while waiting:
        if (file := waiting.pop()) not in found:
            found.add(file)
            waiting += imports_of(file)
    return sorted(found)
