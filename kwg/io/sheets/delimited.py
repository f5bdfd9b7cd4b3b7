"""CSV and its kin as a sheet."""

import csv
import io
import re
from collections.abc import Callable
from itertools import islice

from kwg.io.sheets.sheet import HEADER_ROWS, Row, Sheet
from kwg.model import limits
from kwg.model.errors import InputError

_SAMPLE = 60_000  # characters in which the separator is looked for: enough for the rows down to the header
_MARKUP = re.compile(r"\s*(<(\?xml|!doctype|!--|[a-z][\w:]*(\s+[\w:]+=|\s*>\s*<)|html|table)|mime-version:)", re.I)


def refuse_markup(data: bytes) -> None:
    """Many systems export a web page and call it .xls. It is told before its encoding can be in doubt."""
    start = data[:1000].replace(b"\0", b"").decode("ascii", "ignore")
    if _MARKUP.match(start) or re.search(r"(?is)<table\b.*<tr\b.*<t[dh]\b", start):
        raise InputError(
            "it holds HTML or XML, whatever its name; open it in a spreadsheet, and save it as XLSX or CSV"
        )


def delimited_sheet(file: str, text: str, likeness_to_header: Callable[[Row], int]) -> Sheet:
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
    return Sheet(file, None, _rows(text, separator), separator)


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
