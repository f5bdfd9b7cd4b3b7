"""Reads single cells as names, numbers and durations. A cell that cannot be read raises ValueError."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Any

from kwg.model.fields import shown

SECONDS = {"ms": Decimal("0.001"), "s": Decimal(1), "min": Decimal(60), "h": Decimal(3600), "d": Decimal(86400)}
TIME_UNITS = {
    word: unit
    for unit, words in {
        "ms": "ms",
        "s": "s sec secs second seconds sek sekundy sekund sekundach",
        "min": "min mins minute minutes minuty minut minutach",
        "h": "h hr hrs hour hours godz godziny godzin godzinach rbh std",
        "d": "d day days dni",
    }.items()
    for word in words.split()
}
PIECES = {"pcs", "pc", "piece", "pieces", "szt", "sztuk", "stk", "ea", "x"}
_ERROR = re.compile(r"#(N/A|N/D!?|REF!|ADR!|VALUE!|ARG!|DIV/0!|DZIEL/0!|NAME\?|NAZWA\?|NUM!|NULL!|UNCALCULATED)")
_DURATION = re.compile(r"(\d{1,9}):([0-5]?\d)(?::([0-5]?\d))?(?:[.,](\d{1,9}))?")
# Such as 1h 30min, and PT26H00M00S, which is how ODS stores a duration of a day or more.
_IN_PARTS = re.compile(r"(?:pt)?(?:(\d{1,9}) ?h ?)?(?:(\d\d?) ?m(?:in)? ?)?(?:(\d\d?(?:\.\d{1,9})?) ?s)?")
_WITH_WORD = re.compile(r"(.*\d) ?([a-z]+)\.?")


def text_of(cell: Any) -> str:
    """A cell as it was typed, without the space around it."""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else f"{cell:.15g}"
    text = str(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\xa0", " ").replace("\u202f", " ").strip("\u200b\ufeff ")
    text = " ".join(text.splitlines()).strip()
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text  # how exports keep leading zeros


def name_in(cell: Any) -> str:
    text = text_of(cell)
    _refuse_error(text)
    return text


def _refuse_error(text: str) -> None:
    if text == "#UNCALCULATED":
        raise ValueError("the formula has no stored value; open the workbook in a spreadsheet and save it")
    if _ERROR.fullmatch(text):
        raise ValueError(f"the cell holds the error {text}; mend its formula")


@lru_cache(maxsize=65536)
def _readings(text: str) -> dict[str, Decimal]:
    """By decimal mark, what the text means."""
    readings = {}
    for mark, group in ((".", ","), (",", ".")):
        whole = rf"\d*|[1-9]\d{{0,2}}(?:[{group} '’\u2009]\d{{3}})+"
        match = re.fullmatch(rf"([-+−]?)({whole})(?:[{mark}](\d*))?([eE][-+]?\d{{1,3}})?", text[:60], re.ASCII)
        if match and (match[2] or match[3]) and len(text) <= 60:
            digits = re.sub(r"\D", "", match[2])
            readings[mark] = Decimal(f"{match[1].replace('−', '-')}0{digits}.{match[3] or ''}{match[4] or ''}")
    return readings


def _number_and_word(text: str) -> tuple[str, str | None]:
    match = _WITH_WORD.fullmatch(text.lower()) if text[-1:].isalpha() or text.endswith(".") else None
    return (match[1], match[2]) if match else (text, None)


def _parts(text: str) -> list[Decimal]:
    """The hours, minutes and seconds of a duration that spells out at least two of them."""
    match = _IN_PARTS.fullmatch(text.strip().lower())
    return [Decimal(part or 0) for part in match.groups()] if match and match.groups().count(None) < 2 else []


def marks_shown_by(cells: Iterable[Any], *, whole: bool = False) -> set[str]:
    """The decimal marks that some cell cannot do without. With `whole`, a fraction is no possible reading."""
    marks: set[str] = set()
    for text in {cell for cell in cells if isinstance(cell, str)}:
        readings = _readings(_number_and_word(text_of(text))[0])
        possible = [mark for mark, value in readings.items() if not whole or value == value.to_integral_value()]
        marks.update(possible if len(possible) == 1 else [])
    return marks


def is_duration(cell: Any) -> bool:
    """Whether the cell itself says what unit it is in."""
    if isinstance(cell, str):
        return ":" in cell or _number_and_word(text_of(cell))[1] in TIME_UNITS or bool(_parts(cell))
    return isinstance(cell, datetime.time | datetime.timedelta)


@dataclass(frozen=True)
class Notation:
    """How one column writes its numbers. None stands for unknown."""

    decimal: str | None = None
    time_unit: str | None = None
    durations: str | None = None  # "h:mm" or "m:ss"

    def quantity(self, cell: Any, scale: int = 1) -> int:
        number, word = _number_and_word(text_of(cell)) if isinstance(cell, str) else (cell, None)
        value = self._number(number if word in PIECES else cell) * scale
        if abs(value - round(value)) > Decimal("1e-9") * (isinstance(cell, float)):
            raise ValueError(f"{shown(cell)} is not a whole number; round it, or give --decimal if it is misread")
        return round(value)

    def time(self, cell: Any) -> Decimal:
        if not is_duration(cell):
            return self._number(cell)
        if self.time_unit not in SECONDS:
            raise ValueError(f"{text_of(cell)} is a duration, but the column's unit is unclear; give --time-unit min")
        return self._seconds(cell) / SECONDS[self.time_unit]

    def _seconds(self, cell: Any) -> Decimal:
        if isinstance(cell, datetime.time):
            cell = datetime.timedelta(0, cell.second, cell.microsecond, 0, cell.minute, cell.hour)
        if isinstance(cell, datetime.timedelta):
            return self._number(round(cell.total_seconds(), 3))
        if parts := _parts(cell):
            return 3600 * parts[0] + 60 * parts[1] + parts[2]
        number, word = _number_and_word(text_of(cell))
        if word in TIME_UNITS and ":" not in number:
            return self._number(number) * SECONDS[TIME_UNITS[word]]
        if not (match := _DURATION.fullmatch(text_of(cell))):
            raise ValueError(f"{shown(cell)} is not a duration; write one such as 0:04:30, or a number")
        first, second, fraction = int(match[1]), int(match[2]), Decimal(f"0.{match[4] or 0}")
        if match[3]:
            return 3600 * first + 60 * second + int(match[3]) + fraction
        if self.durations is None and not match[4]:
            raise ValueError(f"{shown(cell)} may be hours or minutes; give --durations h:mm or --durations m:ss")
        return (60 * first + second + fraction) * (60 if self.durations == "h:mm" else 1)

    def _number(self, cell: Any) -> Decimal:
        if isinstance(cell, datetime.date):
            raise ValueError(f"it holds the date {cell}; format the column as numbers, and type the value again")
        is_number = type(cell) in (int, float) and math.isfinite(cell)
        value = Decimal(f"{cell:.15g}") if is_number else self._number_in(text_of(cell))
        if value < 0:
            raise ValueError(f"{text_of(cell)} is negative; use 0 or more")
        return value

    def _number_in(self, text: str) -> Decimal:
        _refuse_error(text)
        readings = _readings(text)
        if not readings:
            raise ValueError(
                f"{shown(text)} is not a number; write one such as 12" if text else "it is empty; fill it in"
            )
        if self.decimal in readings:
            return readings[self.decimal]
        if len(set(readings.values())) > 1:
            meanings = " or ".join(f"{value.normalize():f} (--decimal {mark})" for mark, value in readings.items())
            raise ValueError(f"{text!r} may be {meanings}; give the flag that is right")
        return next(iter(readings.values()))
