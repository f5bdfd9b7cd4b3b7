"""The (mu + lambda) loop of CAE-KWG. toolbox.py says which function each of its steps is.

It differs from DEAP's `eaMuPlusLambda` in two ways. Evaluating an individual also repairs and anneals it, and the
improved genome replaces its own. And a generation is bred while the one before is still being evaluated, so its
parents come from the population before that.
"""

import itertools
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from deap import base, tools

from kwg.parallel.pools import Pool
from kwg.search.evolution.decoding import genome_of
from kwg.search.evolution.evaluation import Outcome
from kwg.search.evolution.individual import COOLEST, Individual
from kwg.search.finishing.schedule import Schedule
from kwg.search.parameters import Parameters
from kwg.search.problem import Problem

UNDER_WAY = 2  # generations at once, so that no thread waits for the last offspring of the older one
PARENTS_PER_CHILD = 2  # selected for each offspring, so that even a single one can have two


class _Batch(NamedTuple):
    offspring: list[Individual]
    outcomes: Iterator[tuple[int, Outcome]]  # numbered, as workers finish them


class Evolution:
    """The hall of fame holds the best so far, whenever it is stopped. `evaluations` counts balancer calls."""

    def __init__(self, problem: Problem, parameters: Parameters, toolbox: base.Toolbox) -> None:
        self.problem, self.parameters, self.toolbox = problem, parameters, toolbox
        self.population: list[Individual] = []
        self.hall_of_fame, self.logbook = tools.HallOfFame(1), tools.Logbook()
        self.evaluations = self.stagnation = 0

    def generations(self, pool: Pool, warm_starts: list[Individual]) -> Iterator[None]:
        """Yields after each generation, for as long as the caller asks. Generation 0 is the initial population."""
        toolbox, mu, cxpb = self.toolbox, self.parameters.population, self.parameters.crossover
        toolbox.register("map", pool.map)
        under_way = deque([self._start_evaluating(warm_starts + toolbox.population(n=mu), generation=0)])
        for generation in itertools.count():
            offspring = self._finish_evaluating(under_way.popleft())
            self.population = toolbox.survive(self.population + offspring, k=mu)
            self._log(generation)
            yield

            lambda_ = self.parameters.offspring if self.population else 0  # a plug-in may have had no time at all
            while len(under_way) < UNDER_WAY:
                parents = toolbox.select(self.population, k=PARENTS_PER_CHILD * lambda_)
                offspring = toolbox.vary(parents, toolbox, lambda_, cxpb)
                self._prune(offspring)
                under_way.append(self._start_evaluating(offspring, generation + 1 + len(under_way)))

    def _prune(self, offspring: list[Individual]) -> None:
        """Drops variants that cannot pay. That leaves overruns, which only the local search can mend."""
        if self.parameters.local_search:
            for child in offspring:
                self.toolbox.prune(child, self.hall_of_fame[0].total)

    def _start_evaluating(self, offspring: list[Individual], generation: int) -> _Batch:
        tasks = [self.toolbox.task(child, generation) for child in offspring]
        return _Batch(offspring, self.toolbox.map(self.toolbox.evaluate, tasks))

    def _finish_evaluating(self, batch: _Batch) -> list[Individual]:
        """Those that came out valid, in their own order, whichever worker finished first."""
        try:
            for number, outcome in batch.outcomes:
                self.evaluations += outcome.evaluations
                if outcome.genome is not None:
                    batch.offspring[number].update(self.problem, outcome.genome, outcome.schedule)
        finally:
            valid = [child for child in batch.offspring if child.fitness.valid]
            self.hall_of_fame.update(valid)
        return valid

    def _log(self, generation: int) -> None:
        best = self.hall_of_fame[0].total if self.hall_of_fame else None
        self.stagnation = self.stagnation + 1 if generation and best == self.logbook[-1]["best"] else 0
        self.logbook.record(generation=generation, evaluations=self.evaluations, best=best)

    def add_evaluated(self, schedule: Schedule) -> None:
        """Adds an individual that needs no evaluation to the population."""
        individual = Individual(genome_of(self.problem, schedule), COOLEST)
        individual.update(self.problem, individual.genome, schedule)
        self.population.append(individual)
        self.hall_of_fame.update([individual])
