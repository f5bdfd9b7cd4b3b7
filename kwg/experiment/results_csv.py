"""results.csv, in which no text is a formula to a spreadsheet, and its reader."""

import csv
import io
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from kwg.experiment import course
from kwg.experiment.store import TABLE
from kwg.io.read import PathLike, faults_in
from kwg.model.errors import InputError
from kwg.model.fields import require_format
from kwg.model.version import FORMAT

RunRow = dict[str, Any]

_FIRST = ["instance", "method", "seed", "status", "value", "lower_bound", "gap_to_best", "gap_to_bound", "seconds"]
_LAST = ["error", "instance_file", "answer_file", "host", "version", "format"]
_TEXT = ("instance", "method", "group", "like", "error", "host")  # even where it looks like a number
# Where a spreadsheet may see a formula start: in some countries it splits lines at semicolons, whatever the quotes.
_START, _SIGN = r'((?:^|[;\t\r\n])[\s"]*)', r"(?='*[=+\-@])"


def results_csv(rows: list[RunRow]) -> str:
    middle = (key for row in rows for key in row if key not in _LAST)
    titles = list(dict.fromkeys([*_FIRST, *course.COLUMNS, "lateness", *middle, *_LAST]))
    return _line(titles) + "".join(_line(map(row.get, titles)) for row in rows)


def read_results(path: PathLike) -> list[RunRow]:
    """Reads an experiment's results.csv, or that of a folder: a dict for each run, ready for `pandas.DataFrame`.

    Names are as they were typed, numbers are numbers, and an empty cell is None.
    """
    file = Path(path, TABLE) if Path(path).is_dir() else Path(path)
    with faults_in(file):
        try:
            rows = _rows(file)
        except OSError as error:
            raise InputError(f"it cannot be read ({error.strerror}); `kwg report` makes it from its folder") from None
        except (ValueError, csv.Error):
            raise InputError("it is not as `kwg run` wrote it; `kwg report` makes it again from its folder") from None
        require_format(max((row["format"] for row in rows), default=FORMAT))
    return rows


def _rows(file: Path) -> list[RunRow]:
    """Raises ValueError unless it has our columns, and every line fills them."""
    with file.open(encoding="utf-8-sig", newline="") as text:
        filled = (line for line in csv.reader(text) if "".join(line).strip())
        titles, *lines = ([re.sub(f"{_START}'{_SIGN}", r"\1", cell) for cell in line] for line in filled)
    rows = [{title: _value(title, cell) for title, cell in zip(titles, line, strict=True) if title} for line in lines]
    if not {*_FIRST, "format"} <= set(titles) or not all(isinstance(row["format"], int) for row in rows):
        raise ValueError
    return [row | {"lateness": row.get("lateness")} for row in rows]  # which earlier releases did not write


def _line(cells: Iterable[object]) -> str:
    """An apostrophe goes before what could start a formula, and before what would be taken for such an apostrophe."""
    file = io.StringIO()  # with csv's own line ending, since it quotes only the characters of that
    csv.writer(file).writerow(re.sub(_START + _SIGN, r"\1'", c) if isinstance(c, str) else c for c in cells)
    return file.getvalue().removesuffix("\r\n") + "\n"


def _value(title: str, cell: str) -> object:
    if title in _TEXT or not cell:
        return cell or None
    for kind in (int, float):
        with suppress(ValueError):
            return kind(cell)
    return {"True": True, "False": False}.get(cell, cell)
