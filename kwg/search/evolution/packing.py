"""Packs a genome's processes into fewer variants, by the annealing that ignores loads."""

import numpy as np

from kwg.jit.arrays import Ints
from kwg.parallel.deadline import Deadline
from kwg.search.evolution.genome import Genome
from kwg.search.local_search.job_grouping import STAGE, JobGrouping, new_job_grouping, regroup
from kwg.search.problem import SECTION_PLAN, Problem

# In set-ups. Variants are closed at a constant heat, since each that goes disturbs the others anew.
HOT, COLD, STEPS = 0.3, 0.15, 10
FREEING_SHARE = 0.5  # of the effort is spent once more, on a cooling that frees slots
SLICE_MOVES = 500_000  # between two looks at the clock: about 20 ms
TIME_SHARE = 0.5  # of what is left, at most, so that its result can still be balanced


def packed(problem: Problem, genome: Genome, variants: int, effort: float, deadline: Deadline, seed: int) -> Genome:
    """Closes variants until so many are left, or until the others cannot take their processes in. Then frees slots.

    The result splits no forecast, and is valid if the genome was. One that lacks a process is left as it is.
    """
    if len(section_of := genome.main_sections) < len(problem.processes):
        return genome
    packing, stages = _Packing(problem, deadline, seed), int(effort) // STAGE
    slots = (genome.unit_counts @ problem.kinds["slots"]).reshape(genome.variants, -1)
    section_of = packing.with_variants_closed(slots, section_of, variants, stages)
    section_of = packing.with_slots_freed(slots, section_of, int(FREEING_SHARE * stages))
    plans = np.zeros(len(section_of), SECTION_PLAN)
    plans["section"], plans["process"] = section_of, np.arange(len(plans))
    plans["pieces"] = problem.processes["forecast"]
    return Genome.of(genome.unit_counts, plans).without_empty_variants()


class _Packing:
    """`slots` are by variant and section."""

    def __init__(self, problem: Problem, deadline: Deadline, seed: int) -> None:
        self._problem, self._deadline, self._seed = problem, deadline, seed
        self._kept_back = deadline.left * (1 - TIME_SHARE)
        self._slice = max(1, SLICE_MOVES // (STAGE * len(problem.processes)))

    def with_variants_closed(self, slots: Ints, section_of: Ints, variants: int, stages: int) -> Ints:
        """The one with the fewest processes goes first. It loses its `slots` once the others have taken them."""
        grouping = new_job_grouping(self._problem, slots.ravel(), section_of, self._seed)
        by_variant, left = grouping.groups.reshape(slots.shape), list(range(len(slots)))
        while len(left) > max(1, variants):
            closed = left.pop(int(by_variant["processes"][left].sum(axis=1).argmin()))
            by_variant["slots"][closed] = by_variant["most_processes"][closed] = 0
            if (stages := self._stages_left_once_valid(grouping, HOT, stages)) < 0:
                break
            section_of, slots[closed] = grouping.section_of.copy(), 0
        return section_of

    def with_slots_freed(self, slots: Ints, section_of: Ints, stages: int) -> Ints:
        """The last valid state of a cooling."""
        grouping = new_job_grouping(self._problem, slots.ravel(), section_of, self._seed)
        for temperature in np.geomspace(HOT, COLD, STEPS).tolist():
            left = stages // STEPS
            while (left := self._stages_left_once_valid(grouping, temperature, left)) >= 0:
                section_of = grouping.section_of.copy()
        return section_of

    def _stages_left_once_valid(self, grouping: JobGrouping, temperature: float, stages: int) -> int:
        """Negative if they, or the time, ran out first."""
        while stages > 0 and self._deadline.left >= self._kept_back > 0:
            if (taken := regroup(self._problem, grouping, temperature, min(self._slice, stages))) >= 0:
                return stages - taken
            stages -= self._slice
        return -1
