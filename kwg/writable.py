"""Finds out whether a folder can be written, by writing to it."""

import secrets
from contextlib import suppress
from pathlib import Path


def draft_in(folder: Path) -> Path:
    """A name that no file has."""
    return folder / f".{secrets.token_hex(6)}.part"


def require_writable(folder: Path) -> None:
    """Makes the folder, or raises OSError.

    `tempfile` would not do: on Windows it takes a refusal for a name in use, and tries two billion more.
    """
    folder.mkdir(parents=True, exist_ok=True)
    probe = draft_in(folder)
    try:
        probe.write_bytes(b"?")
    finally:
        with suppress(OSError):  # a virus scanner may be holding it
            probe.unlink()
