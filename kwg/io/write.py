"""Writes files whole or not at all."""

import hashlib
import os
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from kwg.model.errors import BalancerError, InputError, KwgError
from kwg.writable import draft_in, require_writable

RETRIES, RETRY_SECONDS = 5, 0.05  # a lock that lasts longer is most likely a program that has the file open


def prepare_folder(folder: Path, names: Iterable[str], inputs: Iterable[Path | None] = ()) -> None:
    """Finds out before any work whether these files can be written, and that none of them is an input."""
    try:
        require_writable(folder)
    except OSError as error:
        raise InputError(f"{folder}: this folder cannot be written ({error.strerror}); choose another --out") from None
    sources = [source for source in inputs if source is not None and source.exists()]
    for target in (folder / name for name in names):
        if target.is_dir():
            raise InputError(f"{target}: a folder stands where a file is to be written; choose another --out")
        if target.exists() and any(map(target.samefile, sources)):
            raise InputError(f"{target}: this input would be overwritten; choose another --out")


def write_files(contents: Mapping[Path, str | bytes], *, before_replacing: Callable[[], None] = lambda: None) -> None:
    """Replaces no file until all are safely on the disk, so that a full disk damages no earlier result."""
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts[path] = draft_in(path.parent)
            with drafts[path].open("xb") as file:
                file.write(encoded(content))
                file.flush()
                os.fsync(file.fileno())
        before_replacing()
        for path, draft in drafts.items():
            _replace(draft, path)
    except OSError as error:
        remedy = "free some space, close the file in other programs, or choose another place"
        raise KwgError(f"{path}: it cannot be written ({error.strerror}); {remedy}") from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
    for folder in {path.parent for path in contents}:
        _sync(folder)


def encoded(content: str | bytes) -> bytes:
    """As it is written. A lone surrogate becomes an escape, which JSON reads back."""
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content


def content_of(path: Path) -> bytes | None:
    """None if it cannot be read."""
    with suppress(OSError):
        return path.read_bytes()
    return None


def _replace(draft: Path, path: Path) -> None:
    """On Windows, whoever reads either file locks it for a moment, as virus scanners do."""
    for _ in range(RETRIES):
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(RETRY_SECONDS)
    draft.replace(path)


def _sync(folder: Path) -> None:
    """So that its new names outlast a power cut. Windows cannot open a folder for that."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def save_failed_section(error: BalancerError, folder: Path | None = None) -> None:
    """Saves the section that a balancer failed on, in the folder or else among the temporary files."""
    if error.section is None:
        return
    text = error.section.to_json()
    name = f"failed-section-{hashlib.sha256(text.encode()).hexdigest()[:8]}.json"
    with suppress(KwgError, OSError):
        path = (folder or Path(tempfile.gettempdir())) / name
        write_files({path: text})
        error.path = path
