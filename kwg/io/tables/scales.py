"""What a table's numbers count: the unit of a time, the pieces that it is for, and forecasts in thousands."""

import re
from dataclasses import replace
from decimal import Decimal

from kwg.io.tables.cells import PIECES, SECONDS, TIME_UNITS, Notation, is_duration, text_of
from kwg.io.tables.headers import Header, key_and_unit, plain
from kwg.io.tables.rows import Cells

_BASES = "base quantity, base qty, per, ilosc bazowa, basismenge"
_UNITS = "time unit, time uom, unit of time, jednostka czasu, zeiteinheit"
_PIECE, _TIME = "|".join([*PIECES, "units"]), "|".join(TIME_UNITS)
_PER_MANY = re.compile(rf"(?:({_TIME})\.? ?)?(?:/|\bper |\bna ) ?(10{{1,6}})\b")
_THOUSANDS = re.compile(rf"\b(?:x? ?1[ ,.]?000s?|000s|thousands?|tys|tsd|k ?(?:{_PIECE}))\b")
_NO_TIME = re.compile(rf"\b(?:{_PIECE}) ?\.?(?:/|per |na ) ?(?:{_TIME})\b|\b(?:mm?\.ss|hh?\.mm)\b")


def with_scale_columns(header: Header) -> Header:
    """Adds the roles `unit` and `per`, which exports use to say row by row what a time means."""
    time, body = header.columns["time"], header.sheet.rows[header.body :]
    beside = (_word(cells[time + 1]) for cells in body if time + 1 < len(cells) and cells[time + 1] != "")
    is_unit = time + 1 in header.ignored and next(beside, None) in TIME_UNITS
    found = {"unit": [time + 1] if is_unit else header.ignored_among(_UNITS), "per": header.ignored_among(_BASES)}
    return replace(header, columns=header.columns | {role: columns[0] for role, columns in found.items() if columns})


class Scales:
    def __init__(self, header: Header, rows: dict[int, Cells], given_unit: str | None) -> None:
        title = plain(header.title("time"))
        many = _PER_MANY.search(title)
        stated = TIME_UNITS.get((many and many[1]) or key_and_unit(title)[1] or "")
        given = TIME_UNITS.get(plain(given_unit or ""), given_unit)
        self.time_unit = stated or given or _unit_of_cells(rows)
        self.pieces = 1000 if _THOUSANDS.search(plain(header.title("forecast"))) else 1
        self._per = int(many[2]) if many else 1
        self.faults = []
        if stated and given and stated != given:
            self.faults.append(f"it is in {stated}, but the time unit is {given}; make them agree")
        if _NO_TIME.search(title):
            self.faults.append("these are not plain times; add a column with the time of one piece, and use that")
        if "unit" in header.columns and self.time_unit not in SECONDS:
            self.faults.append("the rows do not share one unit; give --time-unit min")

    def unit_factor(self, cells: Cells) -> Decimal:
        """Turns a row's time into the table's unit."""
        word = _word(cells.get("unit", ""))
        if not word or is_duration(cells["time"]) or self.time_unit not in SECONDS:
            return Decimal(1)
        if word not in TIME_UNITS:
            raise ValueError(f"{text_of(cells['unit'])!r} is no unit of time; write s, min or h")
        return SECONDS[TIME_UNITS[word]] / SECONDS[self.time_unit]

    def base(self, cells: Cells, notation: Notation) -> int:
        """The pieces that a row's time is for."""
        pieces = self._per if cells.get("per", "") == "" else notation.quantity(cells["per"])
        if pieces == 0:
            raise ValueError("a time cannot be for 0 pieces; write 1 or more")
        return pieces


def _word(cell: object) -> str:
    return plain(text_of(cell)).rstrip(".")


def _unit_of_cells(rows: dict[int, Cells]) -> str | None:
    timed = [cells for cells in rows.values() if cells["time"] != ""]
    if timed and all(is_duration(cells["time"]) for cells in timed):
        return "min"
    units = {TIME_UNITS.get(_word(cells["unit"])) for cells in timed if cells.get("unit", "") != ""} - {None}
    return units.pop() if len(units) == 1 else None
