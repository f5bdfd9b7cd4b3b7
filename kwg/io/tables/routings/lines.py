"""The cells of each step, by role, with blanks, dashes and ditto marks filled in from above."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from kwg.io.tables.account import Account
from kwg.io.tables.cells.text import is_dash, is_ditto, is_nothing, name_in, text_of
from kwg.io.tables.columns.headers import Header
from kwg.io.tables.rows import Cells, entry_rows, picked, step_rows
from kwg.model import limits
from kwg.model.errors import InputError

_CONTINUED = ("order", "order 2", "version", "status", "lot")  # within one process, a blank is the value above
_OF_ONE_STEP = ("operation", "time", "count")


class Line(NamedTuple):
    row: int
    header: Header
    cells: Cells
    is_step: bool  # or else it only names a process and its forecast

    def text(self, role: str) -> str:
        return text_of(self.cells.get(role, ""))

    def beside(self, column: int) -> str:
        """What stands in a column that has no role."""
        return text_of(self.header.sheet.cell(self.row, column))

    def place(self, role: str) -> str:
        return self.header.place(self.row, role)


def routing_rows(headers: list[Header], account: Account) -> list[int]:
    first = headers[0]
    if not first.step:
        return step_rows(first, account)
    values = {*first.periods, *(c for h in headers for r, c in h.columns.items() if r in ("forecast", *_OF_ONE_STEP))}
    rows, skipped = entry_rows(first, sorted(values))
    names = [first.columns["process"], *(h.columns["operation"] for h in headers if not h.operation)]
    if rows and all(first.sheet.cell(rows[-1], column) == "" for column in names):  # sums without a label
        skipped.append(rows.pop())
    account.note_rows("skipped as totals or notes", skipped)
    return rows


def lines_by_process(headers: list[Header], rows: list[int], account: Account) -> dict[str, list[Line]]:
    first, lines, name, count = headers[0], defaultdict[str, list[Line]](list), "", 0
    columns = [list(header.columns.items()) for header in headers]
    marks = [header.marks(header.columns.values()) for header in headers]
    above: list[Cells] = [{} for _ in headers]
    for row in rows:
        cells = first.sheet.rows[row]
        own = picked(first, cells, columns[0])
        is_same = bool(name) and own["process"] in marks[0]
        if not is_same:
            if not (named := account.read(first, row, "process", name_in, own["process"])):
                account.faults += [f"{first.place(row, 'process')}: it is empty; fill it in"] * (named == "")
                continue
            is_same, name = named == name, named
        steps = [own, *(picked(h, cells, c) for h, c in zip(headers[1:], columns[1:], strict=True))]
        is_bare = len(headers) == 1 and not first.step and own["process"] == ""
        for step, earlier, its_marks in zip(steps, above, marks, strict=True):
            if not its_marks.isdisjoint(step.values()) and _fill(step, earlier, is_same):
                account.note("a dash or ditto mark is read as the cell above", [row])
        above = steps
        found = list(_steps(row, headers, steps)) or [Line(row, first, own, is_bare)]
        lines[name] += found
        if (count := count + len(found)) > 2 * limits.STEPS:
            raise InputError(f"{first.sheet.file}: the table has too many routing steps; the limit is {limits.STEPS:,}")
    return lines


def _fill(cells: Cells, above: Cells, is_same_process: bool) -> bool:
    """Returns whether a mark stood for the cell above."""
    is_marked = False
    for role, cell in cells.items():
        if type(cell) is not str or not above:
            continue
        if is_ditto(cell) or (is_same_process and role in ("process", *_CONTINUED) and (not cell or is_dash(cell))):
            cells[role], is_marked = above[role], is_marked or cell != ""
        elif is_same_process and role == "forecast" and is_dash(cell):
            cells[role], is_marked = "", True
    if is_same_process and cells.get("unit", "") != "" == cells.get("operation") and cells.get("step", "") == "":
        cells |= {role: above[role] for role in ("operation", "step") if role in cells}  # one more unit for that step
    return is_marked


def _steps(row: int, headers: list[Header], steps: list[Cells]) -> Iterator[Line]:
    for header, cells in zip(headers, steps, strict=True):
        if header.operation:
            if not is_nothing(cells["time"]):
                cells["operation"] = header.operation
                yield Line(row, header, cells, True)
        elif len(headers) == 1:
            if cells["operation"] != "" or cells["time"] != "" or cells.get("count", "") != "":
                yield Line(row, header, cells, True)
        elif _is_filled(header, cells, first=header is headers[0]):
            yield Line(row, header, cells, True)


def _is_filled(header: Header, cells: Cells, *, first: bool) -> bool:
    """Steps that a routing does not need are left blank, or have a dash or a 0 for a time."""
    name = cells["operation"] if header.step or first else cells.get("unit", "")
    return not is_nothing(name) or not (is_nothing(cells["time"]) or text_of(cells["time"]) == "0")
