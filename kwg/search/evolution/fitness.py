"""What evaluating an individual gives: its fitness for DEAP, and the improved genome that travels with it."""

import copy
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, Self

from deap import base

from kwg.balancing.calls import Calls
from kwg.model.errors import InputError, suggest
from kwg.model.fields import shown
from kwg.search.cost import Cost, cost_of
from kwg.search.forms.balanced import Schedule
from kwg.search.forms.genome import Genome
from kwg.search.forms.grouping import NamedProblem
from kwg.search.forms.problem import Problem
from kwg.search.genes.genes import NO_GENES, Genes


class Outcome(NamedTuple):
    """What an evaluation made of an individual."""

    genome: Genome
    schedule: Schedule
    cost: Cost
    evaluated_by: Mapping[str, Any]  # as a plan's parameters say it
    seed: int | None = None  # of its annealing
    genes: Genes = NO_GENES  # that this met

    @classmethod
    def of(cls, named: NamedProblem, genome: Genome, schedule: Schedule, evaluated_by: Mapping[str, Any]) -> Self:
        return cls(genome, schedule, cost_of(named.problem, schedule), evaluated_by)


Objectives = tuple[str, ...]  # their names

# What can be minimised, by name.
OBJECTIVES: dict[str, Callable[[NamedProblem, Outcome], float]] = {
    "total_time": lambda named, outcome: named.clock.time(outcome.cost.total),
    "lateness": lambda named, outcome: named.clock.time(outcome.cost.lateness),
    "variants": lambda _, outcome: len(outcome.schedule),
}
TOTAL_TIME = ("total_time",)


def usual_objectives(problem: Problem) -> Objectives:
    """DEAP compares fitness values one after another, as plans are compared."""
    return ("lateness", *TOTAL_TIME) if problem.is_dated else TOTAL_TIME


def objectives_from(given: object) -> Objectives:
    """Raises InputError unless it lists different objectives."""
    if not (isinstance(given, tuple | list) and given):
        raise InputError(f"objectives: {shown(given)} is no tuple of names; give one such as {tuple(OBJECTIVES)}")
    for name in given:
        if not (isinstance(name, str) and name in OBJECTIVES):
            raise InputError(f"objectives: {shown(name)} is no objective; {suggest(str(name), OBJECTIVES)}")
        if given.count(name) > 1:
            raise InputError(f"objectives: {name!r} stands {given.count(name)} times; name it once")
    return tuple(given)


class Score(tuple[float, ...]):
    """What `evaluate` returns: DEAP's tuple of fitness values, which is empty if no valid genome was found.

    DEAP takes nothing else back from a worker process, so the improved genome travels on it.
    """

    outcome: Outcome | None = None
    evaluations = 0  # calls of the balancer
    calls = Calls()  # those of them that a plug-in may leave unanswered
    genes = NO_GENES  # that the annealing met, whatever it ended with

    @classmethod
    def of(cls, named: NamedProblem, outcome: Outcome | None, objectives: Objectives | None = None) -> Self:
        objectives = objectives or usual_objectives(named.problem)
        score = cls([OBJECTIVES[name](named, outcome) for name in objectives] if outcome else [])
        score.outcome = outcome
        return score


class Fitness(base.Fitness):  # type: ignore[misc]
    """It has a value to minimise for each objective, and keeps the outcome of a Score for its individual."""

    crowding_dist = 0.0  # for `selTournamentDCD`, until `selNSGA2` sets it
    outcome: Outcome | None = None
    _assigned: tuple[float, ...] = ()

    def __init__(self, objectives: Objectives = TOTAL_TIME) -> None:
        self.weights = (-1,) * len(objectives)
        super().__init__()

    @property
    def values(self) -> tuple[float, ...]:
        """The values as they were assigned. DEAP would divide by the weights, and so round a large total."""
        return self._assigned

    @values.setter
    def values(self, values: Iterable[float]) -> None:
        base.Fitness.values.fset(self, values)
        self._assigned = (*values,)  # a new tuple, by which an individual tells this assignment from an earlier one
        self.outcome = getattr(values, "outcome", None)

    @values.deleter
    def values(self) -> None:
        base.Fitness.values.fdel(self)
        self._assigned = ()

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        clone = copy.copy(self)
        clone.outcome = None
        return clone
