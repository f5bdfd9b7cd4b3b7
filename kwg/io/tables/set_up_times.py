"""Reads a column of set-up times. They are for a lot of any size, so only their unit is converted."""

from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from kwg.io.options import Options
from kwg.io.sheets.sheet import Formatted
from kwg.io.tables.account import Account
from kwg.io.tables.cells.measures import measure_beside, measure_of
from kwg.io.tables.cells.notation import is_duration
from kwg.io.tables.cells.text import is_nothing
from kwg.io.tables.cells.words import SECONDS
from kwg.io.tables.columns.headers import Header
from kwg.io.tables.columns.set_ups import unit_of_title
from kwg.io.tables.columns.times import durations_of_title, notation_of


class Timescale(NamedTuple):
    """What the run times say about a plant's other times."""

    unit: str | None  # the plan's
    usual: str | None  # of a number that states none
    is_sure: bool  # whether set-ups may be expected to be in that too
    marks: set[str]  # the decimal marks that the routings show


class SetUpTimes:
    def __init__(self, header: Header, scale: Timescale, options: Options, account: Account) -> None:
        self._header, self._scale, self._account = header, scale, account
        self._titled = unit_of_title(header)
        if durations_of_title(header, "set_up") == "h:mm":  # the flag is then for the run times
            options = options.model_copy(update={"durations": None})
        cells = set(header.values(header.columns["set_up"]))
        notation = notation_of(header, "set_up", cells, scale.marks, self._titled or scale.usual, options)
        self._notation = replace(notation, time_unit=scale.unit)

    def of(self, row: int, cell: Any, unit: Any) -> Decimal | None:
        """Of the row's cells for the time and its unit. None if it is left out, or with a fault."""
        return None if is_nothing(cell) else self._account.read(self._header, row, "set_up", self._time, cell, unit)

    def _time(self, cell: Any, beside: Any) -> Decimal:
        time, wanted = self._notation.time(cell), self._scale.unit
        if is_duration(cell) or not time:
            return time
        unit = self._stated(cell, beside) or self._assumed()
        if unit == wanted:
            return time
        if wanted not in SECONDS:
            raise ValueError(
                f"it is in {unit}, but the unit of the run times is unclear; give it, as in --time-unit min"
            )
        self._account.note(f"set-up times in {unit} are converted to {wanted}")
        return time * SECONDS[unit or ""] / SECONDS[wanted or ""]

    def _stated(self, cell: Any, beside: Any) -> str | None:
        """A number format's words count most, then the column for the unit, then the title."""
        measures = measure_of(cell.words) if isinstance(cell, Formatted) else None, measure_beside(beside)
        return next((m.unit for m in measures if m and m.unit and not m.is_rate), self._titled)

    def _assumed(self) -> str | None:
        header, (_, unit, is_sure, _) = self._header, self._scale
        taken = f"set-up times that state no unit are taken to be in {unit or 'that of the run times'}"
        if is_sure:
            self._account.note(taken)
        else:
            remedy = f"if they are not, put theirs in the title, as in '{header.title('set_up')} [min]'"
            self._account.warn_once(
                f"{taken} {header.sheet.name}", f"{header.place(header.row, 'set_up')}: {taken}; {remedy}"
            )
        return unit
