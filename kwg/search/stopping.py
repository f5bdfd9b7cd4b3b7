"""What a callback sees of a search, and the rules that end it."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from kwg.model.plan import Plan
from kwg.model.section import gap
from kwg.search.evolution.individual import Individual
from kwg.search.evolution.loop import Logbook
from kwg.search.parameters import Parameters

Draft = Callable[[], Plan]  # builds and checks a plan


@dataclass(frozen=True)
class Progress:
    """The state of a search after a generation. `stagnation` counts the generations since the last gain."""

    generation: int
    stagnation: int
    evaluations: int
    seconds: float
    total_time: float
    lower_bound: float
    _plan: Draft = field(repr=False, compare=False)
    logbook: Logbook = field(default_factory=Logbook, repr=False, compare=False)  # the search's own, which grows
    _population: Sequence[Individual] = field(default=(), repr=False, compare=False)
    lateness: float | None = None  # of the best plan, where orders have dates

    @property
    def gap(self) -> float:
        return gap(self.total_time, self.lower_bound)

    @property
    def plan(self) -> Plan:
        """The best plan at this point. It is built and checked on each access."""
        return self._plan()

    @property
    def population(self) -> list[Individual]:
        """The survivors of this generation, the best first. They are copied on each access."""
        return copy.deepcopy(list(self._population))


Callback = Callable[[Progress], bool | None]
OnGain = Callable[[Draft], None]


def reason_to_stop(parameters: Parameters, progress: Progress, *, optimal: bool, seconds_left: float) -> str | None:
    if optimal:
        return "bound"
    if parameters.generations is not None and progress.generation >= parameters.generations:
        return "generations"
    if parameters.evaluations is not None and progress.evaluations >= parameters.evaluations:
        return "evaluations"
    if parameters.stagnation is not None and progress.stagnation >= parameters.stagnation:
        return "stagnation"
    return None if seconds_left else "time_limit"
