"""An individual of CAE-KWG: a genome, and its fitness once it has been evaluated."""

import copy
import math
import random
from typing import Any, Self

from deap import base

from kwg.search.evolution.genome import Genome
from kwg.search.finishing.schedule import Schedule, total_time
from kwg.search.problem import Problem

# Where an individual's annealing starts; local_search/run.py has the unit.
HOTTEST = 0.45  # enough to regroup the processes thoroughly, as the initial population has to
COOLEST_OFFSPRING = 0.06  # much of the parent survives, but the offspring is no copy of it
COOLEST = 0.02  # for an earlier plan, which is to be adjusted and not lost


class TotalTime(base.Fitness):  # type: ignore[misc]
    weights = (-1,)


class Individual:
    """Until it is evaluated, the genome may lack pieces or overrun its slots, and the schedule is not its own."""

    def __init__(self, genome: Genome, temperature: float) -> None:
        self.genome, self.temperature = genome, temperature
        self.schedule: Schedule = []
        self.fitness = TotalTime()

    @property
    def total(self) -> int:
        return int(-self.fitness.wvalues[0])  # `values` divides, and so rounds a large total

    def update(self, problem: Problem, genome: Genome, schedule: Schedule) -> None:
        """Takes over what the evaluation made of it."""
        self.genome, self.schedule = genome, schedule
        self.fitness.values = (total_time(problem, schedule),)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """Genomes and schedules are never changed in place, so a clone shares them."""
        clone = copy.copy(self)
        clone.fitness = copy.deepcopy(self.fitness)
        return clone


def offspring_temperature(rng: random.Random) -> float:
    """Even on a log scale, since no one temperature suits all plants."""
    return math.exp(rng.uniform(math.log(COOLEST_OFFSPRING), math.log(HOTTEST)))
