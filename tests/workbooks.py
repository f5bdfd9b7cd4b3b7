"""The same cells as XLSX, XLS or ODS, each by a library of its own."""

import datetime
from pathlib import Path

import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P
from tables import saved


def written(ending, rows):
    """A cell may be its value, its number format and what a spreadsheet shows for these."""
    if ending == "xlsx":
        return saved({"A": [[cell[:2] if isinstance(cell, tuple) else cell for cell in row] for row in rows]})
    cells = [[cell if isinstance(cell, tuple) else (cell, "General", cell) for cell in row] for row in rows]
    (_xls if ending == "xls" else _ods)(cells)
    return Path(f"table.{ending}")


def _xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("A")
    for r, row in enumerate(rows):
        for c, (value, code, _) in enumerate(row):
            days = value.total_seconds() / 86400 if isinstance(value, datetime.timedelta) else value
            sheet.write(r, c, days, xlwt.easyxf(num_format_str=code))
    book.save("table.xls")


def _ods(rows):
    book, table = OpenDocumentSpreadsheet(), Table(name="A")
    for row in rows:
        table.addElement(made := TableRow())
        for value, _, shown in row:
            if isinstance(value, datetime.timedelta):
                minutes, seconds = divmod(int(value.total_seconds()), 60)
                cell = TableCell(valuetype="time", timevalue=f"PT{minutes // 60:02}H{minutes % 60:02}M{seconds:02}S")
            elif isinstance(value, datetime.date):
                cell = TableCell(valuetype="date", datevalue=value.isoformat())
            else:
                cell = (
                    TableCell(valuetype="string")
                    if isinstance(value, str)
                    else TableCell(valuetype="float", value=value)
                )
            cell.addElement(P(text=str(shown)))
            made.addElement(cell)
    book.spreadsheet.addElement(table)
    book.save("table.ods")
