"""What evaluating an individual gives: its fitness for DEAP, and the improved genome that travels with it."""

import copy
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, Self

from deap import base

from kwg.balancing.calls import Calls
from kwg.search.cost import total_time
from kwg.search.forms.genome import Genome
from kwg.search.forms.grouping import NamedProblem
from kwg.search.forms.schedule import Schedule
from kwg.search.genes.genes import NO_GENES, Genes


class Outcome(NamedTuple):
    """What an evaluation made of an individual."""

    genome: Genome
    schedule: Schedule
    total: int  # in ticks
    evaluated_by: Mapping[str, Any]  # as a plan's parameters say it
    seed: int | None = None  # of its annealing
    genes: Genes = NO_GENES  # that this met

    @classmethod
    def of(cls, named: NamedProblem, genome: Genome, schedule: Schedule, evaluated_by: Mapping[str, Any]) -> Self:
        return cls(genome, schedule, total_time(named.problem.changeover, schedule), evaluated_by)


class Score(tuple[float, ...]):
    """What `evaluate` returns: DEAP's tuple of fitness values, which is empty if no valid genome was found.

    DEAP takes nothing else back from a worker process, so the improved genome travels on it.
    """

    outcome: Outcome | None = None
    evaluations = 0  # calls of the balancer
    calls = Calls()  # those of them that a plug-in may leave unanswered
    genes = NO_GENES  # that the annealing met, whatever it ended with

    @classmethod
    def of(cls, named: NamedProblem, outcome: Outcome | None) -> Self:
        score = cls([named.clock.time(outcome.total)] if outcome else [])
        score.outcome = outcome
        return score


class TotalTime(base.Fitness):  # type: ignore[misc]
    """The fitness, in the plant's time unit. It keeps the outcome of a Score until its individual takes it."""

    weights = (-1,)
    outcome: Outcome | None = None
    _assigned: tuple[float, ...] = ()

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
