"""The initial population."""

import random

from kwg.search.evolution.first_fit import deal_units, fewest_sections, first_fit, most_sections
from kwg.search.evolution.genome import Genome
from kwg.search.evolution.individual import HOTTEST, Individual
from kwg.search.evolution.mutation import with_variant_split
from kwg.search.problem import Problem

PER_FIRST_FIT = 8  # individuals that share one first fit, which is slow on a large plant
SPREAD = 0.12  # the share of variants that each has more than the one before, since spare slots buy balance
MOST_SPREAD = 3  # but so many variants at most, or a plant of many would start far from any good number


class Initialiser:
    """Individual 0 is first fit. Later ones have more and more variants to spread into, and other sections."""

    def __init__(self, problem: Problem, rng: random.Random) -> None:
        self._problem, self._rng = problem, rng
        self._first_fits: dict[tuple[int, int], Genome] = {}

    def population(self, n: int) -> list[Individual]:
        return [self.individual(number) for number in range(n)]

    def individual(self, number: int) -> Individual:
        fewest, most = fewest_sections(self._problem), most_sections(self._problem)
        batch, rank = divmod(number, PER_FIRST_FIT)
        sections = self._rng.randint(fewest, most) if number % 2 else fewest
        if (batch, sections) not in self._first_fits:
            unit_counts = deal_units(self._problem, sections, most)
            self._first_fits[batch, sections] = first_fit(self._problem, unit_counts, self._rng)
        genome = self._first_fits[batch, sections]
        for _ in range(min(round(genome.variants * SPREAD * rank), MOST_SPREAD * rank)):
            genome = with_variant_split(genome, self._rng)
        return Individual(genome, HOTTEST)
