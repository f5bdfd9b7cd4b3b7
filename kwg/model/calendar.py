"""Turns days into working time and back. The search knows nothing of it."""

import datetime
import math
from contextlib import suppress
from fractions import Fraction
from typing import Annotated, Any, Self

import numpy as np
from pydantic import PlainValidator, model_validator

from kwg.model.fields import Time, listed, shown
from kwg.model.record import Record
from kwg.model.times import from_decimal, to_decimal, written

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def _day(value: object) -> datetime.date:
    if type(value) is datetime.date:
        return value
    if isinstance(value, str):
        with suppress(ValueError):
            return datetime.date.fromisoformat(value)
    raise ValueError(f"{shown(value)} is not a day; write year, month and day, as in 2027-01-04")


def _weekdays(value: object) -> tuple[str, ...]:
    if not (isinstance(value, list | tuple) and value and all(day in WEEKDAYS for day in value)):
        raise ValueError(f"{shown(value)} is no list of weekdays; list some of {listed(WEEKDAYS)}")
    return tuple(day for day in WEEKDAYS if day in value)


Day = Annotated[datetime.date, PlainValidator(_day)]


class Calendar(Record):
    """The plant's working days, each with `day_length` of working time in the plant's time unit.

    The plan begins with the work of the day `begin`, or once the working time `elapsed` has passed since.
    """

    begin: Day
    day_length: Time
    days: Annotated[tuple[str, ...], PlainValidator(_weekdays)] = WEEKDAYS[:5]
    holidays: tuple[Day, ...] | None = None
    elapsed: Time | None = None

    def due_on(self, day: datetime.date) -> float:
        """Returns the working time from the plan's beginning to the end of a day, or 0 if that has passed."""
        days = int(np.busday_count(self.begin, np.datetime64(day) + 1, busdaycal=self._working_days))
        return from_decimal(max(days * to_decimal(self.day_length) - to_decimal(self.elapsed or 0), to_decimal(0)))

    def day_at(self, time: float) -> datetime.date | None:
        """Returns the day on which so much working time of the plan ends, or None if that is after the year 9999."""
        passed = Fraction(to_decimal(time) + to_decimal(self.elapsed or 0))
        before = max(0, math.ceil(passed / Fraction(to_decimal(self.day_length))) - 1)
        if before > (datetime.date.max - self.begin).days:
            return None
        day: Any = np.busday_offset(self.begin, before, roll="forward", busdaycal=self._working_days).item()
        return day if isinstance(day, datetime.date) else None

    @property
    def _working_days(self) -> np.busdaycalendar:
        return np.busdaycalendar(" ".join(self.days), list(self.holidays or ()))

    @model_validator(mode="after")
    def _validate(self) -> Self:
        if not self.day_length:
            raise ValueError("day_length is 0; give the working time of one day, in the plant's time unit")
        return self


def told_day(day: datetime.date | None) -> str:
    return f"{WEEKDAYS[day.weekday()]} {day}" if day else ""


def told_calendar(calendar: Calendar, time_unit: str | None, most_holidays: int | None = None) -> str:
    """Returns what follows the words "The calendar runs"."""
    unit = f" {time_unit}" if time_unit else ""
    told = f"from {told_day(calendar.begin)}, with {written(calendar.day_length)}{unit} of work"
    told += f" on each {', '.join(calendar.days)}"
    if holidays := sorted(calendar.holidays or ()):
        named = holidays[:most_holidays]
        told += f"; holidays: {', '.join(map(str, named))}"
        told += f" and {len(holidays) - len(named)} more" * (named != holidays)
    if calendar.elapsed:
        told += f"; the plan begins after {written(calendar.elapsed)}{unit} of that work"
    return told
