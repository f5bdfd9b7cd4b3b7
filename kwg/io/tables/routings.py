"""Reads the table with one routing step a row."""

from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import islice
from typing import Any, TypeVar

from kwg.io.options import Options
from kwg.io.tables.ambiguities import ambiguities
from kwg.io.tables.cells import Notation, marks_shown_by, name_in
from kwg.io.tables.headers import Header, key_and_unit
from kwg.io.tables.rows import Cells, data_rows
from kwg.io.tables.scales import Scales, with_scale_columns
from kwg.model.errors import MOST_FAULTS

Value = TypeVar("Value")


@dataclass
class _ProcessRows:
    row: int
    forecast: int | None = None
    forecast_row: int | None = None
    has_steps: bool = False
    steps: dict[str, tuple[int, Decimal]] = field(default_factory=dict)


class Routings:
    """The table's processes and operations in a plant file's form, and in `faults` all that is wrong with it."""

    def __init__(self, header: Header, options: Options, time_unit: str | None) -> None:
        self.header = header = with_scale_columns(header)
        rows, self.skipped = data_rows(header)
        self.faults = list(islice(ambiguities(header, rows, options.columns), MOST_FAULTS))
        self.repeats: list[int] = []
        self._processes: dict[str, _ProcessRows] = {}
        self._operations: dict[str, Decimal] = {}
        self._scales = Scales(header, rows, options.time_unit or time_unit)
        self.time_unit = self._scales.time_unit
        for cause in self._scales.faults:
            self._fault(header.row, "time", cause)
        self._notations = {role: self._notation(role, rows, options) for role in ("forecast", "time", "count")}
        process = None
        for row, cells in rows.items():
            process = self._read_row(row, cells, process)
            if len(self.faults) > MOST_FAULTS:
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
        name = self._read(row, "process", name_in, cells["process"]) or above
        if name is None:
            self._fault(row, "process", "it is empty; fill it in")
            return None
        process = self._processes.setdefault(name, _ProcessRows(row))
        if cells["forecast"] != "":
            self._read_forecast(row, cells, name, process)
        if cells["process"] == "" or any(cells.get(role, "") != "" for role in ("operation", "time", "count")):
            self._read_step(row, cells, process)
        return name

    def _read_forecast(self, row: int, cells: Cells, name: str, process: _ProcessRows) -> None:
        forecast = self._read(
            row, "forecast", self._notations["forecast"].quantity, cells["forecast"], self._scales.pieces
        )
        if process.forecast is None or process.forecast_row is None:
            process.forecast, process.forecast_row = forecast, row
        elif forecast is not None and forecast != process.forecast:
            both = f"{process.forecast} in row {process.forecast_row + 1} and {forecast} in row {row + 1}"
            self._fault(row, "forecast", f"{name!r} has two forecasts, {both}; keep one, or give their sum")

    def _read_step(self, row: int, cells: Cells, process: _ProcessRows) -> None:
        process.has_steps = True
        operation = self._read(row, "operation", name_in, cells["operation"])
        if operation == "":
            self._fault(row, "operation", "it is empty; fill it in")
        time, given = self._read_time(row, cells), cells.get("count", "")
        count = 1 if given == "" else self._read(row, "count", self._notations["count"].quantity, given)
        if not operation or time is None or count is None:
            return
        self._operations.setdefault(operation, time)
        if operation in process.steps:
            self.repeats.append(row)
        earlier, its_time = process.steps.get(operation, (0, time))
        if its_time == time or earlier == 0:
            process.steps[operation] = earlier + count, time
        elif count:  # a step has one time, so visits of different lengths become one execution
            process.steps[operation] = 1, earlier * its_time + count * time

    def _read_time(self, row: int, cells: Cells) -> Decimal | None:
        time = self._read(row, "time", self._notations["time"].time, cells["time"])
        factor = self._read(row, "unit", self._scales.unit_factor, cells)
        pieces = self._read(row, "per", self._scales.base, cells, self._notations["count"])
        return None if time is None or factor is None or pieces is None else time * factor / pieces

    def _check_complete(self) -> None:
        if not self._processes:
            self.faults.append(f"{self.header.sheet.place(self.header.row)}: no step follows the header; add some rows")
        for name, process in self._processes.items():
            if process.forecast_row is None:
                self._fault(process.row, "forecast", f"{name!r} has no forecast; fill it in, with 0 if none is wanted")
            if not process.has_steps:
                self._fault(process.row, "operation", f"{name!r} has no step; add one, or delete the row")

    def _read(self, row: int, role: str, read: Callable[..., Value], *arguments: Any) -> Value | None:
        try:
            return read(*arguments)
        except ValueError as error:
            self._fault(row, role, str(error))
            return None

    def _fault(self, row: int, role: str, cause: str) -> None:
        self.faults.append(f"{self.header.place(row, role)}: {cause}")
