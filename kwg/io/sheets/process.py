"""The process that reads a workbook: it takes one on standard input, and pickles its sheets to standard output."""

import gc
import io
import pickle
import sys
import zipfile
from contextlib import suppress

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from kwg.io.sheets.sheet import Row, Sheet
from kwg.model import limits

MEMORY_BYTES = 800_000_000  # enough for a workbook within the limits; a damaged one may ask for any amount

Merged = list[tuple[int, int, int]]  # the first row of each merged cell, the row after it, and its column


def main() -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    gc.disable()
    pickle.dump(sheets_of(sys.stdin.buffer.read()), sys.stdout.buffer)


def sheets_of(data: bytes) -> list[Sheet]:
    grids, merged, hidden = _values(data)
    parts = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
    if parts is None:
        from kwg.io.sheets import xls

        xls.restore(data, grids)
    elif "xl/workbook.xml" in parts.namelist():
        from kwg.io.sheets import xlsx

        xlsx.restore(parts, grids)
    elif "content.xml" in parts.namelist():
        from kwg.io.sheets import ods

        merged = ods.restore(parts.read("content.xml"), grids)
    return [
        Sheet("", name, rows, hidden=name in hidden, merged=_fill_down(rows, merged[name]))
        for name, rows in grids.items()
    ]


def _values(data: bytes) -> tuple[dict[str, list[Row]], dict[str, Merged], set[str]]:
    workbook, room = CalamineWorkbook.from_filelike(io.BytesIO(data)), limits.TABLE_CELLS
    grids: dict[str, list[Row]] = {}
    merged, texts = {}, dict[str, str]()
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        last_row, last_column = sheet.end or (0, 0)
        room -= (last_row + 1) * (last_column + 1)
        if room < 0 or last_row >= limits.TABLE_ROWS:
            raise MemoryError
        grids[about.name] = sheet.to_python(skip_empty_area=False) if sheet.end else []
        for row in grids[about.name]:  # a text that stands many times is kept, and sent, once
            row[:] = [texts.setdefault(cell, cell) if type(cell) is str else cell for cell in row]
        merged[about.name] = [(top, bottom + 1, left) for (top, left), (bottom, _) in sheet.merged_cell_ranges or []]
    return grids, merged, {s.name for s in workbook.sheets_metadata if s.visible != SheetVisibleEnum.Visible}


def _fill_down(rows: list[Row], merged: Merged) -> frozenset[tuple[int, int]]:
    filled = set()
    for top, end, column in merged:
        for row in range(top + 1, min(end, len(rows))):
            rows[row][column : column + 1] = rows[top][column : column + 1]
            filled.add((row, column))
    return frozenset(filled)
