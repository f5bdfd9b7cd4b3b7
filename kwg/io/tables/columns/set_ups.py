"""Finds the columns of set-up times and of their units, in the routings and among the tools."""

import re

from kwg.io.options import Options
from kwg.io.tables.cells.measures import LOT, measure_in, measure_of
from kwg.io.tables.cells.text import text_of
from kwg.io.tables.cells.words import TIME_UNITS, words_in
from kwg.io.tables.columns.headers import Header
from kwg.io.tables.columns.roles import chosen_column, columns_chosen
from kwg.io.tables.columns.times import measure_of_title
from kwg.io.tables.columns.titles import is_among, is_attribute
from kwg.io.tables.wording import column_flag, warn
from kwg.model.errors import InputError
from kwg.model.fields import listed
from kwg.model.shell import quoted

_SET_UP = re.compile(
    r"\b(?:(?:set ?up|change ?over)(?:time)?|rue?st(?:en|zeit|dauer)?|tr|tpz|przezbrojeni[ae]|przygotowania"
    r"|przygotowawczo zakonczeniowy|przygotowawczy)\b"
)
_OF_TIME = {"time", "times", "duration", "czas", "zeit", *TIME_UNITS}
# What else its title may say. Any other word may make it a cost, a crew or a family.
_FILLERS = {*_OF_TIME, "in", "w", "hh", "mm", "m", "ss", "gg"}
_FILLERS |= {"standard", "planned", "est", "estimated", "machine", "labor", "labour", "tool", "op", "operation"}
_FILLERS |= {"per", "lot", "batch", "order", "job", "fixed"}
_OF_ALL_TIMES = (
    "unit, units, uom, time unit, time uom, unit of time, jm, jednostka, jednostka czasu, einheit, zeiteinheit"
)


class SetUpColumns:
    """They are taken only if they `are_wanted`, since a changeover may be meant to stand for them."""

    def __init__(self, options: Options, *, are_wanted: bool) -> None:
        self._are_wanted = are_wanted
        self._title, self._is_met = options.column("set_up"), False

    def taken(self, headers: list[Header]) -> list[Header]:
        """The headers of one table, with the roles 'set_up' and 'set_up_unit'."""
        found = [self.found(header) for header in headers]
        if not self._are_wanted:
            timed = (h.titles[c] for h, own in zip(headers, found, strict=True) for c in own if _has_times(h, c))
            if title := next(timed, None):
                cause = f"the set-up times in {title!r} are not planned, since a changeover is stated"
                remedy = f"give {column_flag('set_up', title)} to plan both, or else --ignore {quoted(title)}"
                warn(f"{headers[0].sheet.place(headers[0].row)}: {cause}; {remedy}")
            return headers
        return [_with_set_up(header, own) if own else header for header, own in zip(headers, found, strict=True)]

    def found(self, header: Header) -> list[int]:
        """In a matrix, a column that names the operation goes first."""
        chosen = columns_chosen(header, self._title) if self._title else []
        self._is_met = self._is_met or bool(chosen)
        timed = [c for c in header.free if names_set_up(header.names[c], header.operation) and _may_be_times(header, c)]
        if header.operation and (own := [column for column in timed if not names_set_up(header.names[column])]):
            return own
        if header.operation and chosen and _other_words(header.names[chosen[0]]):  # it is another operation's
            return timed
        return chosen or timed

    def require_met(self, routings: Header) -> None:
        if self._title and not self._is_met:
            chosen_column(routings, self._title)


def names_set_up(title: str, operation: str = "") -> bool:
    """Whether it is the title of set-up times: of any, or of those of this operation."""
    others, measure = _other_words(title), measure_in(title)
    is_own = others in (set(), set(words_in(operation)) - _FILLERS)
    return _speaks_of_set_up(title) and is_own and measure.pieces in (None, LOT) and not measure.is_rate


def offer_of_set_up(header: Header) -> str:
    """The end of a remedy, where a title leaves it open whether a column has set-up times."""
    titles = (header.titles[c] for c in header.free if _speaks_of_set_up(header.names[c]) and header.holds_numbers(c))
    title = next((title for title in titles if not is_attribute(title)), None)
    return f"; or if {title!r} has each step's set-up time, {column_flag('set_up', title)}" if title else ""


def unit_of_title(header: Header) -> str | None:
    """Also in one word, as in SetupHours."""
    words = (word for word in words_in(header.names[header.columns["set_up"]]) if word != "std")
    return measure_of_title(header, "set_up").unit or next(filter(None, map(TIME_UNITS.get, words)), None)


def _speaks_of_set_up(title: str) -> bool:
    return bool(_SET_UP.search(" ".join(words_in(title))))


def _other_words(title: str) -> set[str]:
    """What a title says beside set-up and time; nothing if it does not speak of set-up."""
    rest, count = _SET_UP.subn("", " ".join(words_in(title)))
    return set(rest.split()) - _FILLERS if count else set()


def _may_be_times(header: Header, column: int) -> bool:
    """Text under a bare Setup may name a family. Under Set-up time it is a fault, which has to be told."""
    says_time = not _OF_TIME.isdisjoint(words_in(header.names[column]))
    return bool(header.values(column, 1)) and (says_time or header.holds_numbers(column))


def _has_times(header: Header, column: int) -> bool:
    return any(re.search("[1-9]", text_of(cell)) for cell in header.values(column))


def _with_set_up(header: Header, columns: list[int]) -> Header:
    if len(columns) > 1:
        titles = [header.titles[column] for column in columns]
        remedy = f"choose, as with {column_flag('set_up', titles[0])}, or --ignore the others"
        raise InputError(f"{header.sheet.place(header.row)}: {listed(titles)} could each be the set-up time; {remedy}")
    header = header.having(set_up=columns[0])
    return header.having(set_up_unit=_unit_column(header))


def _unit_column(header: Header) -> int | None:
    """Its own, or else that of the run times if its title is no more theirs than ours."""
    for column in header.free:
        is_ours = column == header.columns["set_up"] + 1 or _speaks_of_set_up(header.names[column])
        if is_ours and any((m := measure_of(text_of(cell))) and m.unit for cell in header.values(column, 50)):
            return column
    is_shared = "time_unit" in header.columns and is_among(header.title("time_unit"), _OF_ALL_TIMES)
    return header.columns["time_unit"] if is_shared and not unit_of_title(header) else None
