"""The DEAP loop of CAE-KWG, and the toolbox that it runs on."""

import itertools
import random
from collections import deque
from collections.abc import Callable, Iterator
from types import FunctionType, ModuleType
from typing import Any

from deap import algorithms, base, tools

from kwg.search.evolution import operators
from kwg.search.evolution.evaluation import Outcome, Task
from kwg.search.evolution.genome import Genome
from kwg.search.evolution.operators import Individual
from kwg.search.finishing.schedule import Schedule, genome_of_schedule, total_time
from kwg.search.parameters import Parameters
from kwg.search.problem import Problem

# Effort grows with each generation, so that a search is good whenever it stops without knowing its time limit.
FIRST_EFFORT, EFFORT_GROWTH = 100, 1.4
TOURNAMENT = 4

Outcomes = Iterator[tuple[int, Outcome]]
MapJobs = Callable[[list[Task]], Outcomes]


class Evolution:
    """A (mu + lambda) algorithm. Its hall of fame holds the best individual so far, whenever it is stopped."""

    def __init__(self, problem: Problem, parameters: Parameters) -> None:
        self.problem, self.parameters = problem, parameters
        self.hall_of_fame = tools.HallOfFame(1)
        self.logbook = tools.Logbook()
        self.evaluations = self.stagnation = 0
        self._population: list[Individual] = []
        self._adopted: list[Individual] = []
        self._rng = rng = random.Random(parameters.seed)
        self.founders = operators.Founders(problem, rng)
        self._toolbox = toolbox = base.Toolbox()
        toolbox.register("individual", self.founders.create)
        toolbox.register("select", _drawing_from(rng, tools.selection)["selTournament"], tournsize=TOURNAMENT)
        toolbox.register("mate", operators.cross, problem, rng)
        toolbox.register("mutate", operators.mutate, problem, rng)
        toolbox.register("prune", operators.prune, problem, rng)
        toolbox.register("vary", _drawing_from(rng, algorithms)["varOr"], toolbox=toolbox)
        toolbox.register("survive", operators.survivors, count=parameters.population)

    def adopt(self, genome: Genome) -> None:
        """Adds founders from a genome that may be incomplete: itself, and itself with room to spread."""
        for extra in range(3):
            self._adopted.append(Individual(genome.with_empty_variants(extra), operators.COOLEST * 4**extra))

    def admit(self, schedule: Schedule) -> None:
        """Adds an individual that needs no evaluation."""
        individual = Individual(genome_of_schedule(self.problem, schedule), operators.COOLEST)
        self._update(individual, individual.genome, schedule)
        self._population.append(individual)
        self.hall_of_fame.update([individual])

    def generations(self, map_jobs: MapJobs) -> Iterator[None]:
        """Yields after each generation, for as long as the caller asks. Generation 0 is the founders.

        Two generations are under way at once, so that no worker waits for the last offspring of the older one.
        """
        toolbox = self._toolbox
        toolbox.register("map", map_jobs)
        founders = self._adopted + [toolbox.individual(number) for number in range(self.parameters.population)]
        under_way = deque([self._hand_out(founders, 0)])
        for generation in itertools.count():
            before = self._best_total()
            self._population = toolbox.survive(self._population + self._evaluated(*under_way.popleft()))
            self.stagnation = self.stagnation + 1 if generation and self._best_total() == before else 0
            self.logbook.record(generation=generation, evaluations=self.evaluations, best=self._best_total())
            yield
            while len(under_way) < 2:
                under_way.append(self._hand_out(self._offspring(), generation + 1 + len(under_way)))

    def _offspring(self) -> list[Individual]:
        if not self._population:  # time ran out before a plug-in had evaluated a founder
            return []
        size, crossover = self.parameters.offspring, self.parameters.crossover
        parents = self._toolbox.select(self._population, 2 * size)
        offspring: list[Individual] = self._toolbox.vary(parents, lambda_=size, cxpb=crossover, mutpb=1 - crossover)
        for child in offspring if self.parameters.local_search else ():  # which alone can mend the overruns
            self._toolbox.prune(child, self._best_total())
        return offspring

    def _hand_out(self, offspring: list[Individual], generation: int) -> tuple[list[Individual], Outcomes]:
        effort = min(self.parameters.effort, FIRST_EFFORT * EFFORT_GROWTH ** min(generation, 100))
        moves = int(effort * len(self.problem.processes))
        jobs = [Task(child.genome, child.temperature, moves, self._rng.getrandbits(63)) for child in offspring]
        return offspring, self._toolbox.map(jobs)

    def _evaluated(self, offspring: list[Individual], outcomes: Outcomes) -> list[Individual]:
        """Those that came out valid, in their own order, whichever worker finished first."""
        try:
            for number, outcome in outcomes:
                self.evaluations += outcome.evaluations
                if outcome.genome is not None:
                    self._update(offspring[number], outcome.genome, outcome.schedule)
        finally:
            valid = [child for child in offspring if child.fitness.valid]
            self.hall_of_fame.update(valid)
        return valid

    def _update(self, individual: Individual, genome: Genome, schedule: Schedule) -> None:
        individual.genome, individual.schedule = genome, schedule
        individual.fitness.values = (total_time(self.problem, schedule),)

    def _best_total(self) -> int | None:
        return self.hall_of_fame[0].total if self.hall_of_fame else None


def _drawing_from(rng: random.Random, module: ModuleType) -> dict[str, Any]:
    """A DEAP module's functions, bound to our own generator instead of the global `random` that they share."""
    names = {**vars(module), "random": rng}
    for name, value in vars(module).items():
        if isinstance(value, FunctionType) and value.__module__ == module.__name__:
            names[name] = FunctionType(value.__code__, names, name, value.__defaults__)
    return names
