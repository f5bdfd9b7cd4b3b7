"""An individual of CAE-KWG: a genome, which users see as a grouping, and its fitness."""

import copy
import random
from typing import Any, NamedTuple, Self

from kwg.jit.arrays import Floats
from kwg.model.errors import InputError
from kwg.search.annealing.temperatures import offspring_temperature
from kwg.search.construction.encoding import LentGrouping, genome_from, grouping_of
from kwg.search.cost import Cost
from kwg.search.evolution.fitness import TOTAL_TIME, Fitness, Objectives, Outcome, Score
from kwg.search.evolution.treatment import Treatment
from kwg.search.forms.genome import Genome
from kwg.search.forms.grouping import Grouping, NamedProblem

_SHARED_WITH_CLONES = ("named", "rng", "prices", "_contents")


class _Contents(NamedTuple):
    genome: Genome
    outcome: Outcome | None  # of the last evaluation, unless the genome has changed since
    cost: Cost | None  # when the individual or its parent was last evaluated
    treatment: Treatment = Treatment()

    @classmethod
    def of(cls, outcome: Outcome) -> Self:
        return cls(outcome.genome, outcome, outcome.cost)


class Individual:
    """A candidate plan for DEAP: `variants` is its grouping, and `fitness.values` its total time, after any lateness.

    A toolbox makes them, and may give them other objectives. Until one is evaluated, it may lack pieces or overrun
    its slots.
    """

    # A user changes an individual unseen in two ways: by assigning its fitness, and by editing the list that `variants`
    # gave. Reading `genome`, `outcome` or `total` allows for both and changes nothing. `settle` stores the result.

    def __init__(
        self,
        named: NamedProblem,
        rng: random.Random,
        genome: Genome,
        temperature: float,
        seed: int = 0,
        objectives: Objectives = TOTAL_TIME,
    ) -> None:
        self.named = named
        self.rng = rng  # a population has just one, so that a pickled population goes on just as it would have
        self.objectives = objectives
        self.fitness = Fitness(objectives)
        self.temperature = temperature  # this and the next three are for its next annealing
        self.seed = seed
        self.effort: float | None = None  # where the loop sets it
        self.prices: Floats | None = None  # by which genes are noted, where the loop sets them
        self._contents = _Contents(genome, None, None)
        self._lent: LentGrouping | None = None
        self._settled_fitness = self.fitness.values
        self._children = 0

    @property
    def variants(self) -> Grouping:
        """Assign another grouping, or change this one in place. Such changes are read when they are needed."""
        if self._has_new_fitness():
            self.settle()
        self._lent = self._lent or LentGrouping(grouping_of(self.named, self._contents.genome))
        return self._lent.variants

    @variants.setter
    def variants(self, variants: Grouping) -> None:
        read = self.named.read(variants)
        self.genome = genome_from(self.named, read)
        self._lent = LentGrouping.of(variants, read)

    @property
    def genome(self) -> Genome:
        return self._current().genome

    @genome.setter
    def genome(self, genome: Genome) -> None:
        self._lent = None
        self.settle()
        self._contents = _Contents(genome, None, self._contents.cost)
        del self.fitness.values

    @property
    def outcome(self) -> Outcome | None:
        """The result of its last evaluation, unless it has changed since."""
        return self._current().outcome

    @outcome.setter
    def outcome(self, outcome: Outcome) -> None:
        self._contents = _Contents.of(outcome)
        self._lent = None

    @property
    def cost(self) -> Cost | None:
        """Its lateness and total time in ticks, when it or its parent was last evaluated."""
        arrived = self._arrived_outcome()
        return arrived.cost if arrived else self._contents.cost

    @property
    def total(self) -> int | None:
        return cost.total if (cost := self.cost) else None

    @property
    def treatment(self) -> Treatment:
        """It lapses with any change of the genome."""
        return self._current().treatment

    @treatment.setter
    def treatment(self, treatment: Treatment) -> None:
        self._contents = self._contents._replace(treatment=treatment)

    def settle(self) -> None:
        """Takes in a newly assigned fitness, and an edit of its grouping. An edit clears an earlier fitness."""
        self._contents = self._current()
        if self._arrived_outcome():
            self.fitness.outcome = None
            self._lent = None
        elif self._lent and self._lent.has_changed():
            self._lent = LentGrouping.of(self._lent.variants, self.named.read(self._lent.variants))
            if not self._has_new_fitness():
                del self.fitness.values
        self._settled_fitness = self.fitness.values

    def offspring(self) -> Self:
        """The toolbox's `clone`: a copy that is annealed in a way of its own, whatever operator it meets."""
        child = copy.deepcopy(self)
        if self.outcome or not self.fitness.valid:  # else only the same annealing leads to that fitness again
            self._children += 1
            rng = random.Random(f"{self.seed} {self._children}")
            child.temperature = offspring_temperature(rng)
            child.seed = rng.getrandbits(63)
            child._children = 0
        return child

    def offspring_on_any_island(self) -> Self:
        """The `clone` for a caller's loop, which may send parts of a population to other processes.

        Each part gets a copy of the one generator. Those drift apart, since every parent stirs its own seed in.
        """
        self.rng.seed(f"{self.rng.getrandbits(64)} {self.seed}")
        return self.offspring()

    def _current(self) -> _Contents:
        if arrived := self._arrived_outcome():
            return _Contents.of(arrived)
        if self._lent and self._lent.has_changed():
            return _Contents(genome_from(self.named, self.named.read(self._lent.variants)), None, self._contents.cost)
        if self._was_scored_elsewhere():
            return self._contents._replace(outcome=None)  # `plan` will repeat that annealing
        return self._contents

    def _arrived_outcome(self) -> Outcome | None:
        """A user may have replaced the fitness by one of another class, which carries none."""
        return getattr(self.fitness, "outcome", None)

    def _has_new_fitness(self) -> bool:
        """Only our own class of fitness shows when the same values are assigned again."""
        if self._arrived_outcome():
            return True
        if not self.fitness.valid:
            return False
        if isinstance(self.fitness, Fitness):
            return self.fitness.values is not self._settled_fitness
        return self.fitness.values != self._settled_fitness

    def _was_scored_elsewhere(self) -> bool:
        """Tells whether its fitness comes from a copy's evaluation, and not from the outcome that it has."""
        outcome = self._contents.outcome
        if not (outcome and outcome.seed != self.seed and self._has_new_fitness()):
            return False
        return self.fitness.values != Score.of(self.named, outcome, self.objectives)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        self.settle()
        clone = object.__new__(type(self))
        own = {key: value for key, value in vars(self).items() if key not in _SHARED_WITH_CLONES}
        vars(clone).update(vars(self) | copy.deepcopy(own, memo))
        clone._settled_fitness = clone.fitness.values
        return clone

    def __copy__(self) -> Self:
        return copy.deepcopy(self)

    def __len__(self) -> int:
        """Counts its variants, which is the size that DEAP's parsimonious selection goes by."""
        return self.genome.variants

    def __eq__(self, other: object) -> bool:
        """Tells twins, so that a hall of fame holds none, and a Pareto front has each of its points once."""
        if not isinstance(other, Individual):
            return False
        if len(self.objectives) > 1 and self.fitness.valid and self.fitness.values == other.fitness.values:
            return True
        ours, theirs = (
            it.genome.in_standard_order(order_matters=it.named.problem.order_matters) for it in (self, other)
        )
        return ours == theirs

    def __repr__(self) -> str:
        values = dict(zip(self.objectives, self.fitness.values, strict=False))
        genome = (self._arrived_outcome() or self._contents).genome  # an edit may be unfinished, so it is not read
        told = [f"{name.replace('_', ' ')} {value}" for name, value in (values | {"variants": genome.variants}).items()]
        return f"<Individual: {', '.join(told if values else ['not evaluated', *told])}>"


def require_individual(given: object, plant_digest: str, objectives: Objectives | None = None) -> None:
    if not isinstance(given, Individual):
        raise InputError(f"a {type(given).__name__} is no individual; for a grouping, see kwg.evaluate")
    remedy = "assign its `variants` to an individual of this toolbox"
    if objectives and given.objectives != objectives:
        raise InputError(f"this individual has the objectives {given.objectives}, and not {objectives}; {remedy}")
    if given.named.digest != plant_digest:
        raise InputError(f"this individual belongs to another plant, or to other forecasts; {remedy}")
