"""The process that reads a workbook: it takes one on standard input, and pickles its sheets to standard output."""

import gc
import io
import pickle
import sys
import zipfile
from contextlib import suppress

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from kwg.io.sheets import ods, xlsx
from kwg.io.sheets.markup import Archive
from kwg.io.sheets.sheet import Merged, Row, Sheet
from kwg.model import limits

MEMORY_BYTES = 800_000_000  # enough for a workbook within the limits; a damaged one may ask for any amount


def main() -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    gc.disable()
    pickle.dump(sheets_of(sys.stdin.buffer.read()), sys.stdout.buffer)


def sheets_of(data: bytes) -> list[Sheet]:
    grids, merged, hidden = _values(data)
    has_values_alone = from_1904 = False
    try:
        from_1904 = _restore(data, grids, merged)
    except MemoryError:
        raise
    except Exception:  # calamine also reads XLSB, and forgives more than xlrd or a parser of XML does
        has_values_alone = True
    return [
        Sheet(
            "",
            name,
            rows,
            hidden=name in hidden,
            merged=_fill_down(rows, merged[name]),
            has_values_alone=has_values_alone,
            from_1904=from_1904,
        )
        for name, rows in grids.items()
    ]


def _restore(data: bytes, grids: dict[str, list[Row]], merged: dict[str, Merged]) -> bool:
    """Puts back what calamine drops. Returns whether the workbook numbers its days from 1904."""
    if not data.startswith(b"PK"):
        from kwg.io.sheets import xls  # here, since xlrd takes a while to import

        return xls.restore(data, grids)
    if ods.CONTENT in (archive := Archive(zipfile.ZipFile(io.BytesIO(data)))):
        merged |= ods.restore(archive, grids)
        return False
    return xlsx.restore(archive, grids)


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
