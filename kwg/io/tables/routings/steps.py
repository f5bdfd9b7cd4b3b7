"""A line with its cells read."""

from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from kwg.io.options import Options
from kwg.io.tables.account import Account
from kwg.io.tables.cells.notation import marks_shown_by
from kwg.io.tables.cells.text import name_in, required_name
from kwg.io.tables.columns.headers import Header
from kwg.io.tables.forecasts import Forecasts, flattened
from kwg.io.tables.routings.lines import Line
from kwg.io.tables.routings.scales import Scales, whole_numbers
from kwg.io.tables.units import ALL, Units


class Step(NamedTuple):
    line: Line
    forecast: Decimal | None = None
    done: Decimal | None = None  # of the forecast, if the line says
    number: str = ""
    operation: str = ""  # "" where the line only names its process
    units: Units = ALL
    executions: int = 1
    time: Decimal = Decimal(0)
    is_sound: bool = True  # or else there is a fault in it
    rounding: Decimal | None = None  # by how much the time may be off, if it is that of the whole order
    is_unstated: bool = False  # whether the table leaves open how many pieces the time is for
    set_up: Decimal = Decimal(0)

    @property
    def work(self) -> tuple[str, Units, int, Decimal]:
        return self.operation, self.units, self.executions, self.time


class StepReader:
    def __init__(
        self,
        headers: list[Header],
        lines: list[Line],
        time_unit: str | None,
        units_named: Callable[[str], Units],
        options: Options,
        account: Account,
    ) -> None:
        def column(role: str) -> Iterable[object]:
            return {line.cells.get(role, "") for line in lines}

        marks = marks_shown_by([*flattened(column("forecast")), *column("time"), *column("count")])
        self.scales = Scales(headers, lines, marks, time_unit, options, account)
        self._forecasts = Forecasts(headers[0], column("forecast"), marks, options, account)
        self._count = cache(whole_numbers(column("count"), marks, options).quantity)
        self._units_named, self._account = units_named, account
        self._set_ups = {header: self.scales.set_up_times(header) for header in headers if "set_up" in header.columns}

    def step(self, line: Line) -> Step:
        """In a matrix, a 0 is no step."""
        row, header, cells, is_step = line
        faults, read = len(self._account.faults), self._account.read
        forecast = None if cells.get("forecast", "") == "" else self._forecasts.of(row, cells["forecast"])
        says_done = "done" in cells and (forecast is not None or cells["done"] != "")
        done = self._forecasts.done(row, cells["done"]) if says_done else None
        set_up = self._set_up(line) if "set_up" in cells else None
        if not is_step:
            return Step(line, forecast, done, is_sound=len(self._account.faults) == faults)
        operation = read(header, row, "operation", required_name, cells["operation"])
        time, rounding, is_unstated = self.scales.timing(line) or (None, None, False)
        count = 1 if cells.get("count", "") == "" else read(header, row, "count", self._count, cells["count"])
        units = read(header, row, "unit", self._units, line) if "unit" in cells else ALL
        if header.operation and time == 0:
            return Step(line, forecast, done)
        number = header.step or line.text("step").lstrip("0") or line.text("step")[:1]
        number = number or "1" * header.is_one_stage
        is_sound = len(self._account.faults) == faults
        work = operation or "?", units or ALL, count or 0, time or Decimal(0)
        return Step(line, forecast, done, number, *work, is_sound, rounding, is_unstated, set_up or Decimal(0))

    def _set_up(self, line: Line) -> Decimal | None:
        time = self._set_ups[line.header].of(line.row, line.cells["set_up"], line.cells.get("set_up_unit", ""))
        if time and not line.is_step:
            self._account.fault(line.place("set_up"), "this row has no step to set up; move the time to one that has")
        return time

    def _units(self, line: Line) -> Units:
        if not (name := name_in(line.cells["unit"])):
            self._account.note("any unit can do a step that names none", [line.row])
        return self._units_named(name) if name else ALL
