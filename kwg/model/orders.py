"""Orders: so many pieces of a process's forecast, and when they are due."""

from typing import Annotated

from kwg.model import limits
from kwg.model.calendar import Day
from kwg.model.fields import Name, Time, whole
from kwg.model.record import Record


class UndatedOrder(Record):
    """It only gives a name to pieces that have no date, so that the hand-outs can say when they are complete."""

    name: Name | None = None
    quantity: Annotated[int, whole(1, limits.QUANTITY)]


class Order(UndatedOrder):
    """`due` is working time from the plan's beginning. `date` is its day, from which a reader works it out."""

    due: Time
    date: Day | None = None
