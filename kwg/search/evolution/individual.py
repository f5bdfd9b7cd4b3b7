"""An individual of CAE-KWG: a genome, which users see as a grouping, and its fitness."""

import copy
import math
import random
from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import numpy as np
from deap import base

from kwg.jit.arrays import Floats
from kwg.model.errors import InputError
from kwg.search.evolution.encoding import LentGrouping, genome_from, grouping_of
from kwg.search.evolution.genes import NO_GENES, Genes
from kwg.search.evolution.genome import Genome
from kwg.search.finishing.schedule import Schedule, total_time
from kwg.search.grouping import Grouping, NamedProblem
from kwg.search.local_search.run import POLISHING

# Where an individual's annealing starts; local_search/run.py has the unit.
HOTTEST = 0.45  # enough to regroup the processes thoroughly, as the initial population has to
COOLEST_OFFSPRING = 0.06  # much of the parent survives, but the offspring is no copy of it
COOLEST = POLISHING  # for a good plan, which is to be adjusted and not lost

_SHARED_WITH_CLONES = ("named", "rng", "prices", "_genome", "_outcome")


class Outcome(NamedTuple):
    """What an evaluation made of an individual."""

    genome: Genome
    schedule: Schedule
    evaluated_by: Mapping[str, Any]  # as a plan's parameters say it
    seed: int | None = None
    genes: Genes = NO_GENES  # that its annealing met


class Score(tuple[float, ...]):
    """What `evaluate` returns: DEAP's tuple of fitness values, which is empty if no valid genome was found.

    DEAP takes nothing else back from a worker process, so the improved genome travels on it.
    """

    outcome: Outcome | None = None
    evaluations = 0  # calls of the balancer
    genes = NO_GENES  # that the annealing met, whatever it ended with

    @classmethod
    def of(cls, named: NamedProblem, outcome: Outcome | None, evaluations: int = 0, genes: Genes = NO_GENES) -> Self:
        score = cls([named.clock.time(total_time(named.problem, outcome.schedule))] if outcome else [])
        score.outcome, score.evaluations, score.genes = outcome, evaluations, genes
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
        self.prices: Floats | None = None  # by which it notes genes, where the loop sets them
        self.packs_to: int | None = None  # so many variants, if it can be, before it is annealed
        self._genome, self._children = genome, 0
        self._outcome: Outcome | None = None
        self._total: int | None = None
        self._lent: LentGrouping | None = None
        self._noticed = self.fitness.wvalues  # by which a newly assigned fitness is told from an earlier one

    @property
    def variants(self) -> Grouping:
        """Assign another grouping, or change this one in place. Such changes are read when they are needed."""
        self._notice_fitness()
        self._lent = self._lent or LentGrouping(grouping_of(self.named, self._genome))
        return self._lent.variants

    @variants.setter
    def variants(self, variants: Grouping) -> None:
        read = self.named.read(variants)
        self.genome = genome_from(self.named, read)
        self._lent = LentGrouping.of(variants, read)

    @property
    def genome(self) -> Genome:
        self._catch_up()
        return self._genome

    @genome.setter
    def genome(self, genome: Genome) -> None:
        self._lent = None
        self._notice_fitness()
        self._genome, self._outcome, self.packs_to = genome, None, None
        del self.fitness.values

    @property
    def outcome(self) -> Outcome | None:
        """Of its last evaluation, unless it has changed since."""
        self._catch_up()
        return self._outcome

    @outcome.setter
    def outcome(self, outcome: Outcome) -> None:
        self._genome, self._outcome, self._lent, self.packs_to = outcome.genome, outcome, None, None
        self._total = total_time(self.named.problem, outcome.schedule)

    @property
    def total(self) -> int | None:
        """In ticks, when it or its parent was last evaluated."""
        self._notice_fitness()
        return self._total

    def offspring(self) -> Self:
        """The toolbox's `clone`: a copy that is annealed in a way of its own, whatever operator it meets."""
        child = copy.deepcopy(self)
        if self._outcome or not self.fitness.valid:  # else only the same annealing leads to that fitness again
            self._children += 1
            rng = random.Random(f"{self.seed} {self._children}")
            child.temperature, child.seed, child._children = offspring_temperature(rng), rng.getrandbits(63), 0
        return child

    def _catch_up(self) -> None:
        """With what a user can change unseen: the fitness, and the list that `variants` gave."""
        self._notice_fitness()
        if self._read_changes():
            del self.fitness.values

    def _notice_fitness(self) -> None:
        if self.fitness.wvalues is self._noticed and not getattr(self.fitness, "outcome", None):
            return
        self._noticed = self.fitness.wvalues
        if outcome := getattr(self.fitness, "outcome", None):
            self.outcome, self.fitness.outcome = outcome, None
        elif self.fitness.valid and not self._read_changes() and self._was_scored_elsewhere():
            self._outcome = None  # `plan` will repeat that annealing

    def _was_scored_elsewhere(self) -> bool:
        """Whether its fitness, a plain tuple, comes from a copy's evaluation and not from the outcome that it has."""
        outcome = self._outcome
        return bool(outcome and outcome.seed != self.seed and self.fitness.values != Score.of(self.named, outcome))

    def _read_changes(self) -> bool:
        if self._lent is None or not self._lent.has_changed():
            return False
        read = self.named.read(self._lent.variants)
        self._genome, self._outcome = genome_from(self.named, read), None
        self._lent = LentGrouping.of(self._lent.variants, read)
        return True

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        self._catch_up()
        clone = object.__new__(type(self))
        own = {key: value for key, value in vars(self).items() if key not in _SHARED_WITH_CLONES}
        vars(clone).update(vars(self) | copy.deepcopy(own, memo))
        clone._noticed = clone.fitness.wvalues
        return clone

    def __copy__(self) -> Self:
        return copy.deepcopy(self)

    def __len__(self) -> int:
        """Its variants, which is the size that DEAP's parsimonious selection goes by."""
        return self.genome.variants

    def __eq__(self, other: object) -> bool:
        """By their genomes, as DEAP's lists are, so that a hall of fame holds no twins."""
        return isinstance(other, Individual) and all(map(np.array_equal, self.genome, other.genome))

    def __repr__(self) -> str:
        self._notice_fitness()
        total = f"total time {self.fitness.values[0]}" if self.fitness.valid else "not evaluated"
        return f"<Individual: {total}, variants {self._genome.variants}>"


def require_individual(given: object, plant_digest: str) -> None:
    if not isinstance(given, Individual):
        raise InputError(f"a {type(given).__name__} is no individual; for a grouping, see kwg.evaluate")
    if given.named.digest != plant_digest:
        remedy = "assign its `variants` to an individual of this toolbox"
        raise InputError(f"this individual belongs to another plant, or to other forecasts; {remedy}")


def offspring_temperature(rng: random.Random) -> float:
    """Even on a log scale, since no one temperature suits all plants."""
    return math.exp(rng.uniform(math.log(COOLEST_OFFSPRING), math.log(HOTTEST)))
