"""The time of one piece, from a time's unit, the pieces that it is for, and whether it is a rate."""

from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from kwg.io.options import Options
from kwg.io.sheets.sheet import Formatted
from kwg.io.tables.account import Account
from kwg.io.tables.cells.measures import LOT, Measure, measure_beside, measure_of
from kwg.io.tables.cells.notation import Notation, decimal_mark, is_duration, marks_shown_by
from kwg.io.tables.cells.text import text_of
from kwg.io.tables.cells.words import SECONDS, TIME_UNITS, plain
from kwg.io.tables.columns.headers import Header
from kwg.io.tables.columns.times import measure_of_title, notation_of
from kwg.io.tables.routings.lines import Line
from kwg.io.tables.routings.scale_doubts import doubt
from kwg.io.tables.set_up_times import SetUpTimes, Timescale
from kwg.model.errors import InputError

_PER_ORDER = "per order"
_SCALES = ("time", "time_unit", "per", "lot")


class Timing(NamedTuple):
    time: Decimal  # of one execution, for one piece or for the whole order
    rounding: Decimal | None = None  # for a whole order's time, half of its last digit
    is_unstated: bool = False  # whether nothing says how many pieces it is for


class Scales:
    """The table's `time_unit` is the one given, or that of the settings, or else the one that all of its times have."""

    def __init__(
        self,
        headers: list[Header],
        lines: list[Line],
        marks: set[str],
        usual: str | None,
        options: Options,
        account: Account,
    ) -> None:
        """`marks` are the decimal marks that the table's numbers show, and `usual` the unit that its settings state."""
        given, usual = (TIME_UNITS.get(plain(unit or ""), unit) for unit in (options.time_unit or usual, usual))
        unstated = Measure(usual if given in SECONDS and usual in SECONDS else None)
        self._options, self._account, self._marks, self._usual = options, account, marks, unstated.unit
        self._said, self._is_by_order = _measure_said(options.times), plain(options.times or "") == _PER_ORDER
        self._titles = {header: _or_else(_title_under(self._said, header), unstated) for header in headers}
        self._known: dict[tuple[Any, ...], Timing | None] = {}
        self._cases = cases = list({self._key(line): line for line in lines if line.cells["time"] != ""}.values())
        self.time_unit = self._time_unit(headers[0], cases, given)
        times = {line.cells["time"] for line in cases}
        self._notations = {h: notation_of(h, "time", times, marks, self.time_unit, options) for h in headers}
        self._of_pieces = whole_numbers((line.cells.get(r) for line in cases for r in ("per", "lot")), marks, options)
        for header in headers:
            self._check_title(header, [line for line in cases if line.header is header])

    def set_up_times(self, header: Header) -> SetUpTimes:
        """The reader for those of any table of this plant."""
        return SetUpTimes(header, self._timescale, self._options, self._account)

    @cached_property
    def _timescale(self) -> Timescale:
        """Set-ups are seldom timed in seconds, or in another unit than the run times beside them."""
        is_shared = self.time_unit != "s" and all(
            measure.unit in (None, self.time_unit) and not measure.is_rate for measure in self._measures(self._cases)
        )
        return Timescale(self.time_unit, self._usual or self.time_unit, bool(self._usual) or is_shared, self._marks)

    def timing(self, line: Line) -> Timing | None:
        """None, with a fault, if it cannot be read."""
        if (timing := self._known.get(key := self._key(line))) is None:
            timing = self._known[key] = self._timing(line)
        return timing

    @staticmethod
    def _key(line: Line) -> tuple[Any, ...]:
        return line.header, *map(line.cells.get, _SCALES)

    def _timing(self, line: Line) -> Timing | None:
        header, read = line.header, self._account.read
        value = read(header, line.row, "time", self._notations[header].time, line.cells["time"])
        measure = read(header, line.row, "time_unit", self._measure, line)
        if value is None or measure is None:
            return None
        converts = measure.unit is not None and self.time_unit in SECONDS and not is_duration(line.cells["time"])
        own, wanted = (SECONDS[measure.unit or ""], SECONDS[self.time_unit or ""]) if converts else (1, 1)
        if self._is_for_order(header, measure):
            last_digit = Decimal(1).scaleb(min(int(value.as_tuple().exponent), 0))
            return Timing(value * own / wanted, last_digit / 2 * own / wanted)
        pieces = read(header, line.row, "lot" if measure.pieces == LOT else "per", self._pieces, line, measure)
        if pieces is None:
            return None
        if not measure.is_rate:
            return Timing(value * own / (wanted * pieces), None, measure.pieces is None and "per" not in line.cells)
        if not value or not converts:
            self._account.fault(line.place("time"), f"{line.text('time')} is no rate; write the pieces, above 0")
            return None
        return Timing(own / (wanted * value * pieces))

    def _is_for_order(self, header: Header, measure: Measure) -> bool:
        """It is if the pieces that it is for stand in the forecast's column."""
        roles = ("per", "lot") if measure.pieces == LOT else ("per",)
        is_named = "forecast" in header.columns and header.columns["forecast"] in map(header.columns.get, roles)
        return not measure.is_rate and (is_named or (self._is_by_order and measure.pieces == 1))

    def _measure(self, line: Line) -> Measure:
        cell = line.cells["time"]
        unit = "" if is_duration(cell) else line.cells.get("time_unit", "")
        words = cell.words if isinstance(cell, Formatted) else ""
        return _measure(self._titles[line.header], unit, line.cells.get("per", ""), words)

    def _pieces(self, line: Line, measure: Measure) -> int:
        cell = line.cells.get("per", "")
        if cell == "" or measure_of(text_of(cell)) or measure.is_rate:
            if measure.pieces != LOT:
                return measure.pieces or 1
            cell = line.cells.get("lot", "")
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
        stated += ["a rate"] * any(measure.is_rate for measure in measures)
        if len(stated) > 1 or (stated and None in units and "time_unit" not in header.columns):
            source = "number formats" if any(isinstance(line.cells["time"], Formatted) for line in numbers) else "rows"
            cause = f"the {source} do not share one unit ({', '.join([*stated, *['none'] * (None in units)])})"
            self._account.fault(header.place(header.row, "time"), f"{cause}; give the plan's, as in --time-unit min")
        return stated[0] if stated else None

    def _check_title(self, header: Header, cases: list[Line]) -> None:
        measures = self._measures(cases)
        if cause := doubt(header, measures, self.time_unit, is_said=self._said is not None):
            self._account.fault(header.place(header.row, "time"), cause)
            self._account.stop_at_faults()
        sizes = {measure.pieces for measure in measures if not measure.is_rate}
        roles = [role for role in ("per", "lot") if role in header.columns and (role == "per" or LOT in sizes)]
        if divisors := [*(f"{size:,}" for size in sizes if size and size > 1), *(repr(header.title(r)) for r in roles)]:
            self._account.note(f"times are for several pieces, and are divided by {' or '.join(divisors)}")
        if self._is_by_order:
            self._account.note("times are for whole orders, and are divided by their pieces")
        if any(measure.is_rate for measure in measures):
            self._account.note(f"{header.title('time')!r} is a rate, and is turned into the time of one piece")


def whole_numbers(cells: Iterable[Any], marks: set[str], options: Options) -> Notation:
    """Their decimal mark is settled by the flag, their own column, the others, or their being whole, in turn."""
    own = set(cells)
    return Notation(decimal_mark(options.decimal, marks_shown_by(own), marks, marks_shown_by(own, whole=True)))


@lru_cache(maxsize=4096)
def _measure(title: Measure, unit: Any, per: Any, words: str) -> Measure:
    """A number format's words count most, then the columns for the basis and the unit, then the title."""
    measure = measure_beside(unit).over(title)
    for text in (text_of(per), words):
        measure = (measure_of(text) or Measure()).over(measure)
    return measure


def _measure_said(times: str | None) -> Measure | None:
    """By --times. A whole order's time counts as one piece's until the order is known."""
    if times is None or plain(times) == _PER_ORDER:
        return None if times is None else Measure(pieces=1)
    if (measure := measure_of(times)) is None:
        raise InputError(
            f"--times: {times!r} is unclear; write it as in 'per piece', 'per order', 'min/100' or 'pcs/h'"
        )
    return measure


def _title_under(said: Measure | None, header: Header) -> Measure:
    title = measure_of_title(header)
    return title if said is None else said if title.is_rate else said.over(title)


def _or_else(measure: Measure, unstated: Measure) -> Measure:
    return measure if measure.is_rate else measure.over(unstated)
