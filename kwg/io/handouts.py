"""Files for people to open, which are made from a stored result. Another program may well have one locked."""

import itertools
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from kwg.io.write import write_files
from kwg.model.errors import KwgError

Maker = Callable[[], str | bytes]

_MARK = ".DO-NOT-USE.txt"  # ends the name of a note that stands beside a hand-out
_NOTE = "{} could not be replaced, and may show an earlier result.\nClose it, and run `kwg report` on this folder.\n"


class HandedOut(NamedTuple):
    written: dict[Path, Path]  # for each that was wanted and could be made, where it is
    faults: list[str]


def hand_out(makers: Mapping[Path, Maker]) -> HandedOut:
    """Writes each on its own, so that one that fails costs no other. A locked one goes under another name."""
    done = HandedOut({}, [])
    for path, make in makers.items():
        try:
            done.written[path] = _written(path, make())
        except Exception as error:
            cause = error if isinstance(error, KwgError) else f"{type(error).__name__}: {error}"
            done.faults.append(f"{path} could not be made: {' '.join(str(cause).split())[:300]}")
            _mark(path)
        else:
            withdraw(path, but=done.written[path])
    return done


def withdraw(path: Path, but: Path | None = None) -> None:
    """Removes a hand-out under all of its names. One that will not go is marked."""
    for file in _names_in_use(path):
        try:
            if file != but:
                file.unlink(missing_ok=True)
            _note_of(file).unlink(missing_ok=True)
        except OSError:
            _mark(file)


def marked(folder: Path) -> list[Path]:
    """The hand-outs in a folder that are not to be used."""
    files = (note.with_name(note.name.removesuffix(_MARK)) for note in sorted(folder.glob(f"*{_MARK}")))
    return [file for file in files if file.exists()]


def _written(path: Path, content: str | bytes) -> Path:
    with suppress(KwgError):
        write_files({path: content})
        return path
    others = (path.with_name(f"{path.stem}.new-{number}{path.suffix}") for number in itertools.count(1))
    write_files({(other := next(other for other in others if not other.exists())): content})
    return other


def _names_in_use(path: Path) -> set[Path]:
    """Also of those that have left only their note."""
    ours = re.compile(rf"{re.escape(path.stem)}\.new-\d+{re.escape(path.suffix)}")
    names = (file.name.removesuffix(_MARK) for file in path.parent.glob("*.new-*"))
    return {path, *map(path.with_name, filter(ours.fullmatch, names))}


def _mark(file: Path) -> None:
    with suppress(KwgError, OSError):
        if file.exists():
            write_files({_note_of(file): _NOTE.format(file.name)})


def _note_of(file: Path) -> Path:
    return file.with_name(file.name + _MARK)
