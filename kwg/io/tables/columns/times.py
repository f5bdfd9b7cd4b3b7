"""How a column of times is written: what its title says of their measure, and the notation of its cells."""

import re
from dataclasses import replace
from typing import Any

from kwg.io.options import Options
from kwg.io.sheets.sheet import Formatted
from kwg.io.tables.cells.measures import Measure, measure_in, measure_of
from kwg.io.tables.cells.notation import Notation, decimal_mark, marks_shown_by, seem_typed
from kwg.io.tables.cells.text import narrow
from kwg.io.tables.cells.words import TIME_UNITS, plain
from kwg.io.tables.columns.headers import Header
from kwg.io.tables.columns.titles import key_and_unit

_DURATIONS = {"h:mm": "h:mm", "hh:mm": "h:mm", "gg:mm": "h:mm", "m:ss": "m:ss", "mm:ss": "m:ss", "min:sec": "m:ss"}
_SPELT_OUT = ("hours", "minutes", "seconds")


def measure_of_title(header: Header, role: str = "time") -> Measure:
    title = header.names[header.columns[role]]
    measure = measure_in(title)
    if measure.unit or measure.is_rate:
        return measure
    inside = (measure_of(part) for part in re.findall(r"[(\[]([^()\[\]]*)[)\]]", title))
    unit = TIME_UNITS.get(key_and_unit(title)[1] or "") or next((m.unit for m in inside if m and m.unit), None)
    first = plain(title).partition(" ")[0]  # as in 'Hours per lot'
    return measure._replace(
        unit=unit or (TIME_UNITS.get(first) if measure.pieces is not None or first in _SPELT_OUT else None)
    )


def durations_of_title(header: Header, role: str) -> str | None:
    return _DURATIONS.get(key_and_unit(header.names[header.columns[role]])[1] or "")


def notation_of(
    header: Header, role: str, times: set[Any], marks: set[str], unit: str | None, options: Options
) -> Notation:
    """The decimal mark is settled by the flag, the column, the other columns' `marks` or the separator, in turn."""
    by_separator = {"."} if header.sheet.separator == "," and not any("," in narrow(cell) for cell in times) else set()
    decimal = decimal_mark(options.decimal, marks_shown_by(times), marks, by_separator)
    notation = Notation(decimal, unit, options.durations or durations_of_title(header, role))
    hides_hours = any(isinstance(cell, Formatted) and cell.clock == "m:ss" for cell in times)
    if (notation.durations == "m:ss" or hides_hours) and seem_typed(times):
        return replace(notation, durations=options.durations, typed=True)
    return replace(notation, stored="h:mm" if unit in ("h", "d") else None)
