"""The source files of a plug-in, and the digest of its code."""

import hashlib
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

from kwg.imports import files_of, imported_by, reachable, root_of
from kwg.plugins.functions import (
    definition_of,
    is_installed,
    is_plain,
    is_users_function,
    nested_code,
    reachable_from,
    reference_to,
)
from kwg.plugins.references import file_of

DIGITS = 16  # of a SHA-256: too many for two plug-ins to meet by chance


def sources(reference: str) -> tuple[Path, dict[Path, bytes]]:
    """The folder that a loaded plug-in is imported from; its file, and those that it imports from beside it."""
    file, name = file_of(reference), reference.rpartition(":")[0]
    package = name.partition(".")[0]
    root = file.parent if file else root_of(sys.modules.get(package) or sys.modules[name])

    def imports_of(path: Path) -> Iterator[Path]:
        for imported in imported_by(path, root):
            top = imported.partition(".")[0]
            if top != "kwg" and (top == package or not is_installed(root)):
                yield from files_of(imported, root)

    files = reachable([file] if file else files_of(name, root), imports_of)
    return root, {path: path.read_bytes() for path in files if path.is_file()}


def sources_of(function: Callable[..., Any], reference: str | None) -> dict[Path, bytes]:
    """Its sources, by the reference that it was loaded by or else by its module. In a notebook it has none."""
    reference = reference or reference_to(definition_of(function))
    return sources(reference)[1] if reference else {}


def digest(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:DIGITS]


def digest_of(function: Callable[..., Any], reference: str | None) -> str:
    """Of its source, and of whatever that does not settle: code that is in no file or no longer, a partial's values."""
    files = sources_of(function, reference)
    parts = list(_parts(function))
    written: set[CodeType] = set()
    for file in {Path(part.co_filename) for part in parts if isinstance(part, CodeType)} & files.keys():
        with suppress(SyntaxError, ValueError):
            written.update(nested_code(compile(files[file], file, "exec", dont_inherit=True)))
    if "<" in definition_of(function).__qualname__:  # a lambda's name does not tell it from the file's others
        written.clear()
    unsettled = [_described(part) for part in parts if not (isinstance(part, CodeType) and part in written)]
    return digest([*files.values(), *(text.encode(errors="backslashreplace") for text in unsettled)])


def _parts(function: Callable[..., Any]) -> Iterator[object]:
    """The code of the user's that a callable can reach by name, and the plain values that a partial binds."""
    for value in reachable_from(function, callees_first=False):
        if isinstance(value, partial):
            yield from (item for item in [*enumerate(value.args), *value.keywords.items()] if is_plain(item[1]))
        elif isinstance(value, FunctionType) and is_users_function(value):
            yield value.__code__


def _described(part: object) -> str:
    """Without file names, line numbers or anything else that differs between two processes."""
    if isinstance(part, CodeType):
        return repr((part.co_code, part.co_names, [_described(constant) for constant in part.co_consts]))
    return repr(sorted(map(repr, part)) if isinstance(part, frozenset) else part)
