"""The toolbox's `individual` and `population`, and the individuals that join a search from elsewhere."""

import random

from kwg.search.annealing.temperatures import COOLEST, HOTTEST
from kwg.search.construction.population import InitialGenomes
from kwg.search.evolution.fitness import Objectives, Outcome, Score, usual_objectives
from kwg.search.evolution.individual import Individual
from kwg.search.forms.genome import Genome
from kwg.search.forms.grouping import NamedProblem


class Initialiser:
    """Owns the generator that its individuals draw from."""

    def __init__(
        self, named: NamedProblem, seed: int, objectives: Objectives | None = None, *, splitting: bool = True
    ) -> None:
        self.named = named
        self._objectives = objectives or usual_objectives(named.problem)
        self._rng = random.Random(seed)
        self._seed = seed
        self._genomes = InitialGenomes(named.problem, self._rng, splitting=splitting)
        self._made = 0

    @property
    def first_fit(self) -> Genome:
        return self._genomes.genome(0)

    def population(self, n: int) -> list[Individual]:
        """Each population has a generator of its own, so that islands draw other numbers."""
        if self._made:
            self._rng = random.Random(f"{self._seed}/population from {self._made}")
        return [self.individual() for _ in range(n)]

    def individual(self) -> Individual:
        genome = self._genomes.genome(self._made)
        seed = random.Random(f"{self._seed}/{self._made}").getrandbits(63)
        self._made += 1
        return Individual(self.named, self._rng, genome, HOTTEST, seed, self._objectives)

    def immigrant(self, genome: Genome, temperature: float) -> Individual:
        return Individual(self.named, self._rng, genome, temperature, objectives=self._objectives)

    def evaluated(self, outcome: Outcome) -> Individual:
        individual = self.immigrant(outcome.genome, COOLEST)
        individual.fitness.values = Score.of(self.named, outcome)
        return individual
