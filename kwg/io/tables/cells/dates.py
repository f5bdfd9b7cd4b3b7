"""Reads cells as days and weekdays. A cell that cannot be read raises ValueError."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Any

from kwg.io.tables.cells.text import narrow, refuse_error, text_of
from kwg.io.tables.cells.words import plain
from kwg.model.calendar import WEEKDAYS
from kwg.model.fields import shown

_FIRST_YEAR = 1970  # exports write an earlier day, such as 1900-01-01, for none
_SERIALS = range(30_000, 80_000)  # that spreadsheets give to the days from 1982 to 2119
_EPOCHS = {False: date(1899, 12, 30), True: date(1904, 1, 1)}
_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "styczen luty marzec kwiecien maj czerwiec lipiec sierpien wrzesien pazdziernik listopad grudzien",
    "stycznia lutego marca kwietnia maja czerwca lipca sierpnia wrzesnia pazdziernika listopada grudnia",
    "januar februar maerz/mrz april mai juni juli august september oktober november dezember",
)
_ROMAN_MONTHS = "i ii iii iv v vi vii viii ix x xi xii"
_WEEKDAY_NAMES = (
    "monday tuesday wednesday thursday friday saturday sunday",
    "montag dienstag mittwoch donnerstag freitag samstag/sonnabend sonntag",
    "poniedzialek/pn wtorek sroda czwartek piatek/pt sobota/sb niedziela/nd",
)


def _by_beginning(names: str, least: int) -> dict[str, int]:
    """Numbers the names from 0, under each way to shorten them to at least so many letters."""
    numbered = [(name, number) for number, forms in enumerate(names.split()) for name in forms.split("/")]
    return {name[:length]: number for name, number in numbered for length in range(least, len(name) + 1)}


_MONTHS = {word: number for names in _MONTH_NAMES for word, number in _by_beginning(names, 3).items()}
_MONTHS |= {word: number for number, word in enumerate(_ROMAN_MONTHS.split())}
_WEEKDAYS = [_by_beginning(names, 2) for names in _WEEKDAY_NAMES]
_FILLERS = {"st", "nd", "rd", "th", "of", "r", "roku", "年", "月", "日"}.union(*_WEEKDAYS)
_ZONE = r"(?:z|utc|gmt|ces?t)?(?:[-+][\d:]{2,5})?"
_TIME_OF_DAY = re.compile(rf"[ t,]+(?:at |um )?\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?|uhr)? ?{_ZONE}$")
# The formats are those of a date's words, where m1 stands for a name of January and w for a word for week.
_CLEAR = ("%Y %m %d", "%Y m%m %d", "%d m%m %Y", "m%m %d %Y", "%d m%m %y", "m%m %d %y")
_WEEKS = ("%G w %V %u", "w %V %G %u", "%V w %G %u")
_BY_ORDER = {"dmy": ("%d %m %Y", "%d %m %y"), "mdy": ("%m %d %Y", "%m %d %y"), "ymd": ("%y %m %d", "%y m%m %d")}
_FIRST = {"dmy": "day", "mdy": "month", "ymd": "year"}


class UnsettledOrder(ValueError):
    """Day and month could be either, and nothing says which."""


class Dates:
    """The days in one column. One that can only have its day first, or only its month, settles that for all."""

    def __init__(self, cells: Iterable[Any], order: str | None, *, from_1904: bool = False) -> None:
        self._order, self._epoch, self._reason = order, _EPOCHS[from_1904], f"--dates is {order}"
        for text in () if order else map(text_of, cells):
            if len(orders := _readings(text).keys() & {"dmy", "mdy"}) == 1:
                self._order = orders.pop()
                self._reason = f"{shown(text)} has its {_FIRST[self._order]} first"
                break

    def of(self, cell: Any) -> date:
        if is_serial(cell):
            return self._epoch + timedelta(int(text_of(cell)[:5]))
        readings = _readings(text := text_of(cell))
        if day := readings.get(self._order or "") or readings.get(""):
            return day
        if not readings.keys() - {"ymd"}:
            refuse_error(text)
            raise ValueError(f"{shown(text)} is not a date; write one with its year, such as 2027-01-04")
        if self._order:
            cause = f"{shown(text)} cannot have its {_FIRST[self._order]} first, though {self._reason}"
            raise ValueError(f"{cause}; write all dates alike, such as 2027-01-04")
        if readings["dmy"] != readings["mdy"]:
            both = " or ".join(f"{readings[order]:%d %b %Y} (--dates {order})" for order in ("dmy", "mdy"))
            raise UnsettledOrder(f"{shown(text)} may be {both}; give the flag that is right")
        return readings["dmy"]


def is_date(cell: Any) -> bool:
    return bool(_readings(text_of(cell)))


def is_serial(cell: Any) -> bool:
    """Tells whether it could be a spreadsheet's number for a day."""
    return bool(re.fullmatch(r"[0-9]{5}(?:[.,]\d*)?", text := text_of(cell))) and int(text[:5]) in _SERIALS


def is_week(cell: Any) -> bool:
    """A week is read as its Sunday."""
    return "w" in _words(text_of(cell)) and is_date(cell)


def has_time_of_day(cell: Any) -> bool:
    found = _TIME_OF_DAY.search(plain(text_of(cell)))
    return bool(found and re.match(r"\D*[0:]*[1-9]", found[0]))


def depends_on_order(cell: Any) -> bool:
    """Tells whether it is text that a spreadsheet takes for a date only in some countries."""
    return is_date(cell) and "" not in _readings(text_of(cell))


def is_weekday(cell: Any) -> bool:
    return any(plain(text_of(cell)).rstrip(".") in numbers for numbers in _WEEKDAYS)


def weekdays_in(text: str) -> list[str]:
    """Reads names and ranges, such as Mon-Thu, Sat. They are of one language, since So is Sonntag and sobota."""
    typed = re.sub(r"\.? ?(?:[-–—]|\.\.|\bto\b|\bbis\b) ?", "-", plain(text))
    spans = [span.split("-") for span in re.findall(r"[^ ,;./+&]+", typed)]
    for numbers in _WEEKDAYS:
        if spans and all(len(span) < 3 and numbers.keys() >= set(span) for span in spans):
            ends = [(numbers[span[0]], numbers[span[-1]]) for span in spans]
            return [WEEKDAYS[(first + n) % 7] for first, last in ends for n in range((last - first) % 7 + 1)]
    raise ValueError(f"{shown(text)} names no weekdays; write a range or a list, such as Mon-Sat or Mon,Tue,Thu")


def _words(text: str) -> list[str]:
    words = re.findall(r"\d+|[^\W\d_]+", _TIME_OF_DAY.sub("", plain(narrow(text))))
    words = [f"m{_MONTHS[word] + 1}" if word in _MONTHS else word for word in words if word not in _FILLERS]
    return ["w" if word in ("wk", "week", "cw", "kw", "woche", "tydz", "tydzien") else word for word in words]


@lru_cache(maxsize=65536)
def _readings(text: str) -> dict[str, date]:
    """Returns the day by the order of its numbers, and under "" the day that it is unless the year comes first."""
    if not 0 < len(words := _words(text)) < 5:
        return {}
    if "w" in words:
        return {"": day} if (day := _parsed(" ".join([*words, "7"][:4]), _WEEKS)) else {}
    spaced = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1 \2 \3", " ".join(words))
    found = {order: day for order, formats in _BY_ORDER.items() if (day := _parsed(spaced, formats))}
    if re.search(r"\d\. ?\d+\.", text):  # with points, the day is first in any country
        found.pop("mdy", None)
        found |= {"": found.pop("dmy")} if "dmy" in found else {}
    return found | {"": day} if (day := _parsed(spaced, _CLEAR)) else found


@lru_cache(maxsize=65536)  # a day may stand with many times of day
def _parsed(text: str, formats: tuple[str, ...]) -> date | None:
    for form in formats:
        with suppress(ValueError):
            if (day := datetime.strptime(text, form).date()).year >= _FIRST_YEAR:
                return day
    return None
