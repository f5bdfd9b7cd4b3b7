"""Reads single cells as numbers and durations. A cell that cannot be read raises ValueError."""

import datetime
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Any

from kwg.io.sheets.number_formats import duration
from kwg.io.sheets.sheet import Formatted
from kwg.io.tables.cells.text import is_dash, narrow, refuse_error, text_of
from kwg.io.tables.cells.words import PIECES, SECONDS, TIME_UNITS
from kwg.model.fields import shown

_DURATION = re.compile(r"(\d{1,9}):([0-5]?\d)(?::([0-5]?\d))?(?:[.,](\d{1,9}))?")
# Such as 1h 30min, and PT26H00M00S, which is how ODS stores a duration of a day or more.
_IN_PARTS = re.compile(r"(?:pt)?(?:(\d{1,9}) ?h ?)?(?:(\d\d?) ?m(?:in)? ?)?(?:(\d\d?(?:\.\d{1,9})?) ?s)?")
_WITH_WORD = re.compile(r"(.*\d) ?([a-z]+)\.?")
_NOISE = Decimal("1e-9")  # of a float that a formula gave
_HOUR, _DAY = 3600, 86400


@lru_cache(maxsize=65536)
def _readings(text: str) -> dict[str, Decimal]:
    """By decimal mark, what the text means."""
    if text.isascii() and text.isdigit() and len(text) <= 60:
        return dict.fromkeys(".,", Decimal(text))
    readings = {}
    for mark, group in ((".", ","), (",", ".")):
        whole = rf"\d*|[1-9]\d{{0,2}}(?:[{group} '’\u2009]\d{{3}})+"
        match = re.fullmatch(rf"([-+−]?)({whole})(?:[{mark}](\d*))?([eE][-+]?\d{{1,3}})?", text[:60], re.ASCII)
        if match and (match[2] or match[3]) and len(text) <= 60 and not (match[4] and group in match[2]):
            digits = re.sub(r"\D", "", match[2])
            readings[mark] = Decimal(f"{match[1].replace('−', '-')}0{digits}.{match[3] or ''}{match[4] or ''}")
    return readings


def _number_and_word(text: str) -> tuple[str, str | None]:
    match = _WITH_WORD.fullmatch(text.lower()) if text[-1:].isalpha() or text.endswith(".") else None
    return (match[1], match[2]) if match else (text, None)


def _parts(text: str) -> list[Decimal]:
    """The hours, minutes and seconds of a duration that spells out at least two of them."""
    match = _IN_PARTS.fullmatch(_typed(text).lower())
    return [Decimal(part or 0) for part in match.groups()] if match and match.groups().count(None) < 2 else []


def marks_shown_by(cells: Iterable[Any], *, whole: bool = False) -> set[str]:
    """The decimal marks that some cell cannot do without. With `whole`, a fraction is no possible reading."""
    marks: set[str] = set()
    for text in {cell for cell in cells if isinstance(cell, str)}:
        readings = _readings(_number_and_word(_typed(text))[0])
        possible = [mark for mark, value in readings.items() if not whole or value == value.to_integral_value()]
        marks.update(possible if len(possible) == 1 else [])
    return marks


def decimal_mark(given: str | None, *evidence: set[str]) -> str | None:
    """The one given, or else that of the first evidence that shows any, unless it shows both."""
    marks = {given} if given else next(filter(None, evidence), set())
    return next(iter(marks)) if len(marks) == 1 else None


@lru_cache(maxsize=65536)
def is_duration(cell: Any) -> bool:
    """Whether the cell itself says what unit it is in."""
    if isinstance(cell, str):
        return ":" in narrow(cell) or _number_and_word(_typed(cell))[1] in TIME_UNITS or bool(_parts(cell))
    return isinstance(_value(cell), datetime.time | datetime.timedelta)


def is_number(cell: Any) -> bool:
    """Whether it could be a quantity or a time."""
    if not isinstance(cell, str):
        return type(_value(cell)) in (int, float) or is_duration(cell)
    number, word = _number_and_word(_typed(cell))
    has_unit = word is None or word in TIME_UNITS or word in PIECES
    return bool((has_unit and _readings(number)) or _DURATION.fullmatch(number) or _parts(cell))


def seem_typed(cells: Iterable[Any]) -> bool:
    """Whether durations that show hours, minutes and seconds are all as 4:30 is stored: 4:30:00."""
    seconds = [_stored(c) for c in cells if isinstance(c, Formatted) and c.clock in ("h:mm:ss", "m:ss")]
    return not any(time % 60 for time in seconds) and any(_HOUR <= time < _DAY for time in seconds)


def _typed(cell: Any) -> str:
    return narrow(text_of(cell))


def _value(cell: Any) -> Any:
    return cell.value if isinstance(cell, Formatted) else cell


def _stored(cell: Any) -> Decimal:
    return Decimal(f"{round(duration(_value(cell)).total_seconds(), 3):.15g}")


@dataclass(frozen=True)
class Notation:
    """How one column writes its numbers. None stands for unknown."""

    decimal: str | None = None
    time_unit: str | None = None
    durations: str | None = None  # what 4:30 means: "h:mm" or "m:ss"
    typed: bool = False  # whether a stored 4:30:00 is in doubt too
    stored: str | None = None  # what a stored 4:30 means where `durations` does not say

    def amount(self, cell: Any, scale: int = 1) -> Decimal:
        """Pieces, or a fraction of them."""
        number, word = _number_and_word(_typed(cell)) if isinstance(cell, str) else (cell, None)
        value = self.number(number if word in PIECES else cell) * scale
        is_noise = not isinstance(cell, str) and abs(value - round(value)) <= _NOISE
        return Decimal(round(value)) if is_noise else value

    def quantity(self, cell: Any, scale: int = 1, remedy: str = "round it") -> int:
        value = self.amount(cell, scale)
        if value != round(value):
            doubt = ", or give --decimal if it is misread" * (len(set(_readings(_typed(cell)).values())) > 1)
            raise ValueError(f"{shown(_value(cell))} is not a whole number; {remedy}{doubt}")
        return round(value)

    def time(self, cell: Any) -> Decimal:
        if not is_duration(cell):
            return self.number(cell)
        if self.time_unit not in SECONDS:
            raise ValueError(f"{_typed(cell)} is a duration, but the column's unit is unclear; give --time-unit min")
        return (self._written(cell) if isinstance(cell, str) else self._clocked(cell)) / SECONDS[self.time_unit]

    def number(self, cell: Any) -> Decimal:
        cell = _value(cell)
        if isinstance(cell, datetime.date):
            raise ValueError(f"it holds the date {cell}; format the column as numbers, and type the value again")
        is_finite = type(cell) in (int, float) and math.isfinite(cell)
        value = Decimal(f"{cell:.15g}") if is_finite else self._number_in(_typed(cell))
        if value < 0:
            raise ValueError(f"{_typed(cell)} is negative; use 0 or more")
        return value

    def _clocked(self, cell: Any) -> Decimal:
        """The seconds of a spreadsheet's duration. It takes a typed 4:30 for hours and minutes, whatever was meant."""
        seconds, clock = self.number(float(_stored(cell))), cell.clock if isinstance(cell, Formatted) else ""
        in_doubt = {
            "h:mm": True,
            "[h]:mm": self.durations == "m:ss",
            "h:mm:ss": self.typed or (self.durations == "m:ss" and seconds >= _DAY),
            "m:ss": self.typed,
        }
        if seconds % 60 or not seconds or not in_doubt.get(clock):
            return seconds
        if (meaning := self.durations or self.stored) is None:
            typed = f"{seconds // _HOUR:.0f}:{seconds % _HOUR // 60:02.0f}"
            cause = f"{typed} is stored as hours and minutes, but may have been typed as mm:ss"
            raise ValueError(f"{cause}; give --durations h:mm or --durations m:ss")
        return seconds / 60 if meaning == "m:ss" else seconds

    def _written(self, cell: str) -> Decimal:
        """The seconds of a duration in text."""
        if parts := _parts(cell):
            return 3600 * parts[0] + 60 * parts[1] + parts[2]
        number, word = _number_and_word(_typed(cell))
        if word in TIME_UNITS and ":" not in number:
            return self.number(number) * SECONDS[TIME_UNITS[word]]
        if not (match := _DURATION.fullmatch(_typed(cell))):
            raise ValueError(f"{shown(cell)} is not a duration; write one such as 0:04:30, or a number")
        first, second, fraction = int(match[1]), int(match[2]), Decimal(f"0.{match[4] or 0}")
        if match[3]:
            return 3600 * first + 60 * second + int(match[3]) + fraction
        if self.durations is None and not match[4]:
            raise ValueError(f"{shown(cell)} may be hours or minutes; give --durations h:mm or --durations m:ss")
        return (60 * first + second + fraction) * (60 if self.durations == "h:mm" else 1)

    def _number_in(self, text: str) -> Decimal:
        readings = _readings(text)
        if self.decimal in readings:
            return readings[self.decimal]
        if not readings:
            refuse_error(text)
            if is_dash(text):
                raise ValueError("a dash may mean 0, or as above; write the number")
            raise ValueError(
                f"{shown(text)} is not a number; write one such as 12" if text else "it is empty; fill it in"
            )
        if len(set(readings.values())) > 1:
            meanings = " or ".join(f"{value.normalize():f} (--decimal {mark})" for mark, value in readings.items())
            raise ValueError(f"{text!r} may be {meanings}; give the flag that is right")
        return next(iter(readings.values()))
