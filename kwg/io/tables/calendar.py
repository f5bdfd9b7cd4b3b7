"""Makes a plant's calendar from the flags, the sheet of settings and the plant's own, which count in that order."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date, timedelta
from typing import Any, NamedTuple

from kwg.io.options import Options
from kwg.io.tables.account import Account
from kwg.io.tables.cells.dates import Dates, is_date, is_week, weekdays_in
from kwg.io.tables.cells.notation import Notation
from kwg.io.tables.cells.text import text_of
from kwg.io.tables.cells.words import SECONDS, TIME_UNITS, plain
from kwg.io.tables.wording import warn
from kwg.model.calendar import Calendar
from kwg.model.errors import InputError
from kwg.model.fields import joined, shown
from kwg.model.times import from_decimal, rounded

USUAL_HOURS = 8
_LONGEST_BREAK = timedelta(366)  # a longer one has a mistyped year
_TO = re.compile(r"\.\.(?!\.)|[-–—/]| (?:to|bis|do) ")
_COMMA_IN_A_DATE = re.compile(r"([^\W\d]\.?(?: \d\d?(?:st|nd|rd|th)?)?),")


class Stated(NamedTuple):
    cell: Any
    place: str


Statements = Mapping[str, list[Stated]]  # by the name of a flag


def calendar_flags(options: Options) -> Statements:
    texts: dict[str, list[str | None]] = {
        "begin": [options.begin],
        "hours": [options.hours],
        "days": [",".join(options.days) or None],
        "holidays": list(options.holidays),
    }
    stated = {key: [Stated(text, f"--{key}") for text in own if text is not None] for key, own in texts.items()}
    return {key: own for key, own in stated.items() if own}


def calendar_of(
    file: str, own: Mapping[str, Any], settings: Statements, time_unit: object, options: Options, account: Account
) -> Calendar | None:
    """`own` is the calendar of a plant file. There is none unless something says when the plan begins."""
    stated, keys = {**settings, **calendar_flags(options)}, dict(own)
    if "begin" not in stated and not own:
        unused = [f"--{key}" for key in stated] + ["--dates"] * bool(options.dates)
        if unused := unused + ["--column due="] * bool(options.column("due")):
            warn(f"{joined(unused)} will have no effect without the plan's first day; give --begin DATE")
        return None
    spans = [(span, place) for cell, place in stated.get("holidays", []) for span in _spans(text_of(cell))]
    begins = [cell for cell, _ in stated.get("begin", [])]
    dates = Dates([*begins, *(end for span, _ in spans for end in span)], options.dates)
    for cell, place in stated.get("begin", []):
        with _at(place):
            keys["begin"] = _day(cell, dates)
        if keys.pop("elapsed", None):
            account.note("the working time that had elapsed no longer counts, since --begin starts the clock anew")
    for cell, place in stated.get("days", []):
        with _at(place):
            keys["days"] = weekdays_in(text_of(cell))
    if "holidays" in stated:
        keys["holidays"] = sorted({day for span, place in dict.fromkeys(spans) for day in _days(span, place, dates)})
    if "hours" not in stated and "day_length" not in own:
        account.note(f"a working day is taken to have {USUAL_HOURS} hours; if it has not, give --hours H")
        stated["hours"] = [Stated(USUAL_HOURS, "--hours")]
    for hours in stated.get("hours", []):
        keys["day_length"] = _day_length(hours, file, time_unit)
    try:
        return Calendar.from_dict(keys)
    except InputError as error:
        raise error.within(f"{file}: calendar") from None


def _day_length(hours: Stated, file: str, time_unit: object) -> float:
    with _at(hours.place):
        if not 0 < (length := Notation(None, "h", "h:mm").time(hours.cell)) <= 24:
            raise ValueError(f"a day cannot have {text_of(hours.cell)} working hours; give more than 0, and up to 24")
    if (unit := TIME_UNITS.get(plain(str(time_unit)))) is None:
        cause = f"the time unit {shown(time_unit)} is not known" if time_unit else "its times have no unit"
        remedy = "make it s, min or h" if time_unit else "give the one that they are in, as with --time-unit min"
        raise InputError(f"{file}: {cause}, so days cannot be turned into working time; {remedy}")
    if unit == "d" and length < 24:
        warn(f"{file}: a time of 1 d is taken as 24 hours of work; if it is one working day, give --hours 24")
    return from_decimal(rounded(float(length * SECONDS["h"] / SECONDS[unit])).normalize())


def _spans(text: str) -> Iterator[tuple[str, str]]:
    """Yields the first and the last day of each item of a list, in which an item is a day or a range."""
    for item in filter(None, map(str.strip, re.split("[,;]", _COMMA_IN_A_DATE.sub(r"\1", text)))):
        cuts = ((item[: to.start()], item[to.end() :]) for to in _TO.finditer(item[:100]))
        yield next((ends for ends in cuts if all(map(is_date, ends))), (item, item))


def _days(span: tuple[str, str], place: str, dates: Dates) -> list[date]:
    with _at(place):
        first, last = (_day(end, dates) for end in span)
        if not timedelta() <= last - first <= _LONGEST_BREAK:
            raise ValueError(f"{first} to {last} is no range of up to a year; write one such as 2027-12-24..2027-12-31")
    return [first + timedelta(days) for days in range((last - first).days + 1)]


def _day(cell: Any, dates: Dates) -> date:
    if is_week(cell):
        raise ValueError(f"{shown(cell)} is a week; write a day, such as 2027-01-04")
    return dates.of(cell)


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None
