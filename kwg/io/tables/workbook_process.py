"""A script: takes a workbook on standard input, and pickles its sheets' cells to standard output.

Its arguments are the most rows and cells. It imports nothing of ours, so that it starts at once.
"""

import io
import pickle
import re
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

MEMORY_BYTES = 450_000_000  # enough for a workbook within the limits; a damaged one may ask for any amount
Rows = list[list[Any]]

_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*?)(?<!/)>(.*?)</(?:\w+:)?c>", re.S)
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)<")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def sheets(data: bytes, most_rows: int, most_cells: int) -> Iterator[tuple[str, Rows, bool]]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    parts = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        last_row, last_column = sheet.end or (0, 0)
        most_cells -= (last_row + 1) * (last_column + 1)
        if most_cells < 0 or last_row >= most_rows:
            raise MemoryError
        rows: Rows = sheet.to_python(skip_empty_area=False) if sheet.end else []
        if parts and "xl/workbook.xml" in parts.namelist():
            _restore_from_xlsx(rows, parts, about.name)
        elif parts and "content.xml" in parts.namelist():
            _restore_from_ods(rows, parts.read("content.xml"), about.name)
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
            _fill_down(rows, top, bottom + 1, left)
        yield about.name, rows, about.visible != SheetVisibleEnum.Visible


def _fill_down(rows: Rows, top: int, end: int, column: int) -> None:
    for row in rows[top + 1 : end]:
        row[column : column + 1] = rows[top][column : column + 1]


def _restore_from_ods(rows: Rows, xml: bytes, name: str) -> None:
    """Here calamine tells of no merged cells, and drops errors and leading zeros too."""
    if not re.search(rb'rows-spanned="(?!1")|p>(0\d+<|#)', xml):
        return
    row, table = 0, None
    for event, element in ElementTree.iterparse(io.BytesIO(xml), ("start", "end")):
        if event == "start" and element.tag == f"{_TABLE}table":
            table = element.get(f"{_TABLE}name")
        elif event == "end" and element.tag == f"{_TABLE}table-row":
            if table == name:
                repeats = _count(element, "rows-repeated")
                _restore_ods_row(rows, row, repeats, element)
                row += repeats
            element.clear()


def _restore_ods_row(rows: Rows, top: int, repeats: int, cells: ElementTree.Element) -> None:
    left = 0
    for cell in cells:
        right, shown = left + _count(cell, "columns-repeated"), cell.findtext("{*}p", "")
        if re.fullmatch(r"0\d+|#[A-Z].*", shown):
            for row in rows[top : top + repeats]:
                row[left:right] = [shown] * len(row[left:right])
        _fill_down(rows, top, top + _count(cell, "rows-spanned"), left)
        left = right


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _restore_from_xlsx(rows: Rows, parts: zipfile.ZipFile, name: str) -> None:
    """calamine gives an empty cell for an error or an uncalculated formula, and 417 for a cell that shows 00417."""
    widths, xml = _padded_styles(parts), parts.read(_part_of(parts, name))
    if not (widths or b't="e"' in xml or _FORMULA.search(xml)):
        return
    for match in _CELL.finditer(xml):
        attributes, value = dict(re.findall(rb'(\w+)="([^"]*)"', match[1])), _VALUE.search(match[2])
        if attributes.get(b"t") == b"e":
            shown = value[1].decode() if value else "#N/A"
        elif _FORMULA.search(match[2]) and not value and attributes.get(b"t") != b"str":
            shown = "#UNCALCULATED"
        elif value and value[1].isdigit() and attributes.get(b"t", b"n") == b"n" and attributes.get(b"s") in widths:
            shown = value[1].decode().zfill(widths[attributes[b"s"]])
        else:
            continue
        if at := re.fullmatch(rb"([A-Z]+)(\d+)", attributes.get(b"r", b"")):
            column = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(at[1]))) - 1
            with suppress(IndexError):
                rows[int(at[2]) - 1][column] = shown


def _part_of(parts: zipfile.ZipFile, name: str) -> str:
    entries = ElementTree.fromstring(parts.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    link = next(
        value for entry in entries if entry.get("name") == name for key, value in entry.items() if key.endswith("}id")
    )
    links = ElementTree.fromstring(parts.read("xl/_rels/workbook.xml.rels"))
    target = next(entry.attrib["Target"] for entry in links if entry.get("Id") == link)
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _padded_styles(parts: zipfile.ZipFile) -> dict[bytes, int]:
    """By style, the width of each number format that is all zeros."""
    if "xl/styles.xml" not in parts.namelist():
        return {}
    styles = ElementTree.fromstring(parts.read("xl/styles.xml"))
    codes = {entry.get("numFmtId"): entry.get("formatCode", "") for entry in styles.iterfind(".//{*}numFmt")}
    used = (codes.get(style.get("numFmtId"), "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(number).encode(): len(code) for number, code in enumerate(used) if re.fullmatch("00+", code)}


if __name__ == "__main__":
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    pickle.dump(list(sheets(sys.stdin.buffer.read(), int(sys.argv[1]), int(sys.argv[2]))), sys.stdout.buffer)
