"""The genomes of the initial population, and those that the proofs send to a later one."""

import random
from functools import cached_property

import numpy as np

from kwg.arithmetic import ceil_div
from kwg.jit.arrays import Ints
from kwg.search.construction.first_fit import first_fit
from kwg.search.construction.open_sections import Routings
from kwg.search.construction.recounting import with_variant_split
from kwg.search.construction.staffing import deal_units, fewest_sections, likely_sections, room_for_sections
from kwg.search.forms.genome import Genome
from kwg.search.forms.problem import SECTION_PLAN, Problem

PER_FIRST_FIT = 8  # genomes that start from the same first fit, which is slow on a large plant
SPREAD = 0.12  # each has this fraction of variants more than the one before, since spare slots buy balance
MOST_SPREAD = 3  # but so many variants at most, or a plant of many would start far from any good number


class InitialGenomes:
    """Genome 0 is first fit. Later ones have more and more variants to spread into.

    Every other one has more sections, unless first fit then needs more variants.
    """

    def __init__(self, problem: Problem, rng: random.Random) -> None:
        self._problem = problem
        self._rng = rng
        self._first_fits: dict[tuple[int, int], Genome] = {}

    def genome(self, number: int) -> Genome:
        fewest, likely = self._section_counts
        batch, rank = divmod(number, PER_FIRST_FIT)
        genome = self._first_fit(batch, fewest)
        if number % 2:
            other = self._first_fit(batch, self._rng.randint(fewest, likely) if number > 1 else likely)
            genome = other if other.variants <= genome.variants else genome
        for _ in range(min(round(genome.variants * SPREAD * rank), MOST_SPREAD * rank)):
            genome = with_variant_split(self._problem, genome, self._rng)
        return genome

    def _first_fit(self, batch: int, sections: int) -> Genome:
        if (batch, sections) not in self._first_fits:
            forecasts = dict(enumerate(self._problem.processes["forecast"].tolist()))
            variants = first_fit(self._routings, forecasts, sections, self._rng)
            room = room_for_sections(self._problem)
            self._first_fits[batch, sections] = Genome.of_sections(self._problem, variants, room)
        return self._first_fits[batch, sections]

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
