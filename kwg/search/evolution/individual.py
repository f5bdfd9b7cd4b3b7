"""An individual of CAE-KWG: a genome, which users see as a grouping, and its fitness."""

import copy
import math
import random
from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import numpy as np
from deap import base

from kwg.search.evolution.encoding import genome_from, grouping_of
from kwg.search.evolution.genome import Genome
from kwg.search.finishing.schedule import Schedule, total_time
from kwg.search.grouping import Grouping, NamedProblem

# Where an individual's annealing starts; local_search/run.py has the unit.
HOTTEST = 0.45  # enough to regroup the processes thoroughly, as the initial population has to
COOLEST_OFFSPRING = 0.06  # much of the parent survives, but the offspring is no copy of it
COOLEST = 0.02  # for an earlier plan, which is to be adjusted and not lost

_SHARED_WITH_CLONES = ("named", "rng", "_genome", "_outcome")


class Outcome(NamedTuple):
    """What an evaluation made of an individual."""

    genome: Genome
    schedule: Schedule
    evaluated_by: Mapping[str, str | None]  # as a plan's parameters say it
    seed: int | None = None


class Score(tuple[float, ...]):
    """What `evaluate` returns: DEAP's tuple of fitness values, which is empty if no valid genome was found.

    DEAP takes nothing else back from a worker process, so the improved genome travels on it.
    """

    outcome: Outcome | None = None
    evaluations = 0  # calls of the balancer

    @classmethod
    def of(cls, named: NamedProblem, outcome: Outcome | None, evaluations: int = 0) -> Self:
        score = cls([named.clock.time(total_time(named.problem, outcome.schedule))] if outcome else [])
        score.outcome, score.evaluations = outcome, evaluations
        return score


class TotalTime(base.Fitness):  # type: ignore[misc]
    """In the plant's time unit. It keeps the outcome of a Score until its individual takes it."""

    weights = (-1,)
    wvalues: tuple[float, ...]
    outcome: Outcome | None = None

    @property
    def values(self) -> tuple[float, ...]:
        return tuple(-value for value in self.wvalues)  # DEAP would divide, and so round a large total

    @values.setter
    def values(self, values: tuple[float, ...]) -> None:
        base.Fitness.values.fset(self, values)
        self.outcome = getattr(values, "outcome", None)

    @values.deleter
    def values(self) -> None:
        self.wvalues = ()


class Individual:
    """A candidate plan for DEAP: `variants` is its grouping, and `fitness.values[0]` its total time.

    A toolbox makes them. Until one is evaluated, it may lack pieces or overrun its slots.
    """

    def __init__(
        self, named: NamedProblem, rng: random.Random, genome: Genome, temperature: float, seed: int = 0
    ) -> None:
        self.named = named
        self.rng = rng  # a population shares one, so that a pickled population goes on just as it would have
        self.fitness = TotalTime()
        self.temperature, self.seed = temperature, seed  # of its next annealing
        self.effort: float | None = None  # of the same, where the loop sets it
        self._genome, self._children = genome, 0
        self._outcome: Outcome | None = None
        self._total: int | None = None
        self._lent: tuple[Grouping, Grouping] | None = None  # the user's list, and a copy to see its changes by

    @property
    def variants(self) -> Grouping:
        """Assign another grouping, or change this one in place."""
        self._catch_up()
        return self._lent[0] if self._lent else self._lend(grouping_of(self.named, self._genome))

    @variants.setter
    def variants(self, variants: Grouping) -> None:
        read = self.named.read(variants)
        self.genome = genome_from(self.named, read)
        self._lend([[section.to_dict() for section in variant] for variant in read])

    @property
    def genome(self) -> Genome:
        self._catch_up()
        return self._genome

    @genome.setter
    def genome(self, genome: Genome) -> None:
        self._take_outcome()
        self._genome, self._outcome, self._lent = genome, None, None
        del self.fitness.values

    @property
    def outcome(self) -> Outcome | None:
        """Of its last evaluation, unless it has changed since."""
        self._catch_up()
        return self._outcome

    @outcome.setter
    def outcome(self, outcome: Outcome) -> None:
        self._genome, self._outcome, self._lent = outcome.genome, outcome, None
        self._total = total_time(self.named.problem, outcome.schedule)

    @property
    def total(self) -> int | None:
        """In ticks, when it or its parent was last evaluated."""
        self._take_outcome()
        return self._total

    def offspring(self) -> Self:
        """The toolbox's `clone`: a copy that is annealed in a way of its own, whatever operator it meets."""
        child = copy.deepcopy(self)
        if self._outcome or not self.fitness.valid:  # else only the same annealing leads to that fitness again
            self._children += 1
            rng = random.Random(f"{self.seed} {self._children}")
            child.temperature, child.seed, child._children = offspring_temperature(rng), rng.getrandbits(63), 0
        return child

    def _lend(self, grouping: Grouping) -> Grouping:
        self._lent = grouping, copy.deepcopy(grouping)
        return grouping

    def _take_outcome(self) -> None:
        if outcome := getattr(self.fitness, "outcome", None):
            self.outcome, self.fitness.outcome = outcome, None

    def _catch_up(self) -> None:
        """With a score that was assigned to its fitness, or with changes to the list that `variants` gave."""
        self._take_outcome()
        if self._lent and self._lent[0] != self._lent[1]:
            changed = self._lent[0]
            self.variants = changed
            self._lend(changed)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        self._catch_up()
        clone = copy.copy(self)
        own = {key: value for key, value in vars(self).items() if key not in _SHARED_WITH_CLONES}
        vars(clone).update(copy.deepcopy(own, memo))
        return clone

    def __eq__(self, other: object) -> bool:
        """By their genomes, as DEAP's lists are, so that a hall of fame holds no twins."""
        return isinstance(other, Individual) and all(map(np.array_equal, self.genome, other.genome))

    def __repr__(self) -> str:
        self._take_outcome()
        total = f"total time {self.fitness.values[0]}" if self.fitness.valid else "not evaluated"
        return f"<Individual: {total}, variants {self._genome.variants}>"


def offspring_temperature(rng: random.Random) -> float:
    """Even on a log scale, since no one temperature suits all plants."""
    return math.exp(rng.uniform(math.log(COOLEST_OFFSPRING), math.log(HOTTEST)))
