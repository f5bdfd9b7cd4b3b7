"""A plant's record of the variants that have come off it, by which none comes off twice."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import AfterValidator

from kwg.model.fields import Count, FrozenDict, Name, Time
from kwg.model.record import Record

Pieces = Annotated[Mapping[Name, Count], AfterValidator(FrozenDict)]  # by process


class Done(Record):
    """The first so many `variants` of one plan, their `time` with the changeovers, and the `pieces` that they made.

    `orders` names those that they completed. `begun` has the pieces made so far for orders that they left incomplete.
    """

    plan: str  # its digest
    variants: Count
    time: Time
    pieces: Pieces
    begun: Pieces | None = None
    orders: tuple[Name, ...] | None = None
