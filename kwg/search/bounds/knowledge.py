"""What is proved of a plant so far, and what its search has reached."""

import math
from bisect import bisect_left
from collections.abc import Generator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from kwg.search.cost import time_of_variants

Result = TypeVar("Result")
# A proof is a generator. Before each step it yields the seconds that the step should take, worked out by counting.
Steps = Generator[float, None, Result]

MOST_VARIANTS = 1 << 62


class Line(NamedTuple):
    """The durations of any v variants add up to at least `durations` - v * `saving`."""

    durations: int
    saving: int


@dataclass
class Knowledge:
    changeover: int
    variants: int  # that every plan has at least
    durations: int  # that they add up to at least
    lines: list[Line] = field(default_factory=list)
    best_total: float = math.inf
    best_variants: float = math.inf  # of the plan with that total
    fewest_reached: float = math.inf  # variants, by any plan

    @property
    def total(self) -> int:
        """The least of the bounds on the total time for each number of variants, which first fall and then rise."""
        counts = range(self.variants, MOST_VARIANTS)
        first_rise = bisect_left(counts, True, key=lambda v: self._total_with(v + 1) >= self._total_with(v))
        return self._total_with(counts[first_rise])

    def _total_with(self, variants: int) -> int:
        durations = (line.durations - variants * line.saving for line in self.lines)
        return time_of_variants(self.changeover, variants, max([self.durations, *durations]))
