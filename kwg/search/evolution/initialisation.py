"""The initial population."""

import random

import numpy as np

from kwg.arithmetic import ceil_div
from kwg.jit.arrays import Ints
from kwg.search.evolution.first_fit import deal_units, fewest_sections, first_fit, most_sections
from kwg.search.evolution.genome import Genome
from kwg.search.evolution.individual import HOTTEST, Individual
from kwg.search.evolution.mutation import with_variant_split
from kwg.search.evolution.shop_filling import shop_first_fit
from kwg.search.grouping import NamedProblem
from kwg.search.problem import SECTION_PLAN

PER_FIRST_FIT = 8  # individuals that share one first fit, which is slow on a large plant
SPREAD = 0.12  # the share of variants that each has more than the one before, since spare slots buy balance
MOST_SPREAD = 3  # but so many variants at most, or a plant of many would start far from any good number
GROUPED = 0.15  # the temperature for groups that fit, but whose loads are still uneven


class Initialiser:
    """Individual 0 is first fit. Later ones have more and more variants to spread into, and other sections."""

    def __init__(self, named: NamedProblem, seed: int) -> None:
        self.named, self.rng, self._seed = named, random.Random(seed), seed
        self._made = 0
        self._first_fits: dict[tuple[int, int], Genome] = {}

    @property
    def first_fit(self) -> Genome:
        return self._genome(0)

    def population(self, n: int) -> list[Individual]:
        return [self.individual() for _ in range(n)]

    def individual(self) -> Individual:
        genome, seed = self._genome(self._made), random.Random(f"{self._seed}/{self._made}").getrandbits(63)
        self._made += 1
        return Individual(self.named, self.rng, genome, HOTTEST, seed)

    def individual_of(self, groups: list[Ints]) -> Individual:
        """With whole forecasts of these processes in each section. The largest groups get the roomiest sections."""
        problem = self.named.problem
        routings, width = problem.routings, most_sections(problem)
        sizes = [len({operation for process in group for operation in routings[process]}) for group in groups]
        slots = int(problem.unit_slots.sum())
        variants = max(ceil_div(sum(sizes), slots), ceil_div(len(groups), width))
        unit_counts = deal_units(problem, max(fewest_sections(problem), ceil_div(len(groups), variants)), width)
        staffed, plans = np.flatnonzero(unit_counts.any(axis=1)).tolist(), []
        for rank, number in enumerate(np.argsort(np.negative(sizes), kind="stable").tolist()):
            turn, variant = divmod(rank, variants)
            section = variant * width + staffed[turn % len(staffed)]
            plans += [(section, process, problem.processes["forecast"][process]) for process in groups[number].tolist()]
        genome = Genome.of(np.repeat(unit_counts[None], variants, axis=0), np.array(plans, SECTION_PLAN))
        individual = Individual(self.named, self.rng, genome, GROUPED)
        individual.packs_to = variants
        return individual

    def _genome(self, number: int) -> Genome:
        problem, rng = self.named.problem, self.rng
        fewest, most = fewest_sections(problem), most_sections(problem)
        batch, rank = divmod(number, PER_FIRST_FIT)
        sections = rng.randint(fewest, most) if number % 2 else fewest
        if (batch, sections) not in self._first_fits:
            self._first_fits[batch, sections] = (
                shop_first_fit(problem, sections, most, rng)
                if problem.shop
                else first_fit(problem, deal_units(problem, sections, most), rng)
            )
        genome = self._first_fits[batch, sections]
        for _ in range(min(round(genome.variants * SPREAD * rank), MOST_SPREAD * rank)):
            genome = with_variant_split(genome, rng)
        return genome
