"""A plug-in's source as it was at one moment, so that a worker runs that: after an edit, or without our disk."""

import atexit
import os
import platform
import shutil
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from kwg.model.errors import KwgError
from kwg.plugins.fingerprint import digest, sources
from kwg.plugins.functions import is_installed
from kwg.plugins.references import file_of, forget, load_function, look_in, short

_COPY_PREFIX = "kwg-plug-ins-"
_served: dict[str, tuple[Path, bytes]] = {}  # by relative path, the folder and source that this process may have run


@dataclass(frozen=True)
class Bundle:
    reference: str
    short_reference: str  # without a file's folder, which another system may not know how to take off
    digest: str
    root: str  # the folder that it is imported from. Not a Path, since one of Windows cannot be unpickled elsewhere
    files: tuple[tuple[str, bytes], ...]  # by path from there; none for an installed module
    host: str = field(default_factory=platform.node)

    @property
    def identity(self) -> str:
        return f"{self.short_reference}@{self.digest}"

    def is_on_disk(self) -> bool:
        try:
            same = all(Path(self.root, name).read_bytes() == source for name, source in self.files)
        except OSError:
            return False
        return same and (self.host == platform.node() or not self.files)


def bundle_of(reference: str) -> Bundle:
    """Of a plug-in that is loaded."""
    root, files = sources(reference)
    shipped = ((file.relative_to(root).as_posix(), source) for file, source in files.items())
    importable = is_installed(root) and not file_of(reference)  # a study's file is elsewhere in another install
    return Bundle(reference, short(reference), digest(files.values()), str(root), () if importable else tuple(shipped))


def serve(bundles: Sequence[Bundle], *, copied: bool = False) -> list[str]:
    """Makes a worker import these bundles' source, and returns their references here.

    The plug-in's own folder serves while it is unchanged, since data files may lie there. Otherwise a copy does.
    """
    sys.path[:] = [entry for entry in sys.path if _COPY_PREFIX not in str(entry)]
    references, files = [], {}
    for bundle in bundles:
        folder, file = Path(bundle.root), file_of(bundle.reference)
        if bundle.files and (copied or not bundle.is_on_disk()):
            sys.path.insert(0, str(folder := _copy_of(bundle)))
        elif bundle.files:
            look_in(folder)
        references.append(f"{folder}{os.sep}{bundle.short_reference}" if file else bundle.reference)
        files.update({name: (folder, source) for name, source in bundle.files})
    if any(_served.get(name, version) != version for name, version in files.items()):
        forget({name.partition("/")[0].partition(".")[0] for name in _served})
        _served.clear()
    _served.update(files)
    return references


@cache
def require_digest(reference: str, expected: str) -> None:
    """An installed plug-in is not sent, and a module of the worker's own may hide one that is."""
    load_function(reference)
    if digest(sources(reference)[1].values()) != expected:
        raise KwgError(f"the worker has another source of {short(reference)} than the runner; make them the same")


@cache
def _copy_of(bundle: Bundle) -> Path:
    folder = Path(tempfile.mkdtemp(prefix=_COPY_PREFIX)).resolve()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for name, source in bundle.files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(source)
    return folder
