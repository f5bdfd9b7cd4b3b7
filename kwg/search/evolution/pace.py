"""How a search starts small and grows, so that it is good whenever it stops without knowing its time limit."""

from typing import NamedTuple

from kwg.arithmetic import ceil_div
from kwg.search.forms.problem import Problem
from kwg.search.parameters import Parameters

FIRST_EFFORT = 400  # moves for each process: even a large plant soon has a cooled plan
# Where set-ups take time, a short annealing freezes them before the loads are even. So it is longer, up to these moves.
SET_UP_FIRST_EFFORT, SET_UP_FIRST_MOVES = 1600, 120_000
EFFORT_GROWTH = 1.25  # it doubles every three generations, so that the short early runs cost little in all
FULL_GROWN = 100  # generations, by which it is past any `effort`; growing for ever would overflow a float

LARGE_PLANT = 500  # processes, beyond which annealing a whole initial population would take most of the time
LARGE_IN_ORDER = 250  # with set-up times or dates: moves cost more, and below this a small population gains nothing
FEWEST_INITIAL = 2
GENERATIONS_PER_PLACE = 6  # by which a growing population has room for one more


class Pace(NamedTuple):
    initial: int  # individuals in generation 0
    first_effort: int = FIRST_EFFORT
    growing: bool = False  # if not, the population has its full size from generation 1

    @classmethod
    def of(cls, parameters: Parameters, problem: Problem, *, may_shrink: bool) -> "Pace":
        """Where the order matters a large plant gains for many generations, so it breeds from few at first."""
        processes = max(1, len(problem.processes))
        full = parameters.population
        first_effort = FIRST_EFFORT
        if problem.fixtures:
            first_effort = max(FIRST_EFFORT, min(SET_UP_FIRST_EFFORT, SET_UP_FIRST_MOVES // processes))
        if not may_shrink:
            return cls(full, first_effort)
        if not problem.order_matters:
            return cls(max(FEWEST_INITIAL, min(full, ceil_div(full * LARGE_PLANT, processes))))
        return (
            cls(FEWEST_INITIAL, first_effort, growing=True) if processes > LARGE_IN_ORDER else cls(full, first_effort)
        )

    def effort_in(self, generation: int, most: int) -> float:
        return min(most, self.first_effort * EFFORT_GROWTH ** min(generation, FULL_GROWN))

    def individuals_in(self, generation: int, most: int) -> int:
        """Returns how many survive that generation, or are made in it, where the parameters ask for `most`."""
        return min(most, self.initial + generation // GENERATIONS_PER_PLACE) if self.growing else most
