"""The time of one piece, from a time's unit, the pieces that it is for, and whether it is a rate."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache
from typing import Any

from kwg.io.options import Options
from kwg.io.sheets.sheet import Formatted
from kwg.io.tables.account import Account
from kwg.io.tables.cells.measures import LOT, Measure, measure_in, measure_of, names_a_speed
from kwg.io.tables.cells.notation import Notation, is_duration, marks_shown_by, seem_typed
from kwg.io.tables.cells.text import is_nothing, text_of
from kwg.io.tables.cells.words import SECONDS, TIME_UNITS, plain
from kwg.io.tables.columns.headers import Header
from kwg.io.tables.columns.titles import is_among, key_and_unit
from kwg.io.tables.columns.vocabulary import PER_CYCLE, TIME
from kwg.io.tables.routings.lines import Line
from kwg.io.tables.wording import column_flag, quoted
from kwg.model.fields import listed

_DURATIONS = {"h:mm": "h:mm", "hh:mm": "h:mm", "gg:mm": "h:mm", "m:ss": "m:ss", "mm:ss": "m:ss", "min:sec": "m:ss"}
_POINT_FOR_COLON = re.compile(r"\b(?:mm?\.ss|hh?\.mm)\b")
_OF_ONE_PIECE = "cycle time, unit time, piece time, czas jednostkowy, czas cyklu, tj, te, stuckzeit, taktzeit"
_SCALES = ("time", "time_unit", "per", "lot")


class Scales:
    """The table's `time_unit` is the one given, or else the one that all of its times have."""

    def __init__(
        self,
        headers: list[Header],
        lines: list[Line],
        marks: set[str],
        given: str | None,
        options: Options,
        account: Account,
    ) -> None:
        """`marks` are the decimal marks that the table's numbers show."""
        self._account = account
        self._titles = {header: _measure_of_title(header) for header in headers}
        self._known: dict[tuple[Any, ...], Decimal | None] = {}
        cases = list({self._key(line): line for line in lines if line.cells["time"] != ""}.values())
        self.time_unit = self._time_unit(headers[0], cases, TIME_UNITS.get(plain(given or ""), given))
        times = {line.cells["time"] for line in cases}
        self._notations = {header: self._notation(header, times, marks, options) for header in headers}
        self._of_pieces = whole_numbers((line.cells.get(r) for line in cases for r in ("per", "lot")), marks, options)
        for header in headers:
            self._check_title(header, [line for line in cases if line.header is header])

    def time(self, line: Line) -> Decimal | None:
        """Of one execution for one piece. None, with a fault, if it cannot be read."""
        if (time := self._known.get(key := self._key(line))) is None:
            time = self._known[key] = self._time(line)
        return time

    @staticmethod
    def _key(line: Line) -> tuple[Any, ...]:
        return line.header, *map(line.cells.get, _SCALES)

    def _time(self, line: Line) -> Decimal | None:
        header, read = line.header, self._account.read
        value = read(header, line.row, "time", self._notations[header].time, line.cells["time"])
        measure = read(header, line.row, "time_unit", self._measure, line)
        if value is None or measure is None:
            return None
        pieces = read(header, line.row, "lot" if measure.pieces == LOT else "per", self._pieces, line, measure)
        if pieces is None:
            return None
        converts = measure.unit is not None and self.time_unit in SECONDS and not is_duration(line.cells["time"])
        own, wanted = (SECONDS[measure.unit or ""], SECONDS[self.time_unit or ""]) if converts else (1, 1)
        if not measure.is_rate:
            return value * own / (wanted * pieces)
        if not value or not converts:
            self._account.fault(line.place("time"), f"{line.text('time')} is no rate; write the pieces, above 0")
            return None
        return own / (wanted * value * pieces)

    def _measure(self, line: Line) -> Measure:
        cell = line.cells["time"]
        unit = "" if is_duration(cell) else line.cells.get("time_unit", "")
        words = cell.words if isinstance(cell, Formatted) else ""
        return _measure(self._titles[line.header], unit, line.cells.get("per", ""), words)

    def _pieces(self, line: Line, measure: Measure) -> int:
        per = line.cells.get("per", "")
        cell = (
            per
            if per != "" and not measure_of(text_of(per))
            else line.cells.get("lot", "")
            if measure.pieces == LOT
            else None
        )
        if cell is None or (measure.is_rate and cell is per):
            return measure.pieces or 1
        if cell == "":
            raise ValueError("the time is for a lot, whose size is not given; fill it in")
        if not (pieces := self._of_pieces.quantity(cell)):
            raise ValueError("a time cannot be for 0 pieces; write 1 or more")
        return pieces

    def _measures(self, lines: list[Line]) -> set[Measure]:
        """Those that can be read. The others get their faults later."""
        measures = set()
        for line in lines:
            with suppress(ValueError):
                measures.add(self._measure(line))
        return measures

    def _time_unit(self, header: Header, cases: list[Line], given: str | None) -> str | None:
        titled = {measure.unit for measure in self._titles.values() if not measure.is_rate}
        numbers = [line for line in cases if not is_duration(line.cells["time"])]
        measures = self._measures(numbers)
        units = {measure.unit for measure in measures if not measure.is_rate}
        stated = sorted(unit for unit in units | titled if unit)
        if given is not None:
            if stated and given not in SECONDS:
                cause = f"it is in {stated[0]}, but the time unit is {given}; make them agree"
                self._account.fault(header.place(header.row, "time"), cause)
            elif others := [unit for unit in stated if unit != given]:
                self._account.note(f"times in {' and '.join(others)} are converted to {given}")
            return given
        if len(titled) == 1 and None not in titled:
            return titled.pop()
        if cases and not units and all(measure.is_rate for measure in measures) and (measures or not numbers):
            return "min"
        if len(stated) > 1 or (stated and None in units and "time_unit" not in header.columns):
            source = "number formats" if any(isinstance(line.cells["time"], Formatted) for line in numbers) else "rows"
            cause = f"the {source} do not share one unit ({', '.join([*stated, *['none'] * (None in units)])})"
            self._account.fault(header.place(header.row, "time"), f"{cause}; give the plan's, as in --time-unit min")
        return stated[0] if stated else None

    def _notation(self, header: Header, times: set[Any], marks: set[str], options: Options) -> Notation:
        """The decimal mark is settled by the flag, the column, the other columns or the separator, in turn."""
        marks = {options.decimal} if options.decimal else marks_shown_by(times) or marks
        if not marks and header.sheet.separator == "," and not any("," in cell for cell in times):
            marks = {"."}
        titled = _DURATIONS.get(key_and_unit(header.names[header.columns["time"]])[1] or "")
        notation = Notation(next(iter(marks)) if len(marks) == 1 else None, self.time_unit, options.durations or titled)
        hides_hours = any(isinstance(cell, Formatted) and cell.clock == "m:ss" for cell in times)
        if (notation.durations == "m:ss" or hides_hours) and seem_typed(times):
            return replace(notation, durations=options.durations, typed=True)
        return replace(notation, stored="h:mm" if self.time_unit in ("h", "d") else None)

    def _check_title(self, header: Header, cases: list[Line]) -> None:
        title, measures = header.names[header.columns["time"]], self._measures(cases)
        if cause := _doubt_of_title(title, self._titles[header], measures) or _doubt_of_lots(header, title, measures):
            self._account.fault(header.place(header.row, "time"), cause)
            self._account.stop_at_faults()
        if any(measure.is_rate for measure in measures):
            self._account.note(f"{header.title('time')!r} is a rate, and is turned into the time of one piece")
        elif sizes := {measure.pieces for measure in measures} - {None, 1} or ("per" in header.columns and {LOT}):
            role = "per" if "per" in header.columns else "lot"
            per = (
                f"by {header.title(role)!r}"
                if sizes == {LOT}
                else f"by {listed(map(str, sizes - {LOT}))}".replace("'", "")
            )
            self._account.note(f"times are for several pieces, and are divided {per}")


def whole_numbers(cells: Iterable[Any], marks: set[str], options: Options) -> Notation:
    """Their decimal mark is settled by the flag, their own column, the others, or their being whole, in turn."""
    own = set(cells)
    marks = {options.decimal} if options.decimal else marks_shown_by(own) or marks or marks_shown_by(own, whole=True)
    return Notation(next(iter(marks)) if len(marks) == 1 else None)


@lru_cache(maxsize=4096)
def _measure(title: Measure, unit: Any, per: Any, words: str) -> Measure:
    """A number format's words count most, then the columns for the basis and the unit, then the title."""
    if not is_nothing(unit) and measure_of(text_of(unit)) is None:
        raise ValueError(f"{text_of(unit)!r} is no unit of time; write s, min or h")
    measure = title
    for text in (text_of(unit), text_of(per), words):
        measure = (measure_of(text) or Measure()).over(measure)
    return measure


def _measure_of_title(header: Header) -> Measure:
    title = header.names[header.columns["time"]]
    measure = measure_in(title)
    if measure.unit or measure.is_rate:
        return measure
    inside = (measure_of(part) for part in re.findall(r"[(\[]([^()\[\]]*)[)\]]", title))
    unit = TIME_UNITS.get(key_and_unit(title)[1] or "") or next((m.unit for m in inside if m and m.unit), None)
    first = plain(title).partition(" ")[0]  # as in 'Hours per lot'
    return measure._replace(unit=unit or (TIME_UNITS.get(first) if measure.pieces is not None else None))


def _doubt_of_title(title: str, measure: Measure, measures: set[Measure]) -> str | None:
    if _POINT_FOR_COLON.search(plain(title)):
        return "these are not plain times; write them with a colon, as in 4:30, or add a column of decimal ones"
    if measure.is_rate and is_among(title, TIME[0]):
        return "these are not plain times, or no rate, as the title says both; if a rate, title it as in 'Rate [pcs/h]'"
    if any(not m.unit and (m.is_rate or (names_a_speed(title) and m.pieces is None)) for m in measures):
        return (
            "it seems to be a rate, but not in what time; title it as in 'Rate [pcs/h]', or 'Time [min]' if it is one"
        )
    return None


def _doubt_of_lots(header: Header, title: str, measures: set[Measure]) -> str | None:
    sizes = [header.columns["lot"]] if "lot" in header.columns else []
    if any(measure.pieces == LOT for measure in measures):
        if sizes or ("per" in header.columns and header.holds_numbers(header.columns["per"])):
            return None
        numeric = [
            c for c in [*header.free, header.columns.get("forecast")] if c is not None and header.holds_numbers(c)
        ]
        flags = " or ".join(column_flag("per", header.titles[column]) for column in numeric[:3])
        remedy = "add a column 'Lot size'" + f", or if one holds it, give {flags}" * bool(flags)
        return f"the times are for a lot of unknown size; {remedy}"
    if "per" in header.columns or all(measure.pieces is not None for measure in measures):
        return None
    for column in [*sizes * (not is_among(title, _OF_ONE_PIECE)), *header.free_among(PER_CYCLE)]:
        if any(text_of(cell) not in ("0", "1") for cell in header.values(column)):
            name = header.titles[column]
            remedy = f"give {column_flag('per', name)} if they are, or else --ignore {quoted(name)}"
            return f"the times may be for as many pieces as {name!r} says; {remedy}"
    return None
