"""Tells a table's data from the other rows below its header: totals, notes and repeated headers."""

import re
from collections.abc import Container, Iterable, Sequence
from typing import Any

from kwg.io.sheets.sheet import Row
from kwg.io.tables.account import Account
from kwg.io.tables.cells.text import text_of
from kwg.io.tables.cells.words import TOTALS, plain, total_of
from kwg.io.tables.columns.headers import Header
from kwg.model import limits
from kwg.model.errors import InputError

Cells = dict[str, Any]  # of one row, by role

_TELLING = ("process", "forecast", "operation", "time", "count", "unit")
_OTHER_ROWS = 1000  # titles, totals and notes, which do not count against the limit on steps
_TOTAL = re.compile(rf"\b(?:{TOTALS})\b")
_SUMMED = {"", "time", "operations", "steps", "czas", "operacji", "operacje"}
_SUMMED_ENTRIES = {*_SUMMED, "demand", "orders", "pieces", "qty", "quantity", "all", "koncowa", "hours", "minutes"}
_PAGE = re.compile(r"(?:page|strona|seite) \d+(?: ?(?:of|z|von|/) ?\d+)?")


def picked(header: Header, cells: Row, columns: Iterable[tuple[str, int]]) -> Cells:
    width = len(cells)
    found = {
        role: cell if c < width and (type(cell := cells[c]) is not str or cell.strip()) else "" for role, c in columns
    }
    if header.periods:
        periods = tuple(cells[c] if c < width and str(cells[c]).strip() else "" for c in header.periods)
        found["forecast"] = periods if any(cell != "" for cell in periods) else ""
    return found


def step_rows(header: Header, account: Account) -> list[int]:
    """Of a table with one step a row."""
    sheet, columns = header.sheet, [(role, header.columns[role]) for role in _TELLING if role in header.columns]
    if len(sheet.rows) > limits.STEPS and sum(map(any, sheet.rows)) > limits.STEPS + _OTHER_ROWS:
        raise InputError(f"{sheet.file}: the table has too many routing steps; the limit is {limits.STEPS:,}")
    no_data = [picked(header, cells, columns) for cells in ([], *sheet.rows[header.row : header.body])]
    operation, process = header.columns["operation"], header.columns["process"]
    names = set(filter(_is_surely_a_name, header.values(operation))) - {cells["operation"] for cells in no_data}
    usual = {cell for cell in names if not text_of(cell).strip("-: ").isdigit()}
    rows, skipped, above = [], [], ""
    for row in range(header.body, len(sheet.rows)):
        if sheet.cell(row, operation) not in usual:
            cells, *below = (picked(header, own, columns) for own in sheet.rows[row : row + 2])
            if cells in no_data:
                continue
            is_other = _is_total(cells, sheet.rows[row], above) or _is_note(cells.values())
            if is_other and not _heads_steps(cells, below):
                skipped.append(row)
                continue
        rows.append(row)
        above = sheet.cell(row, process) or above
    telling = [(role, column) for role, column in columns if not (role == "operation" and header.is_one_stage)]
    while rows and _is_footer(picked(header, sheet.rows[rows[-1]], telling)):
        skipped.append(rows.pop())
    account.note_rows("skipped as totals or notes", skipped)
    return rows


def entry_rows(header: Header, values: Sequence[int], known: Container[str] = ()) -> tuple[list[int], list[int]]:
    """Of a table whose rows each stand alone, with `values` beside a process: its rows, and its totals and notes."""
    sheet, columns = header.sheet, [header.columns["process"], *values]
    no_data = [[""] * len(columns), *([sheet.cell(r, c) for c in columns] for r in range(header.row, header.body))]
    rows, skipped, seen, usual = [], [], set(_SUMMED_ENTRIES), set[str]()
    for row in range(header.body, len(sheet.rows)):
        if (name := text_of(sheet.cell(row, columns[0]))) in usual:
            rows.append(row)
            continue
        cells = [cell if str(cell := sheet.cell(row, column)).strip() else "" for column in columns]
        if cells in no_data:
            continue
        if name not in known and (_is_note(cells) or _is_entry_total(name, sheet.rows[row], seen)):
            skipped.append(row)
        else:
            rows.append(row)
            seen.add(plain(name))
            usual.update([name] if _is_surely_a_name(name) else [])
    while (
        rows
        and all(sheet.cell(rows[-1], c) == "" for c in values)
        and text_of(sheet.cell(rows[-1], columns[0])) not in known
    ):
        skipped.append(rows.pop())
    return rows, skipped


def shifted_rows(header: Header, rows: Sequence[int], account: Account) -> None:
    """An unquoted 4,5 in a comma-separated file shifts every cell after it."""
    sheet, width = header.sheet, len(header.titles)
    narrowest = min((len(sheet.rows[row]) for row in rows), default=0)
    for row in rows if sheet.separator == "," else ():
        cells = sheet.rows[row]
        if len(cells) > width and (len(cells) > narrowest or any(map(str.strip, cells[width:]))):
            cause = f"it has {len(cells)} cells and the header {width}"
            account.fault(sheet.place(row), f"{cause}; put quotes round a name or number with a comma in it")


def _is_surely_a_name(cell: Any) -> bool:
    """Rows with one need no closer look."""
    return total_of(text_of(cell)) is None and not _is_note([cell])


def _heads_steps(cells: Cells, below: list[Cells]) -> bool:
    """A process on a row of its own, whatever it is called."""
    is_alone = cells["process"] != "" and cells.get("forecast") != "" and cells["operation"] == cells["time"] == ""
    return is_alone and any(step["process"] == "" and step["operation"] != "" for step in below)


def _is_total(cells: Cells, row: Row, process_above: Any) -> bool:
    """A part may be called Total, and an operation Total inspection."""
    operation = text_of(cells["operation"]).strip("-: ")
    if not operation:
        return bool(_TOTAL.search(plain(text_of(cells["process"]) or text_of(row[0]))))
    if operation.isdigit():  # a count of the steps
        return bool(_TOTAL.fullmatch(plain(text_of(cells["process"])).strip(": ")))
    summed = total_of(operation)
    return summed is not None and summed in {*_SUMMED, plain(text_of(cells["process"]) or text_of(process_above))}


def _is_entry_total(name: str, row: Row, names_above: Container[str]) -> bool:
    if name:
        return total_of(name) in names_above
    return any(total_of(text_of(cell)) is not None for cell in row)


def _is_note(cells: Iterable[Any]) -> bool:
    """A line of dashes, a comment or a page number."""
    texts = [str(cell) for cell in cells if cell != ""]
    if len(texts) == 1 and (texts[0].startswith("# ") or _PAGE.fullmatch(plain(texts[0]))):
        return True
    return not "".join(texts).strip("-=_: ")


def _is_footer(cells: Cells) -> bool:
    """At the table's end: a lone note, or sums without a label."""
    filled = [role for role in _TELLING if cells.get(role, "") != ""]
    is_sum = filled[0] == "forecast" or (filled[0] == "time" and "forecast" not in cells)
    return filled == ["process"] or (is_sum and "operation" not in filled and "unit" not in filled)
