"""A schedule is a plan in numbers: every section balanced, and its executions dispatched to processes."""

from collections.abc import Sequence
from typing import NamedTuple

from kwg.balancing.calls import Calls
from kwg.search.forms.dispatch import Executions


class UnitSetUp(NamedTuple):
    held: frozenset[int] = frozenset()  # the fixtures that a unit has on
    time: int = 0  # to put on those that it did not have before; its load includes this


class BalancedSection(NamedTuple):
    """A section after balancing and dispatch. `kinds`, `work` and `loads` are by unit."""

    kinds: list[int]
    plans: dict[int, int]
    work: list[Executions]
    loads: list[int]
    calls: Calls = Calls()  # of the balancer, by which it was made
    set_ups: Sequence[UnitSetUp] = ()  # by unit, where they take time

    @property
    def load(self) -> int:
        return max(self.loads, default=0)


Schedule = list[list[BalancedSection]]  # by variant, its sections
