"""The words that the page, the workbook and the printed summary have in common."""

import re

from kwg.model.calendar import told_calendar
from kwg.model.plant import Plant
from kwg.model.times import written

UNSEQUENCED = (
    "Work within a variant is not sequenced: "
    "where whole lots move from step to step, the real time can be much longer (by 44% in one simulated shop)."
)

# It finds the letters and marks that turn the direction of writing, with what follows them up to a closing quote.
RIGHT_TO_LEFT = re.compile(
    "[\u0590-\u08ff\u200f\u202a-\u202e\u2066-\u2069\ufb1d-\ufdff\ufe70-\ufefc"
    "\U00010800-\U00010fff\U0001e800-\U0001efff][^'\"]*['\"]?"
)


def in_order(text: str) -> str:
    """Ends each right-to-left name with a left-to-right mark, so that it does not swap places with the next number.

    The names are in quotes, or end the text.
    """
    return RIGHT_TO_LEFT.sub("\\g<0>\u200e", text)


def timed(plant: Plant, time: float) -> str:
    return f"{written(time)} {in_order(plant.time_unit or '')}".strip()


def calendar_line(plant: Plant) -> str | None:
    return told_calendar(plant.calendar, in_order(plant.time_unit or "")) if plant.calendar else None
