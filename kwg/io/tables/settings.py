"""Reads the sheet of settings: in each row a key, its value and maybe its unit."""

import re
from collections.abc import Iterator
from decimal import Decimal
from difflib import get_close_matches
from typing import Any, NamedTuple

from kwg.io.options import Options
from kwg.io.sheets.sheet import Formatted, Row, Sheet
from kwg.io.tables.account import Account
from kwg.io.tables.calendar import Stated
from kwg.io.tables.cells.dates import is_date, is_weekday
from kwg.io.tables.cells.measures import measure_of
from kwg.io.tables.cells.notation import Notation, is_duration, is_number
from kwg.io.tables.cells.text import name_in, text_of
from kwg.io.tables.cells.words import SECONDS, TIME_UNITS, plain, words_in
from kwg.io.tables.columns.titles import key_and_unit
from kwg.model.fields import listed

_KEYS = {
    word: key
    for key, words in {
        "changeover": "changeover changeovertime przezbrojenie czasprzezbrojenia",
        "tool_set_up_time": "toolsetuptime toolsetup",
        "time_unit": "timeunit jednostkaczasu",
        "section_units": "sectionunits",
        "section_processes": "sectionprocesses",
        "name": "name nazwa",
    }.items()
    for word in words.split()
}
_OF_CALENDAR = {
    word: flag
    for flag, words in {
        "begin": "begin planbegin planbegins poczatekplanu planbeginn",
        "hours": "hours hoursaday hoursperday workinghours workinghoursaday workinghoursperday godzindziennie "
        "godzinypracy stundenprotag arbeitsstunden",
        "days": "days workingdays workdays dnirobocze arbeitstage",
        "holidays": "holiday holidays swieta dniwolne feiertage",
    }.items()
    for word in words.split()
}
_TIMES = {"changeover", "tool_set_up_time"}
_TITLES = ("value", "wartosc", "wert")
_TYPING_ERROR = 0.9  # how like one of our keys an unknown one must be to count as meant for it


class Setting(NamedTuple):
    cell: Any
    place: str
    unit: str | None


class Settings:
    """A sheet with mostly other keys, and none of our times, is the planner's own."""

    def __init__(self, sheet: Sheet | None, options: Options, account: Account) -> None:
        self._options, self._account = options, account
        self._settings: dict[str, Setting] = {}
        self.calendar: dict[str, list[Stated]] = {}
        others = self._read(sheet, self._read_calendar(sheet)) if sheet else []
        is_ours = self.calendar or _TIMES.intersection(self._settings)
        if sheet and len(others) >= max(1, len(self._settings)) and not is_ours:
            self._settings = {}
            account.note(f"ignored, as it holds other settings than kwg's: the sheet {sheet.name!r}")
        elif sheet and others:
            account.note(f"ignored on the sheet {sheet.name!r}: {listed(others)}")

    @property
    def time_unit(self) -> str | None:
        return text_of(self._settings["time_unit"].cell) if "time_unit" in self._settings else None

    @property
    def has_changeover(self) -> bool:
        return self._options.changeover is not None or "changeover" in self._settings

    @property
    def want_set_ups(self) -> bool:
        """Whether set-ups are read. A changeover may stand for them, unless they are asked for too."""
        return not self.has_changeover or "set_up" in self._options.columns or "tool_set_up_time" in self._settings

    def document(self, time_unit: str | None) -> dict[str, Any]:
        """Their part of a plant file."""
        document: dict[str, Any] = {"changeover": 0, "limits": {}}
        for key, (cell, place, unit) in self._settings.items():
            try:
                if key == "name":
                    document[key] = name_in(cell)
                elif key == "changeover" and self._options.changeover is None:
                    document[key] = self._time(cell, unit, time_unit)
                elif key == "tool_set_up_time":
                    document[key] = self._time(cell, unit, time_unit) or None
                elif key.startswith("section") and getattr(self._options, key) is None:
                    document["limits"][key] = Notation(self._options.decimal).quantity(cell)
            except ValueError as error:
                self._account.fault(place, str(error))
        return document

    def _read_calendar(self, sheet: Sheet) -> set[int]:
        """Returns the rows that state it. They count only in a plan that has a first day."""
        found = list(_calendar_cells(sheet))
        if self._options.begin is None and all(flag != "begin" for flag, _, _ in found):
            return set()
        for flag, row, column in found:
            place = sheet.place(row, column, flag)
            if flag in self.calendar and flag != "holidays":
                self._account.fault(place, "it is set twice; keep one")
            elif any(is_date(cell) or is_weekday(cell) for cell in sheet.rows[row][column + 1 :]):
                self._account.fault(place, "more days stand beside it; write a list or a range in this one cell")
            self.calendar.setdefault(flag, []).append(Stated(sheet.cell(row, column), place))
        return {row for _, row, _ in found}

    def _read(self, sheet: Sheet, taken: set[int]) -> list[str]:
        """Returns the keys that are not ours. Rows without a value are titles or left unset."""
        others = []
        for row, cells in enumerate(sheet.rows):
            column = _first_filled(cells)
            if row in taken or plain(text_of(value := sheet.cell(row, column + 1))) in ("", *_TITLES):
                continue
            title = text_of(cells[column])
            word, unit = key_and_unit(title)
            unit = unit or key_and_unit(text_of(sheet.cell(row, column + 2)))[1]
            if _KEYS.get(word) in self._settings and _KEYS[word] != "name":
                self._account.fault(sheet.place(row), f"{title!r} is set twice; keep one")
            elif word in _KEYS:
                place = sheet.place(row, column + 1, title)
                self._settings[_KEYS[word]] = Setting(value, place, TIME_UNITS.get(unit or ""))
            elif meant := get_close_matches(word, _KEYS.keys() - {"name", "nazwa"}, 1, _TYPING_ERROR):
                self._account.fault(sheet.place(row), f"unknown setting {title!r}; did you mean {_KEYS[meant[0]]!r}?")
            else:
                others.append(title)
        return others

    def _time(self, cell: Any, unit: str | None, wanted: str | None) -> Decimal:
        measure = None
        if isinstance(cell, Formatted):  # a time of 1:30 is what the spreadsheet takes it for
            cell, measure = cell.value, measure_of(cell.words)
        usual = TIME_UNITS.get(plain(self.time_unit or "")) if wanted in SECONDS else None
        unit = (measure and measure.unit) or unit or usual or wanted
        if unit != wanted and wanted not in SECONDS:
            raise ValueError(f"it is in {unit}, but the unit of the routings is unclear; give --time-unit")
        time = Notation(self._options.decimal, unit, self._options.durations).time(cell)
        return time if unit == wanted else time * SECONDS[unit or ""] / SECONDS[wanted or ""]


def _calendar_cells(sheet: Sheet) -> Iterator[tuple[str, int, int]]:
    """Yields the flag that each stands for, its row and its column. Holidays may go on in the rows below."""
    flag = ""
    for row, cells in enumerate(sheet.rows):
        column = _first_filled(cells)
        title = text_of(sheet.cell(row, column))
        if flag == "holidays" and re.search(r"\d\d", title):
            yield flag, row, column
        elif flag := _OF_CALENDAR.get("".join(words_in(re.split(r"[(\[]", title)[0])), ""):
            value = sheet.cell(row, column + 1)
            is_of_a_shift = flag == "begin" and is_number(value) and is_duration(value)
            if text_of(value) and not is_of_a_shift:
                yield flag, row, column + 1


def _first_filled(cells: Row) -> int:
    return next((column for column, cell in enumerate(cells) if text_of(cell)), len(cells))
