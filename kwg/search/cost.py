"""What a plan costs. Every part of the search asks here; only the checker in `model/` works it out for itself."""

from collections.abc import Iterable
from typing import Protocol

from kwg.jit.compiler import shared


class _Loaded(Protocol):
    @property
    def load(self) -> int: ...


@shared
def time_of_variants(changeover: int, variants: int, durations: int) -> int:
    """Returns the time that so many variants take, whose durations add up to this."""
    return variants * changeover + durations


def duration_of(variant: Iterable[_Loaded]) -> int:
    """A variant lasts as long as its most loaded section works."""
    return max(section.load for section in variant)


def total_time(changeover: int, variants: Iterable[Iterable[_Loaded]]) -> int:
    return sum(time_of_variants(changeover, 1, duration_of(variant)) for variant in variants)
