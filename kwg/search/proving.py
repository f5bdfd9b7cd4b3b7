"""The bound's part in a search: it learns from the offspring, gets a share of the time, and sends individuals back."""

import math
import time
from bisect import bisect_right

from kwg.parallel.deadline import Deadline
from kwg.search.bounds.patience import Patience
from kwg.search.bounds.prover import Prover
from kwg.search.evolution.evaluation import MOVES_A_SECOND
from kwg.search.evolution.individual import Individual
from kwg.search.evolution.initialisation import Initialiser
from kwg.search.evolution.loop import Evolution
from kwg.search.parameters import Parameters

# Of the time that passes. The proofs run in the thread that otherwise waits for the workers; with one job, half this.
USUAL_SHARE, STALLED_SHARE = 0.2, 0.85
STALLED_BELOW = 0.05  # of the gap, gained in the later half of the search so far
HEAD_START = 0.01  # seconds, in which a tiny plant is often settled
OFFSPRING_SECONDS = 0.002  # that even one without an annealing takes
MOST_PATIENCE = 60.0  # seconds for one pricing, where there is no time limit to go by


class Proving:
    """In a search by the clock its time is measured. In any other it is counted, so that a seed fixes the plan."""

    def __init__(self, initialiser: Initialiser, parameters: Parameters, workers: int, deadline: Deadline) -> None:
        self._initialiser, self._timed, self._deadline = initialiser, parameters.timed, deadline
        self._offspring = parameters.offspring
        self._sends_back = parameters.local_search and parameters.effort > 0
        self._scale = 1 / 2 if self._timed and workers == 1 else 1.0
        patience = Patience(parameters.seconds if self._timed else MOST_PATIENCE, deadline)
        self._prover = Prover(initialiser.named.problem, patience, parameters.seed)
        self._steps, self._next, self._credit = self._prover.steps(), 0.0, HEAD_START
        self._started, self._history = time.monotonic(), [(0.0, math.inf)]  # times, and the best totals by then
        self.bound = self._prover.known.total

    def take_turn(self, evolution: Evolution) -> None:
        """After a generation."""
        known = self._prover.known
        for individual in [*evolution.population, *evolution.offspring]:
            self._learn(individual)
        now = time.monotonic() - self._started if self._timed else self._history[-1][0] + self._counted(evolution)
        self._credit += self._share(now) * (now - self._history[-1][0])
        self._history.append((now, known.best_total))
        while self._next <= self._credit and self.bound < known.best_total and self._deadline.left:
            before, counted, self._next = time.monotonic(), self._next, next(self._steps, math.inf)
            self._credit -= time.monotonic() - before if self._timed else counted
            self.bound = known.total
        while self._sends_back and self._prover.groupings:
            evolution.immigrants.append(self._initialiser.individual_of(self._prover.groupings.pop()))

    def _learn(self, individual: Individual) -> None:
        assert individual.total is not None
        self._prover.learn(individual.genome.plans, individual.genome.variants, individual.total)

    def _counted(self, evolution: Evolution) -> float:
        """About the seconds that two workers took for the last generation."""
        moves = evolution.effort_in(evolution.generation) * len(self._initialiser.named.processes)
        return self._offspring * (OFFSPRING_SECONDS + moves / MOVES_A_SECOND) / 2

    def _share(self, now: float) -> float:
        best = self._prover.known.best_total
        earlier = self._history[bisect_right(self._history, (now / 2, math.inf)) - 1][1]
        return self._scale * (STALLED_SHARE if earlier - best < STALLED_BELOW * (best - self.bound) else USUAL_SHARE)
