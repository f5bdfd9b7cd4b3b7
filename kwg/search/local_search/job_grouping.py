"""Anneals the job grouping problem: which section makes each process, with no splits, no loads and no balancer.

A move only counts operations, so it is some fifty times cheaper than one that is balanced. The cost is the number of
set-ups, which frees slots everywhere, plus a penalty for each section's overruns.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kwg.jit.arrays import Ints, Structs, struct_type
from kwg.jit.compiler import inner, kernel
from kwg.jit.rng import Rng, below, new_rng, tolerance, uniform
from kwg.search.problem import Problem, steps_of

GROUP = struct_type("slots most_processes operations processes", "penalty")  # a closed one may have no process

# In set-ups. Results change little within a factor of two of these.
LEAST_PENALTY, MOST_PENALTY = 0.3, 20.0
PENALTY_RISE, PENALTY_FALL = 1.02, 0.9995  # in a stage, so that a section overruns in about one of forty
STEEPNESS = 0.2  # each further overrun costs so much more, or one section would set up everything and take all

HOPELESS = 12  # temperatures; a move that costs more would be taken a few times in a million, and needs no draw
STAGE = 2  # moves for each process, between two changes of the penalties
TO_ANY = 0.05  # of the moves go to any section; the others to one that shares an operation


class JobGrouping(NamedTuple):
    groups: Structs  # by section
    section_of: Ints  # by process
    uses: NDArray[np.int32]  # sections by operations: how many processes need it
    rng: Rng


def new_job_grouping(problem: Problem, slots: Ints, section_of: Ints, seed: int) -> JobGrouping:
    """For sections with these slots."""
    uses, groups = np.zeros((len(slots), len(problem.operations)), np.int32), np.zeros(len(slots), GROUP)
    np.add.at(uses, (section_of[problem.steps["process"]], problem.steps["operation"]), 1)
    groups["slots"], groups["most_processes"] = slots, np.where(slots > 0, problem.section_processes, 0)
    groups["operations"], groups["processes"] = (uses > 0).sum(axis=1), np.bincount(section_of, minlength=len(slots))
    groups["penalty"] = LEAST_PENALTY
    return JobGrouping(groups, section_of.copy(), uses, new_rng(seed))


@kernel
def regroup(problem: Problem, grouping: JobGrouping, temperature: float, stages: int) -> int:
    """Anneals until no section overruns. Returns the stages that this took, or -1 if so many were too few."""
    for stage in range(stages):
        overruns = _adapt_penalties(grouping)
        for _ in range(STAGE * len(problem.processes)):
            process = below(grouping.rng, len(problem.processes))
            target = _destination(problem, grouping, process)
            if target != grouping.section_of[process] and grouping.groups[target].most_processes:
                overruns += _try_move(problem, grouping, temperature, process, target)
        if overruns == 0:
            return stage + 1
    return -1


@inner
def _adapt_penalties(grouping: JobGrouping) -> int:
    """Returns the overruns of all sections."""
    total = 0
    for section, group in enumerate(grouping.groups):
        overruns = _overruns(grouping, section, 0, 0)
        penalty = group.penalty * (PENALTY_RISE if overruns else PENALTY_FALL)
        group.penalty, total = min(MOST_PENALTY, max(LEAST_PENALTY, penalty)), total + overruns
    return total


@inner
def _destination(problem: Problem, grouping: JobGrouping, process: int) -> int:
    first, steps = problem.processes[process].first_step, problem.processes[process].steps
    if steps == 0 or uniform(grouping.rng) < TO_ANY:
        return below(grouping.rng, len(grouping.groups))
    operation = problem.operations[problem.steps[first + below(grouping.rng, steps)].operation]
    other = problem.needed_by[operation.first_process + below(grouping.rng, operation.processes)]
    return int(grouping.section_of[other])


@inner
def _try_move(problem: Problem, grouping: JobGrouping, temperature: float, process: int, target: int) -> int:
    """Returns by how much the overruns have changed."""
    source, added, freed = grouping.section_of[process], 0, 0
    for step in steps_of(problem, process):
        added += int(grouping.uses[target, problem.steps[step].operation] == 0)
        freed += int(grouping.uses[source, problem.steps[step].operation] == 1)
    cost, change = float(added - freed), 0
    for section, operations, processes in ((target, added, 1), (source, -freed, -1)):
        before, after = _overruns(grouping, section, 0, 0), _overruns(grouping, section, operations, processes)
        cost += grouping.groups[section].penalty * (after - before) * (1 + STEEPNESS * (after + before - 1))
        change += after - before
    if cost > 0 and (cost > HOPELESS * temperature or cost > tolerance(grouping.rng, temperature)):
        return 0
    for section, operations, processes in ((target, added, 1), (source, -freed, -1)):
        grouping.groups[section].operations += operations
        grouping.groups[section].processes += processes
        for step in steps_of(problem, process):
            grouping.uses[section, problem.steps[step].operation] += processes
    grouping.section_of[process] = target
    return change


@inner
def _overruns(grouping: JobGrouping, section: int, operations: int, processes: int) -> int:
    """If it had so many more of each."""
    group = grouping.groups[section]
    beyond_slots = max(0, group.operations + operations - group.slots)
    return int(beyond_slots + max(0, group.processes + processes - group.most_processes))
