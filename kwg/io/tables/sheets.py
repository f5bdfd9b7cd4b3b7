"""Delimited text and workbooks as sheets of cells."""

import csv
import io
import pickle
import re
import subprocess
import sys
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from kwg.model import limits
from kwg.model.errors import InputError

Row = list[Any]  # of text, numbers, dates and durations; "" is an empty cell
HEADER_ROWS = 100  # the header is looked for in so many
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_WORKBOOK_SECONDS = 60  # far more than a workbook within the limits takes
_SAMPLE = 60_000  # characters in which the separator is looked for: enough for the rows down to the header


@dataclass(frozen=True)
class Sheet:
    name: str | None
    rows: list[Row]
    separator: str | None = None
    hidden: bool = False

    def place(self, row: int, column: int | None = None, header: str = "") -> str:
        """Such as: sheet 'plan', row 5, column D ('time'). The arguments count from 0."""
        place = f"sheet {self.name!r}, row {row + 1}" if self.name else f"row {row + 1}"
        return place if column is None else f"{place}, column {letters(column)} ({header!r})"


def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def delimited_sheet(text: str, likeness_to_header: Callable[[Row], int]) -> Sheet:
    """Takes the separator that a `sep=` line declares, or else the one that yields the best header."""
    if sum(map(text.count, ",;\t|")) > limits.TABLE_CELLS or max(map(text.count, "\r\n")) > limits.TABLE_ROWS:
        raise InputError(
            f"the table is too large; the limit is {limits.TABLE_ROWS:,} rows and {limits.TABLE_CELLS:,} cells"
        )

    def merit(separator: str) -> tuple[int, int]:
        lines = islice(io.StringIO(text[:_SAMPLE], newline=""), HEADER_ROWS)
        rows = [next(csv.reader([line], delimiter=separator, skipinitialspace=True), []) for line in lines]
        return max(map(likeness_to_header, rows)), sum(map(len, rows))

    declared = re.match(r'"?sep=([,;\t|])"?\s', text, re.I)
    separator = declared[1] if declared else max(",;\t|", key=merit)
    # Without spaces after closing quotes, the strict reader complains only of quotes that would swallow cells.
    text = re.sub(rf'" +(?=[{re.escape(separator)}\r\n]|\Z)', '"', text)
    rows: list[Row] = []
    try:
        rows.extend(csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error as error:
        remedy = "close the quotation mark, and double any that is part of a name"
        raise InputError(f"row {len(rows) + 1}: a quoted cell is broken ({error}); {remedy}") from None
    return Sheet(None, rows, separator)


def workbook_sheets(data: bytes) -> list[Sheet]:
    """Reads in a process of its own, with a cap on memory: a damaged workbook can abort the reader."""
    damaged = "it is not a readable XLSX, XLS or ODS workbook{}; save it again without a password, or export CSV"
    too_large = (
        f"the workbook is too large; the limits are {limits.UNPACKED_BYTES // 10**6} MB unpacked, "
        f"{limits.TABLE_ROWS:,} rows and {limits.TABLE_CELLS:,} cells, so delete stray cells and unused sheets"
    )
    if data.startswith(_ZIP):
        try:
            members = zipfile.ZipFile(io.BytesIO(data)).infolist()
        except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
            raise InputError(damaged.format(f" ({error})")) from None
        if sum(member.file_size for member in members) > limits.UNPACKED_BYTES:
            raise InputError(too_large)
    command = [sys.executable, "-P", str(Path(__file__).with_name("workbook_process.py"))]
    try:
        arguments = [str(limits.TABLE_ROWS), str(limits.TABLE_CELLS)]
        done = subprocess.run(command + arguments, input=data, capture_output=True, timeout=_WORKBOOK_SECONDS)
    except subprocess.TimeoutExpired:
        raise InputError(too_large) from None
    if done.returncode:
        cause = (done.stderr.decode(errors="replace").strip().splitlines() or ["the reader stopped"])[-1]
        raise InputError(
            too_large if re.search(b"(?i)memory|limit exceeded", done.stderr) else damaged.format(f" ({cause[:100]})")
        )
    return [Sheet(name, rows, hidden=hidden) for name, rows, hidden in pickle.loads(done.stdout)]
