"""What a plan costs. Every part of the search asks here; only the checker in `model/` works it out for itself."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from kwg.jit.arrays import Ints
from kwg.jit.compiler import shared
from kwg.jit.records import by_reference

LATENESS_WORTH = 10  # in ticks of total time, where a plant is planned again

Lateness = TypeVar("Lateness", int, float)  # a kernel has it as a float, which cannot overflow


class Cost(NamedTuple):
    """Both are in ticks. The less late of two plans is the better, and with equal lateness the shorter."""

    lateness: int
    total: int


@by_reference
class Orders(NamedTuple):
    """The orders with dates. They stand process by process, each's in the order in which they are served."""

    firsts: Ints  # by process, where its orders start, and at last where all end
    wanted: Ints  # by order, its pieces and those of the orders that are served before it
    dates: Ints  # by order, its place in `dues`
    dues: Ints  # the different ones, rising
    least_lateness: int  # that no plan can avoid


_NONE = np.zeros(0, np.int64)
NO_ORDERS = Orders(_NONE, _NONE, _NONE, _NONE, least_lateness=0)


class _Problem(Protocol):
    @property
    def changeover(self) -> int: ...

    @property
    def orders(self) -> Orders: ...


class _Loaded(Protocol):
    @property
    def load(self) -> int: ...


class _Planned(_Loaded, Protocol):
    @property
    def plans(self) -> Mapping[int, int]: ...


@shared
def time_of_variants(changeover: int, variants: int, durations: int) -> int:
    """Returns the time that so many variants take, whose durations add up to this."""
    return variants * changeover + durations


def duration_of(variant: Iterable[_Loaded]) -> int:
    """A variant lasts as long as its most loaded section works."""
    return max(section.load for section in variant)


def total_time(changeover: int, variants: Iterable[Iterable[_Loaded]]) -> int:
    return sum(time_of_variants(changeover, 1, duration_of(variant)) for variant in variants)


def cost_of(problem: _Problem, variants: Sequence[Sequence[_Planned]]) -> Cost:
    durations = [duration_of(variant) for variant in variants]
    return cost_with(problem, completing_variants(problem.orders, variants), durations)


def cost_with(problem: _Problem, completing: Sequence[int], durations: Sequence[int]) -> Cost:
    """Returns the cost of variants with these durations, given the one that completes each order."""
    ends = list(accumulate(time_of_variants(problem.changeover, 1, duration) for duration in durations))
    dues = problem.orders.dues[problem.orders.dates].tolist()
    lateness = sum(max(0, ends[variant] - due) for variant, due in zip(completing, dues, strict=True))
    return Cost(lateness, ends[-1] if ends else 0)


@shared
def charged(lateness: Lateness, total: int, charge: int) -> tuple[Lateness, int]:
    """Ranks a plan that is made again, with the charge for its changes. One that is on time beats any that is late.

    Among late ones both less lateness and less time have to be able to pay for a change, so they are added up.
    """
    return (LATENESS_WORTH * lateness + total + charge if lateness else lateness), total + charge


def gain_of(before: Cost, after: Cost) -> int:
    """Returns the total time that has been saved. It is 0 where lateness has been saved at the price of time."""
    return max(0, before.total - after.total)


def completing_variants(orders: Orders, variants: Sequence[Sequence[_Planned]]) -> list[int]:
    """Returns for each order the first variant by whose end its pieces have been made."""
    completing = [0] * len(orders.wanted)
    wanted = orders.wanted.tolist()
    waiting = orders.firsts.tolist()  # by process, its first order that is not complete
    lasts = waiting[1:]
    made = [0] * len(lasts)
    for variant, process, pieces in _section_plans(variants if wanted else ()):
        made[process] += pieces
        while waiting[process] < lasts[process] and wanted[waiting[process]] <= made[process]:
            completing[waiting[process]] = variant
            waiting[process] += 1
    return completing


def _section_plans(variants: Sequence[Sequence[_Planned]]) -> Iterator[tuple[int, int, int]]:
    for number, variant in enumerate(variants):
        for section in variant:
            for process, pieces in section.plans.items():
                yield number, process, pieces
