"""The bound's part in a search: it learns from the offspring, gets a part of the time, and sends individuals back."""

import math
import time
from bisect import bisect_right

from kwg.jit.arrays import Ints
from kwg.parallel.deadline import Deadline
from kwg.search.annealing.temperatures import GROUPED
from kwg.search.bounds.patience import Patience
from kwg.search.bounds.prover import Prover
from kwg.search.construction.compaction import can_be_compacted
from kwg.search.construction.population import genome_of_groups
from kwg.search.evolution.evaluation import MOVES_A_SECOND
from kwg.search.evolution.individual import Individual
from kwg.search.evolution.initialisation import Initialiser
from kwg.search.evolution.loop import Evolution
from kwg.search.evolution.treatment import Treatment
from kwg.search.parameters import Parameters

# Of the time that passes. The proofs run in the thread that otherwise waits for the workers; with one job, half this.
USUAL_FRACTION, STALLED_FRACTION = 0.2, 0.85
DATED_FRACTION = 0.1  # where orders have dates, since a plan that keeps them seldom meets the bound on the total time
STALLED_BELOW = 0.05  # of the gap, gained in the later half of the search so far
HEAD_START = 0.01  # seconds, in which a tiny plant is often settled
OFFSPRING_SECONDS = 0.002  # that even one without an annealing takes
MOST_PATIENCE = 60.0  # seconds for one pricing, where there is no time limit to go by


class Proving:
    """Gives the proofs their time. That is measured in a search by the clock, and else counted, so that it repeats."""

    def __init__(self, initialiser: Initialiser, parameters: Parameters, workers: int, deadline: Deadline) -> None:
        self._initialiser = initialiser
        self._timed = parameters.timed
        self._deadline = deadline
        self._offspring = parameters.offspring
        self._is_dated = initialiser.named.problem.is_dated
        self._sends_back = parameters.local_search and parameters.effort > 0 and not self._is_dated
        self._scale = 1 / 2 if self._timed and workers == 1 else 1.0
        patience = Patience(parameters.seconds if self._timed else MOST_PATIENCE, deadline)
        self._prover = Prover(initialiser.named.problem, patience, parameters.seed)
        self._steps = self._prover.steps()
        self._next = 0.0
        self._credit = HEAD_START
        self._started = time.monotonic()
        self._history = [(0.0, math.inf)]  # times, and the best totals by then
        self.bound = self._prover.known.total

    def take_turn(self, evolution: Evolution) -> None:
        """Learns from the last generation, and then proves for as long as the proofs have time to their credit."""
        known = self._prover.known
        for individual in [*evolution.population, *evolution.offspring]:
            self._learn(individual)
        now = time.monotonic() - self._started if self._timed else self._history[-1][0] + self._counted(evolution)
        self._credit += self._fraction(now) * (now - self._history[-1][0])
        self._history.append((now, known.best_total))
        while self._next <= self._credit and self.bound < known.best_total and self._deadline.left:
            before = time.monotonic()
            counted = self._next
            self._next = next(self._steps, math.inf)
            self._credit -= time.monotonic() - before if self._timed else counted
            self.bound = known.total
        while self._sends_back and self._prover.dived:
            evolution.immigrants.append(self._individual_of(self._prover.dived.pop()))

    def _individual_of(self, groups: list[Ints]) -> Individual:
        """A dive leaves few slots free, so its groups are kept together as a compaction's are."""
        problem = self._initialiser.named.problem
        individual = self._initialiser.immigrant(genome_of_groups(problem, groups), GROUPED)
        if can_be_compacted(problem):
            individual.treatment = Treatment(compacts_to=len(individual))
        return individual

    def _learn(self, individual: Individual) -> None:
        assert individual.total is not None
        self._prover.learn(individual.genome.plans, individual.genome.variants, individual.total)

    def _counted(self, evolution: Evolution) -> float:
        """Estimates the seconds that two workers took for the last generation."""
        moves = evolution.effort_in(evolution.generation) * len(self._initialiser.named.processes)
        return self._offspring * (OFFSPRING_SECONDS + moves / MOVES_A_SECOND) / 2

    def _fraction(self, now: float) -> float:
        if self._is_dated:
            return self._scale * DATED_FRACTION
        best = self._prover.known.best_total
        earlier = self._history[bisect_right(self._history, (now / 2, math.inf)) - 1][1]
        return self._scale * (
            STALLED_FRACTION if earlier - best < STALLED_BELOW * (best - self.bound) else USUAL_FRACTION
        )
