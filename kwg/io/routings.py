"""Reads the table with one routing step a row."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, TypeVar

from kwg.io.cells import TIME_UNITS, Notation, is_duration, marks_shown_by, name_in, text_of
from kwg.io.headers import Header, key_and_unit, plain
from kwg.io.options import Options
from kwg.model import limits
from kwg.model.errors import InputError

Value = TypeVar("Value")
Cells = dict[str, Any]  # of one row, by role

_TOTAL = re.compile(r"\b(totals?|subtotal|sum|razem|suma|ogolem|lacznie)\b")
_MOST_FAULTS = 1000


@dataclass
class _Process:
    row: int
    forecast: int | None = None
    forecast_row: int | None = None
    has_steps: bool = False
    steps: dict[str, tuple[int, Decimal]] = field(default_factory=dict)


class Routings:
    """The table's processes and operations in a plant file's form, and in `faults` all that is wrong with it."""

    def __init__(self, header: Header, options: Options, time_unit: str | None) -> None:
        self.header = header
        self.faults: list[str] = []
        self.skipped: list[int] = []
        self._processes: dict[str, _Process] = {}
        self._operations: dict[str, Decimal] = {}
        rows = self._data_rows()
        self.time_unit = self._time_unit(rows, options.time_unit or time_unit)
        self._notations = {role: self._notation(role, rows, options) for role in ("forecast", "time", "count")}
        process = None
        for row, cells in rows.items():
            process = self._read_row(row, cells, process)
            if len(self.faults) > _MOST_FAULTS:
                return
        self._check_complete()

    def document(self) -> dict[str, Any]:
        processes = [
            {
                "name": name,
                "forecast": process.forecast,
                "routing": {o: {"count": count, "time": time} for o, (count, time) in process.steps.items()},
            }
            for name, process in self._processes.items()
        ]
        operations = [{"name": name, "time": time} for name, time in self._operations.items()]
        return {"time_unit": self.time_unit, "operations": operations, "processes": processes}

    def _data_rows(self) -> dict[int, Cells]:
        """Without empty rows, repeated headers, totals and notes."""
        sheet, columns = self.header.sheet, self.header.columns
        if len(sheet.rows) > limits.STEPS and sum(map(any, sheet.rows)) > limits.STEPS + 1000:
            raise InputError(f"the table has too many routing steps; the limit is {limits.STEPS:,}")
        titles = {role: sheet.rows[self.header.row][column] for role, column in columns.items()}
        rows = {}
        for row, cells in enumerate(sheet.rows[self.header.row + 1 :], self.header.row + 1):
            picked = {role: cells[c] if c < len(cells) and str(cells[c]).strip() else "" for role, c in columns.items()}
            if picked == titles or all(cell == "" for cell in picked.values()):
                continue
            if _is_total(picked, cells) or _is_ruler(picked):
                self.skipped.append(row)
            else:
                rows[row] = picked
        while rows and _is_footer(rows[last := next(reversed(rows))]):
            self.skipped.append(last)
            del rows[last]
        if len({cells["process"] for cells in rows.values()}) > limits.PROCESSES + 1:
            raise InputError(f"the table has too many processes; the limit is {limits.PROCESSES:,}")
        self._check_widths(rows)
        return rows

    def _check_widths(self, rows: dict[int, Cells]) -> None:
        """An unquoted 4,5 in a comma-separated file shifts every cell after it."""
        sheet = self.header.sheet
        width = len(sheet.rows[self.header.row])
        narrowest = min((len(sheet.rows[row]) for row in rows), default=0)
        for row in list(rows) if sheet.separator == "," else []:
            if len(sheet.rows[row]) > max(width, narrowest) or any(map(str.strip, sheet.rows[row][width:])):
                cause = f"it has {len(sheet.rows[row])} cells and the header {width}"
                self.faults.append(f"{sheet.place(row)}: {cause}; put quotes round a name or number with a comma in it")

    def _time_unit(self, rows: dict[int, Cells], given: str | None) -> str | None:
        stated = key_and_unit(self.header.title("time"))[1] or ""
        unit, given = TIME_UNITS.get(stated), TIME_UNITS.get(plain(given or ""), given)
        if unit and given and unit != given:
            self._fault(self.header.row, "time", f"it is in {unit}, but the time unit is {given}; make them agree")
        times = [cells["time"] for cells in rows.values() if cells["time"] != ""]
        return unit or given or ("min" if times and all(map(is_duration, times)) else None)

    def _notation(self, role: str, rows: dict[int, Cells], options: Options) -> Notation:
        """The decimal mark is settled by the flag, the column, the other columns, or whole quantities, in turn."""
        own = [cells.get(role, "") for cells in rows.values()]
        every = (cells.get(other) for cells in rows.values() for other in ("forecast", "time", "count"))
        marks = {options.decimal} if options.decimal else marks_shown_by(own) or marks_shown_by(every)
        if not marks and role != "time":
            marks = marks_shown_by(own, whole=True)
        if not marks and role == "time" and self.header.sheet.separator == "," and not any("," in cell for cell in own):
            marks = {"."}
        stated = key_and_unit(self.header.title("time"))[1] or ""
        durations = {"h:mm": "h:mm", "hh:mm": "h:mm", "gg:mm": "h:mm", "m:ss": "m:ss", "mm:ss": "m:ss"}.get(stated)
        return Notation(marks.pop() if len(marks) == 1 else None, self.time_unit, options.durations or durations)

    def _read_row(self, row: int, cells: Cells, above: str | None) -> str | None:
        """Returns the row's process, which is the one above if the cell is blank."""
        name = self._cell(row, "process", name_in, cells) or above
        if name is None:
            self._fault(row, "process", "it is empty; fill it in")
            return None
        process = self._processes.setdefault(name, _Process(row))
        if cells["forecast"] != "":
            self._read_forecast(row, cells, name, process)
        if cells["process"] == "" or any(cells.get(role, "") != "" for role in ("operation", "time", "count")):
            self._read_step(row, cells, process)
        return name

    def _read_forecast(self, row: int, cells: Cells, name: str, process: _Process) -> None:
        forecast = self._cell(row, "forecast", self._notations["forecast"].quantity, cells)
        if process.forecast is None or process.forecast_row is None:
            process.forecast, process.forecast_row = forecast, row
        elif forecast is not None and forecast != process.forecast:
            both = f"{process.forecast} in row {process.forecast_row + 1} and {forecast} in row {row + 1}"
            self._fault(row, "forecast", f"{name!r} has two forecasts, {both}; keep one")

    def _read_step(self, row: int, cells: Cells, process: _Process) -> None:
        process.has_steps = True
        operation = self._cell(row, "operation", name_in, cells)
        if operation == "":
            self._fault(row, "operation", "it is empty; fill it in")
        time = self._cell(row, "time", self._notations["time"].time, cells)
        count = (
            1 if cells.get("count", "") == "" else self._cell(row, "count", self._notations["count"].quantity, cells)
        )
        if not operation or time is None or count is None:
            return
        self._operations.setdefault(operation, time)
        earlier, its_time = process.steps.get(operation, (0, time))
        if its_time == time or earlier == 0:
            process.steps[operation] = earlier + count, time
        elif count:  # a step has one time, so visits of different lengths become one execution
            process.steps[operation] = 1, earlier * its_time + count * time

    def _check_complete(self) -> None:
        if not self._processes:
            self.faults.append(f"{self.header.sheet.place(self.header.row)}: no step follows the header; add some rows")
        for name, process in self._processes.items():
            if process.forecast_row is None:
                self._fault(process.row, "forecast", f"{name!r} has no forecast; fill it in, with 0 if none is wanted")
            if not process.has_steps:
                self._fault(process.row, "operation", f"{name!r} has no step; add one, or delete the row")

    def _cell(self, row: int, role: str, read: Callable[[Any], Value], cells: Cells) -> Value | None:
        try:
            return read(cells[role])
        except ValueError as error:
            self._fault(row, role, str(error))
            return None

    def _fault(self, row: int, role: str, cause: str) -> None:
        self.faults.append(f"{self.header.place(row, role)}: {cause}")


def _is_total(picked: Cells, cells: list[Any]) -> bool:
    """A row with both a process and an operation is a step, whatever they are called."""
    process, operation = text_of(picked["process"]), text_of(picked["operation"])
    if process and operation.strip("-"):
        return False
    if operation.strip("-"):
        return bool(_TOTAL.fullmatch(plain(operation).strip(": ")))
    return bool(_TOTAL.search(plain(process or text_of(cells[0]))))


def _is_ruler(picked: Cells) -> bool:
    """A line of dashes, or a comment."""
    texts = [str(cell) for cell in picked.values() if cell != ""]
    return not any(text.strip("-=_: ") for text in texts) or (len(texts) == 1 and texts[0].startswith("# "))


def _is_footer(picked: Cells) -> bool:
    """At the table's end: a lone note, or sums without a label."""
    filled = [role for role, cell in picked.items() if cell != ""]
    return filled == ["process"] or (filled[0] == "forecast" and "operation" not in filled)
