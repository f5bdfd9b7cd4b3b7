"""CSV and its kin as a sheet."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from operator import itemgetter

from kwg.io.sheets.sheet import HEADER_ROWS, Row, Sheet
from kwg.model import limits
from kwg.model.errors import InputError

_SAMPLE = 60_000  # characters in which the separator is looked for: enough for the rows down to the header
_SEPARATORS_TO_A_CELL = 3  # at most, on average. Beyond that, even one row could take too much memory
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_MARKUP = re.compile(r"\s*(<(\?xml|!doctype|!--|[a-z][\w:]*(\s+[\w:]+=|\s*>\s*<)|html|table)|mime-version:)", re.I)


def refuse_markup(data: bytes) -> None:
    """Many systems export a web page and call it .xls. It is told before its encoding can be in doubt."""
    start = data[:1000].replace(b"\0", b"").decode("ascii", "ignore")
    if _MARKUP.match(start) or re.search(r"(?is)<table\b.*<tr\b.*<t[dh]\b", start):
        raise InputError(
            "it holds HTML or XML, whatever its name; open it in a spreadsheet, and save it as XLSX or CSV"
        )


def delimited_sheet(file: str, text: str, likeness_to_header: Callable[[Row], int]) -> Sheet:
    """Takes the separator that a `sep=` line declares, or that yields the best header, or the most even rows."""

    def merit(separator: str) -> tuple[int, int, int, int]:
        lines = islice(io.StringIO(text[:_SAMPLE], newline=""), HEADER_ROWS)
        rows = [next(csv.reader([line], delimiter=separator, skipinitialspace=True), []) for line in lines]
        likeness = max(map(likeness_to_header, rows))
        even_rows = max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)
        return likeness if likeness > 1 else 0, even_rows, likeness, sum(map(len, rows))  # one word may be a heading's

    declared = re.match(r'"?sep=([,;\t|])"?\s', text, re.I)
    separator = declared[1] if declared else max(",;\t|", key=merit)
    if _is_too_large(text, separator):
        raise InputError(
            f"the table is too large; the limit is {limits.TABLE_ROWS:,} rows and {limits.TABLE_CELLS:,} cells"
        )
    return Sheet(file, None, _rows(text, separator), separator)


def _is_too_large(text: str, separator: str) -> bool:
    """Separators and ends of lines may stand within quotes too, so where they are many, the cells are counted."""
    separators, lines = text.count(separator), max(map(text.count, "\r\n"))
    if separators + lines <= limits.TABLE_CELLS and lines <= limits.TABLE_ROWS:
        return False
    if separators > _SEPARATORS_TO_A_CELL * limits.TABLE_CELLS:
        return True
    cells = 0
    with suppress(csv.Error):  # a quoted cell has no end
        for row, own in enumerate(csv.reader(map(itemgetter(0), _LINE.finditer(text)), delimiter=separator), 1):
            cells += len(own)
            if row > limits.TABLE_ROWS or cells > limits.TABLE_CELLS:
                return True
        return False
    return True


def _rows(text: str, separator: str) -> list[Row]:
    edge = rf"{re.escape(separator)}\r\n"
    # Without spaces after closing quotes, the strict reader complains only of quotes that would swallow cells.
    text = re.sub(rf'" +(?=[{edge}]|\Z)', '"', text)
    lone = len(re.findall(rf'"(?<![^{edge}]")(?![^{edge}])', text))
    if lone == text.count('"'):  # ditto marks, typed into a file that quotes nothing
        text = text.replace('"', '""""')
    rows: list[Row] = []
    try:
        for cells in csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True):
            if lone and any(_holds_rows(cell, separator) for cell in cells):
                raise csv.Error("a lone quotation mark takes in the next row")
            rows.append(cells)
    except csv.Error as error:
        remedy = "close the quotation mark, and double any that is part of a name"
        raise InputError(f"row {len(rows) + 1}: a quoted cell is broken ({error}); {remedy}") from None
    return rows


def _holds_rows(cell: str, separator: str) -> bool:
    """Whether it is all that lies between two ditto marks."""
    edges = (separator, "\r", "\n")
    return cell.startswith(edges) and cell.endswith(edges) and separator in cell and ("\n" in cell or "\r" in cell)
