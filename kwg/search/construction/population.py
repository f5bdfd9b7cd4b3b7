"""The genomes of the initial population, and those that the proofs send to a later one."""

import math
import random
from functools import cached_property

import numpy as np

from kwg.arithmetic import ceil_div
from kwg.jit.arrays import Ints
from kwg.search.construction.first_fit import first_fit
from kwg.search.construction.open_sections import Routings
from kwg.search.construction.periods import most_periods, pieces_by_period
from kwg.search.construction.recounting import with_variant_split
from kwg.search.construction.staffing import deal_units, fewest_sections, likely_sections, room_for_sections
from kwg.search.forms.genome import Genome
from kwg.search.forms.problem import SECTION_PLAN, Problem

PER_FIRST_FIT = 8  # genomes that start from the same first fit, which is slow on a large plant
SPREAD = 0.12  # each has this fraction of variants more than the one before, since spare slots buy balance
MOST_SPREAD = 3  # but so many variants at most, or a plant of many would start far from any good number

# Where orders have dates:
PERIODS = 0, 0.3, 0.6, 1, 0.15, 0.45, 0.8, 0  # for each genome of a first fit, how far it goes towards the most
MORE_PERIODS = 2.5  # times the fewest are always tried


class InitialGenomes:
    """Genome 0 is first fit. Later ones have more and more variants to spread into.

    Every other one has more sections, unless first fit then needs more variants. Where orders have dates, first fit
    makes them period by period, and the genomes differ in their number of periods.
    """

    def __init__(self, problem: Problem, rng: random.Random, *, splitting: bool = True) -> None:
        self._splitting = splitting
        self._problem = problem
        self._rng = rng
        self._first_fits: dict[tuple[int, int, int], Genome] = {}

    def genome(self, number: int) -> Genome:
        fewest, likely = self._section_counts
        batch, rank = divmod(number, PER_FIRST_FIT)
        periods = 1
        if self._problem.is_dated:
            periods = self._periods(PERIODS[rank])
            rank = 0
        genome = self._first_fit(batch, fewest, periods)
        if number % 2:
            other = self._first_fit(batch, self._rng.randint(fewest, likely) if number > 1 else likely, periods)
            genome = other if other.variants <= genome.variants else genome
        for _ in range(min(round(genome.variants * SPREAD * rank), MOST_SPREAD * rank)):
            genome = with_variant_split(self._problem, genome, self._rng)
        return genome

    def _periods(self, part: float) -> int:
        """Goes a part of the way, on a log scale, from the variants that first fit needs to the most that may pay."""
        fewest = self._first_fit(0, self._section_counts[0], 1).variants
        most = max(MORE_PERIODS * fewest, most_periods(self._problem))
        return round(fewest * math.pow(most / fewest, part))

    def _first_fit(self, batch: int, sections: int, periods: int) -> Genome:
        if (key := (batch, sections, periods)) not in self._first_fits:
            parts = pieces_by_period(self._problem, periods, splitting=self._splitting)
            variants = [it for pieces in parts for it in first_fit(self._routings, pieces, sections, self._rng)]
            self._first_fits[key] = Genome.of_sections(self._problem, variants, room_for_sections(self._problem))
        return self._first_fits[key]

    @cached_property
    def _routings(self) -> Routings:
        return Routings(self._problem)

    @cached_property
    def _section_counts(self) -> tuple[int, int]:
        return fewest_sections(self._problem), likely_sections(self._problem)


def genome_of_groups(problem: Problem, groups: list[Ints]) -> Genome:
    """Makes a section of each group of processes, with whole forecasts. The largest get the roomiest sections."""
    routings = problem.routings
    width = room_for_sections(problem)
    sizes = [len({operation for process in group for operation in routings[process]}) for group in groups]
    variants = max(ceil_div(sum(sizes), int(problem.unit_slots.sum())), ceil_div(len(groups), width))
    unit_counts = deal_units(problem, max(fewest_sections(problem), ceil_div(len(groups), variants)), width)
    staffed = np.flatnonzero(unit_counts.any(axis=1)).tolist()
    plans = []
    for rank, number in enumerate(np.argsort(np.negative(sizes), kind="stable").tolist()):
        turn, variant = divmod(rank, variants)
        section = variant * width + staffed[turn % len(staffed)]
        plans += [(section, process, problem.processes["forecast"][process]) for process in groups[number].tolist()]
    return Genome.of(np.repeat(unit_counts[None], variants, axis=0), np.array(plans, SECTION_PLAN))
