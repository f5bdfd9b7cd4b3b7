"""Compacts a genome into fewer variants, by the annealing that ignores loads."""

import numpy as np

from kwg.jit.arrays import Ints
from kwg.parallel.deadline import Deadline
from kwg.search.construction.job_grouping import STAGE, JobGroupingState, new_state, regroup
from kwg.search.forms.genome import Genome
from kwg.search.forms.problem import SECTION_PLAN, Problem

FEWEST_PROCESSES = 50  # a smaller plant does as well without, and so need not wait for the kernel to compile

# Temperatures are in set-ups. Variants are closed at a constant heat, since each that goes disturbs the others anew.
HOT, COLD = 0.3, 0.15
COOLING_STEPS = 10
FREEING_FRACTION = 0.5  # of the effort is spent once more, on a cooling that frees slots
SLICE_MOVES = 500_000  # between two looks at the clock: about 20 ms
TIME_FRACTION = 0.5  # of what is left, at most, so that its result can still be balanced


def may_be_compacted(*, plain: bool, processes: int) -> bool:
    """In a shop, counting set-ups does not tell what fits."""
    return plain and processes > FEWEST_PROCESSES


def can_be_compacted(problem: Problem) -> bool:
    """A compaction knows nothing of dates."""
    return not problem.is_dated and may_be_compacted(plain=not problem.shop, processes=len(problem.processes))


def compacted(problem: Problem, genome: Genome, variants: int, effort: float, deadline: Deadline, seed: int) -> Genome:
    """Closes variants until so many are left, or until the others cannot take their processes in. Then frees slots.

    The result splits no forecast, and is valid if the genome was. One that lacks a process is left as it is.
    """
    if len(section_of := _main_sections(genome)) < len(problem.processes):
        return genome
    compaction = _Compaction(problem, deadline, seed)
    stages = int(effort) // STAGE
    slots = (genome.unit_counts @ problem.kinds["slots"]).reshape(genome.variants, -1)
    section_of = compaction.with_variants_closed(slots, section_of, variants, stages)
    section_of = compaction.with_slots_freed(slots, section_of, int(FREEING_FRACTION * stages))
    plans = np.zeros(len(section_of), SECTION_PLAN)
    plans["section"] = section_of
    plans["process"] = np.arange(len(plans))
    plans["pieces"] = problem.processes["forecast"]
    return Genome.of(genome.unit_counts, plans).without_empty_variants()


def _main_sections(genome: Genome) -> Ints:
    """Returns for each process that has a plan the section with most of its pieces."""
    plans = genome.plans[np.lexsort((genome.plans["pieces"], genome.plans["process"]))]
    return np.asarray(plans["section"][np.diff(plans["process"], append=-1) != 0])


class _Compaction:
    """Runs the annealing in slices. Its methods take `slots` by variant and section, and `section_of` by process."""

    def __init__(self, problem: Problem, deadline: Deadline, seed: int) -> None:
        self._problem = problem
        self._deadline = deadline
        self._seed = seed
        self._kept_back = deadline.left * (1 - TIME_FRACTION)
        self._slice = max(1, SLICE_MOVES // (STAGE * len(problem.processes)))

    def with_variants_closed(self, slots: Ints, section_of: Ints, variants: int, stages: int) -> Ints:
        """Closes the variant with the fewest processes first. It loses its `slots` once the others have taken them."""
        state = new_state(self._problem, slots.ravel(), section_of, self._seed)
        by_variant = state.sections.reshape(slots.shape)
        left = list(range(len(slots)))
        while len(left) > max(1, variants):
            closed = left.pop(int(by_variant["processes"][left].sum(axis=1).argmin()))
            by_variant["slots"][closed] = by_variant["most_processes"][closed] = 0
            if (stages := self._stages_left_once_valid(state, HOT, stages)) < 0:
                break
            section_of = state.section_of.copy()
            slots[closed] = 0
        return section_of

    def with_slots_freed(self, slots: Ints, section_of: Ints, stages: int) -> Ints:
        """Cools down, and returns the last valid state."""
        state = new_state(self._problem, slots.ravel(), section_of, self._seed)
        for temperature in np.geomspace(HOT, COLD, COOLING_STEPS).tolist():
            left = stages // COOLING_STEPS
            while (left := self._stages_left_once_valid(state, temperature, left)) >= 0:
                section_of = state.section_of.copy()
        return section_of

    def _stages_left_once_valid(self, state: JobGroupingState, temperature: float, stages: int) -> int:
        """Anneals until no section overruns. Returns the stages left, or -1 if they or the time ran out first."""
        while stages > 0 and self._deadline.left >= self._kept_back > 0:
            if (taken := regroup(self._problem, state, temperature, min(self._slice, stages))) >= 0:
                return stages - taken
            stages -= self._slice
        return -1
