"""Tables as a workbook. Every text is written as text, so that none can become a formula or a link."""

import datetime
import io
import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

from kwg.model.errors import KwgError, KwgWarning
from kwg.model.fields import printable

Cell = str | float | datetime.date | None
SheetContent = tuple[Sequence[str], Iterable[Sequence[Cell]]]

SHEET_ROWS = 1_048_575  # that Excel holds below the titles
CELL_CHARACTERS = 32_767  # that it holds in a cell, counted in UTF-16
FIRST_DAY = datetime.date(1900, 3, 1)  # that all spreadsheets hold as a date

_SHARES = ("Utilisation", "Group's utilisation", "Set-up share", "Group's set-up share")
_FORMATS = {
    "heading": {"bold": True, "bg_color": "#dde6f0", "bottom": 1, "text_wrap": True},
    "day": {"num_format": "yyyy-mm-dd"},
    "share": {"num_format": "0.0%"},
    "text": {"num_format": "@"},
}


def workbook_of(tables: dict[str, SheetContent]) -> bytes:
    """A sheet for each table. One with too many rows goes on in further sheets, such as "Work 2"."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        formats = {name: book.add_format(properties) for name, properties in _FORMATS.items()}
        for name, (titles, rows) in tables.items():
            body = list(rows)
            for number, first in enumerate(range(0, len(body) or 1, SHEET_ROWS), 1):
                sheet = book.add_worksheet(name if number == 1 else f"{name} {number}")
                _fill(sheet, titles, body[first : first + SHEET_ROWS], formats)
    return file.getvalue()


def _fill(sheet: Any, titles: Sequence[str], body: list[Sequence[Cell]], formats: dict[str, Any]) -> None:
    """With a frozen header and filters."""
    for column, title in enumerate(titles):
        cells = [row[column] for row in body]
        width = max([len(title) + 3, *(len(cell) for cell in cells if isinstance(cell, str))])
        is_text = bool(cells) and all(isinstance(cell, str) for cell in cells)
        style = formats["share"] if title in _SHARES else formats["text"] if is_text else None
        sheet.set_column(column, column, min(max(width, 10), 50) + 2, style)
        _write(sheet, 0, column, title, formats["heading"])
        for row, cell in enumerate(cells, 1):
            if cell is not None:
                _write(sheet, row, column, cell, formats["day"] if isinstance(cell, datetime.date) else None)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(body), len(titles) - 1)
    sheet.repeat_rows(0)
    sheet.fit_to_pages(1, 0)


def _write(sheet: Any, row: int, column: int, cell: str | float | datetime.date, style: Any = None) -> None:
    """XlsxWriter tells of a cell that it drops or cuts only by what it returns."""
    if isinstance(cell, datetime.date):
        fault = (
            sheet.write_datetime(row, column, cell, style)
            if cell >= FIRST_DAY
            else sheet.write_string(row, column, str(cell))
        )
    elif not isinstance(cell, str):
        fault = sheet.write_number(row, column, cell)
    elif (fitted := _fitted(text := printable(cell))) != text:
        message = f"{_place(sheet, row, column)} is cut short, since a cell holds {CELL_CHARACTERS:,} characters"
        warnings.warn(f"{message}; the report has the whole text", KwgWarning, stacklevel=2)
        fault = sheet.write_string(row, column, fitted, style)
    elif text.startswith("<r>") and text.endswith("</r>"):
        fault = sheet.write_rich_string(row, column, text[0], text[1], text[2:])  # else it is taken for markup
    else:
        fault = sheet.write_string(row, column, text, style)
    if fault:
        raise KwgError(f"{_place(sheet, row, column)} cannot be written: XlsxWriter returned {fault}")


def _fitted(text: str) -> str:
    encoded = text.encode("utf-16-le")
    if len(encoded) <= 2 * CELL_CHARACTERS:
        return text
    return encoded[: 2 * (CELL_CHARACTERS - 1)].decode("utf-16-le", errors="ignore") + "…"


def _place(sheet: Any, row: int, column: int) -> str:
    return f"cell {xl_rowcol_to_cell(row, column)} of the workbook's sheet {sheet.get_name()!r}"
