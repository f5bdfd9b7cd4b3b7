"""A plug-in with its source, so that results can be tied to it and a worker without our disk can run it."""

import atexit
import importlib
import shutil
import sys
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from kwg.model.errors import KwgError
from kwg.plugins.fingerprint import fingerprint, sources
from kwg.plugins.references import file_of, load_function


@dataclass(frozen=True)
class Bundle:
    reference: str
    digest: str
    files: tuple[tuple[str, bytes], ...]  # by path from the folder that it is imported from; none if it is installed

    @property
    def identity(self) -> str:
        file = file_of(self.reference)
        name = f"{file.name}:{self.reference.rpartition(':')[2]}" if file else self.reference
        return f"{name}@{self.digest[:16]}"

    def reference_here(self, *, remote: bool) -> str:
        """A reference to the very source that the run was planned with."""
        reference = self.reference
        if remote and self.files:
            folder, file = _unpacked(self), file_of(reference)
            reference = f"{folder / file.name}:{reference.rpartition(':')[2]}" if file else reference
        if _digest_here(reference, self.digest) != self.digest:
            raise KwgError(f"the worker has another source of {self.reference} than the runner; make them the same")
        return reference


def bundle_of(reference: str) -> Bundle:
    load_function(reference)
    root, files = sources(reference)
    shipped = (
        ()
        if "site-packages" in root.parts
        else tuple((file.relative_to(root).as_posix(), file.read_bytes()) for file in files)
    )
    return Bundle(reference, fingerprint(reference), shipped)


@cache
def _digest_here(reference: str, _expected: str) -> str:
    load_function(reference)
    return fingerprint(reference)


@cache
def _store() -> Path:
    folder = Path(tempfile.mkdtemp(prefix="kwg-plug-ins-")).resolve()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def _unpacked(code: Bundle) -> Path:
    """A worker outlives experiments, so modules that came with another plug-in are forgotten first."""
    folder = _store() / code.digest[:16]
    if sys.path[0] != str(folder):
        for name, module in list(sys.modules.items()):
            if str(vars(module).get("__file__")).startswith(str(_store())):
                del sys.modules[name]
        sys.path[:] = [str(folder), *(entry for entry in sys.path if not entry.startswith(str(_store())))]
        for name, source in code.files:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(source)
        importlib.invalidate_caches()
    return folder
