"""The (mu + lambda) loop of CAE-KWG. toolbox.py says which function each of its steps is.

It differs from DEAP's `eaMuPlusLambda` in that a generation is bred while earlier ones are still being evaluated, so
its parents come from an older population. And annealings start short, and no step outlasts the deadline.
"""

import itertools
import operator
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from statistics import fmean
from typing import NamedTuple, TypeAlias

from deap import tools

from kwg.arithmetic import ceil_div
from kwg.balancing.calls import Calls
from kwg.parallel.batch import Pool
from kwg.parallel.deadline import Deadline
from kwg.search.cost import Cost
from kwg.search.evolution.fitness import Outcome, Score
from kwg.search.evolution.individual import Individual
from kwg.search.evolution.pace import Pace
from kwg.search.evolution.toolbox import Toolbox
from kwg.search.genes.pool import GenePool
from kwg.search.parameters import Parameters

UNDER_WAY = 2  # generations at once, and offspring for each worker, so that none waits for the last of a generation
PARENTS_PER_CHILD = 2  # selected for each offspring, so that even a single one can have two
COLUMNS = "gen", "nevals", "evaluations", "min", "avg", "max"  # of the logbook

Logbook: TypeAlias = tools.Logbook


class _Generation(NamedTuple):
    offspring: list[Individual]
    scores: Iterator[tuple[int, Score]]  # numbered, as workers finish them


class Evolution:
    """Runs the generations. Whenever it is stopped, its hall of fame holds the best so far."""

    def __init__(
        self,
        parameters: Parameters,
        pool: Pool,
        deadline: Deadline,
        genes: GenePool | None = None,
        pace: Pace | None = None,
    ) -> None:
        self._parameters = parameters
        self.pool = pool
        self._deadline = deadline
        self.genes = genes
        self._under_way: deque[_Generation] = deque()
        self._pace = pace or Pace(parameters.population)
        self.population: list[Individual] = []
        self.offspring: list[Individual] = []  # of the last generation, those that came out valid
        self.immigrants: list[Individual] = []  # from elsewhere, to be evaluated with the next
        self.hall_of_fame = tools.HallOfFame(1, similar=operator.is_)
        self.logbook = Logbook()
        self.logbook.header = COLUMNS
        self.on_outcome: Callable[[Outcome], None] = lambda _: None  # gets that of each individual as it comes in
        self.generation = self.evaluations = self.stagnation = 0
        self.calls = Calls()
        self._best_cost: Cost | None = None

    def generations(self, toolbox: Toolbox, meanwhile: Callable[[], None] = lambda: None) -> Iterator[None]:
        """Yields after each generation, for as long as the caller asks. Generation 0 is the initial population.

        `meanwhile` is called whenever the workers have been given more to do.
        """
        cxpb = self._parameters.crossover
        toolbox.register("map", self.pool.map)
        initial = self._in_time(toolbox.individual() for _ in range(max(self._pace.initial, self._workers_to_fill())))
        self._start_evaluating(toolbox, initial, generation=0)
        for self.generation in itertools.count():
            self.offspring = self._finish_evaluating()
            mu = self._pace.individuals_in(self.generation, self._parameters.population)
            self.population = toolbox.survive(self.population + self.offspring, mu)
            self._log()
            yield

            for generation in self._due():
                lambda_ = self._offspring_in(generation)
                parents = toolbox.select(self.population, k=PARENTS_PER_CHILD * lambda_)
                offspring = self._in_time(toolbox.vary(parents, toolbox, lambda_, cxpb))
                if self._parameters.local_search:  # pruning leaves overruns, which nothing else can mend
                    offspring = self._in_time(toolbox.prune(child, self.hall_of_fame[0].cost) for child in offspring)
                self._start_evaluating(toolbox, offspring, generation)
            meanwhile()

    def effort_in(self, generation: int) -> float:
        return self._pace.effort_in(generation, self._parameters.effort)

    def collect(self) -> None:
        """At the deadline, takes in what is still under way."""
        while self._under_way:
            self.generation += bool(self._finish_evaluating())

    def add_evaluated(self, individual: Individual) -> None:
        self.population.append(individual)
        self.hall_of_fame.update([individual])
        assert individual.outcome
        self.on_outcome(individual.outcome)

    def _offspring_in(self, generation: int) -> int:
        return self._pace.individuals_in(generation, self._parameters.offspring)

    def _workers_to_fill(self) -> int:
        """Returns how many workers to keep busy. That may shape only a search that no seed fixes, and is else 0."""
        return self.pool.workers if self._parameters.timed else 0

    def _due(self) -> range:
        """Returns the numbers of the generations to breed now."""
        ahead = max(UNDER_WAY, ceil_div(UNDER_WAY * self._workers_to_fill(), self._offspring_in(self.generation)))
        last = min(self.generation + ahead, self._parameters.generations or self.generation + ahead)
        return range(self.generation + len(self._under_way) + 1, last + 1)

    def _in_time(self, individuals: Iterable[Individual]) -> list[Individual]:
        return list(itertools.takewhile(lambda _: self._deadline.left, individuals))

    def _start_evaluating(self, toolbox: Toolbox, offspring: list[Individual], generation: int) -> None:
        offspring = self.immigrants + offspring
        self.immigrants = []
        for child in offspring:
            child.effort = self.effort_in(generation)
            child.seed = child.rng.getrandbits(63)
            child.prices = self.genes.prices if self.genes else None
        self._under_way.append(_Generation(offspring, toolbox.map(toolbox.evaluate, offspring)))

    def _finish_evaluating(self) -> list[Individual]:
        """Waits for the oldest generation, and returns its valid offspring in their own order, whichever came first."""
        offspring, scores = self._under_way.popleft()
        genes = {}
        try:
            for number, score in scores:
                self.evaluations = self.evaluations + score.evaluations
                self.calls += score.calls
                genes[number] = score.genes
                if score.outcome:
                    offspring[number].fitness.values = score
                    self.on_outcome(score.outcome)
        finally:
            valid = [child for child in offspring if child.fitness.valid]
            self.hall_of_fame.update(valid)
        if self.genes:
            self.genes.add(*(genes[number] for number in sorted(genes)))
        return valid

    def _log(self) -> None:
        before = self._best_cost
        self._best_cost = self.hall_of_fame[0].cost
        self.stagnation = self.stagnation + 1 if self._best_cost == before else 0
        totals = [individual.fitness.values[-1] for individual in self.population]
        counts = {"gen": self.generation, "nevals": len(self.offspring), "evaluations": self.evaluations}
        if "lateness" in (best := self.hall_of_fame[0]).objectives:
            counts["lateness"] = best.fitness.values[0]
            self.logbook.header = *COLUMNS, "lateness"
        self.logbook.record(**counts, min=min(totals), avg=fmean(totals), max=max(totals))
