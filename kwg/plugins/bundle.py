"""A plug-in's source as it was at one moment, so that a worker runs that: after an edit, or without our disk."""

import atexit
import hashlib
import inspect
import os
import platform
import shutil
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from kwg.model import limits
from kwg.model.errors import InputError, KwgError
from kwg.plugins.fingerprint import DIGITS, digest, sources
from kwg.plugins.functions import is_installed
from kwg.plugins.references import file_of, forget, load_function, look_in, short

_COPY_PREFIX = "kwg-plug-ins-"
_served: dict[str, object] = {}  # by a module's relative path: the folder, source and data that it may have run with


@dataclass(frozen=True)
class Bundle:
    reference: str
    short_reference: str  # without a file's folder, which another system may not know how to take off
    digest: str
    root: str  # the folder that it is imported from. Not a Path, since one of Windows cannot be unpickled elsewhere
    files: tuple[tuple[str, bytes], ...]  # by path from there; none for an installed module
    data: tuple[tuple[str, str], ...] = ()  # the files that it reads: each one's full path, and its digest
    host: str = field(default_factory=platform.node)

    @property
    def identity(self) -> str:
        return f"{self.short_reference}@{self.digest}"

    @property
    def data_identity(self) -> str:
        return " ".join(f"{Path(path).name}@{its_digest}" for path, its_digest in self.data)

    def require_same_data(self) -> None:
        """A plug-in may open a data file by any path, so not even a copy makes it safe from an edit."""
        for path, its_digest in self.data:
            if Path(path).is_file() and _digest_of_file(Path(path)) != its_digest:
                raise KwgError(f"{path} is not as it was when the experiment began; run it again for the new data")

    def is_on_disk(self) -> bool:
        try:
            same = all(Path(self.root, name).read_bytes() == source for name, source in self.files)
        except OSError:
            return False
        return same and (self.host == platform.node() or not self.files)


def bundle_of(reference: str, data: Sequence[Path] = ()) -> Bundle:
    """Of a plug-in that is loaded. Its data files go with it if they lie within its folder, and are not too large."""
    root, source = sources(reference)
    digests = tuple((str(file), _digest_of_file(file)) for file in data)
    portable = (file for file in data if file.is_relative_to(root) and file.stat().st_size <= limits.FILE_BYTES)
    files = source | {file: file.read_bytes() for file in portable}
    shipped = tuple((file.relative_to(root).as_posix(), content) for file, content in files.items())
    importable = is_installed(root) and not file_of(reference)  # a study's file is elsewhere in another install
    its_digest = digest(source.values())
    return Bundle(reference, short(reference), its_digest, str(root), () if importable else shipped, digests)


def serve(bundles: Sequence[Bundle], *, copied: bool = False) -> list[str]:
    """Makes a worker import these bundles' source, and returns their references here.

    The plug-in's own folder serves while it is unchanged, since data files may lie there. Otherwise a copy does.
    """
    sys.path[:] = [entry for entry in sys.path if _COPY_PREFIX not in str(entry)]
    references, files = [], {}
    data = {file for bundle in bundles for file in bundle.data}
    for bundle in bundles:
        folder, file = Path(bundle.root), file_of(bundle.reference)
        if bundle.files and (copied or not bundle.is_on_disk()):
            sys.path.insert(0, str(folder := _copy_of(bundle)))
        elif bundle.files:
            look_in(folder)
        references.append(f"{folder}{os.sep}{bundle.short_reference}" if file else bundle.reference)
        modules = (file for file in bundle.files if inspect.getmodulename(file[0]))
        files.update({name: (folder, source, data) for name, source in modules})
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


def _digest_of_file(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:DIGITS]
    except OSError as error:
        raise InputError(f"{path}: it cannot be read ({error.strerror}); check its permissions") from None


@cache
def _copy_of(bundle: Bundle) -> Path:
    folder = Path(tempfile.mkdtemp(prefix=_COPY_PREFIX)).resolve()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for name, source in bundle.files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(source)
    return folder
