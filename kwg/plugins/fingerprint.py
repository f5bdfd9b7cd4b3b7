"""The source files of a plug-in, and their digest."""

import hashlib
import sys
from collections.abc import Iterator
from pathlib import Path

from kwg.imports import files_of, imported_by, reachable, root_of
from kwg.plugins.references import file_of


def sources(reference: str) -> tuple[Path, list[Path]]:
    """The folder that a loaded plug-in is imported from; its file, and those that it imports from beside it."""
    file, name = file_of(reference), reference.rpartition(":")[0]
    package = name.partition(".")[0]
    root = file.parent if file else root_of(sys.modules[package])

    def imports_of(path: Path) -> Iterator[Path]:
        for imported in imported_by(path, root):
            top = imported.partition(".")[0]
            if top != "kwg" and (top == package or "site-packages" not in root.parts):
                yield from files_of(imported, root)

    return root, reachable([file] if file else files_of(name, root), imports_of)


def fingerprint(reference: str) -> str:
    """A digest of a loaded plug-in's source."""
    return hashlib.sha256(b"\0".join(file.read_bytes() for file in sources(reference)[1])).hexdigest()
