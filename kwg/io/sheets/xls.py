"""What calamine drops from an XLS workbook: errors and number formats."""

import io

import xlrd

from kwg.io.sheets.number_formats import number_format
from kwg.io.sheets.sheet import Row


def restore(data: bytes, sheets: dict[str, list[Row]]) -> bool:
    """Returns whether the workbook numbers its days from 1904."""
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ignore_workbook_corruption=True, logfile=io.StringIO()
    )
    formats = [number_format(book.format_map[style.format_key].format_str or "") for style in book.xf_list]
    for sheet in book.sheets():
        for row, cells in enumerate(sheets.get(sheet.name, [])[: sheet.nrows]):
            for column, kind in enumerate(sheet.row_types(row)[: len(cells)]):
                if kind == xlrd.XL_CELL_ERROR:
                    cells[column] = xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#N/A")
                elif kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE) and (
                    found := formats[sheet.cell_xf_index(row, column)]
                ):
                    cells[column] = found.applied_to(cells[column])
    return bool(book.datemode)
