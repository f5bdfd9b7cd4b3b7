"""Anneals the job grouping problem: which section makes each process, with no splits, no loads and no balancer.

A move only counts operations, so it is some fifty times cheaper than one that is balanced. The cost is the number of
set-ups, which frees slots everywhere, plus a penalty for each section's overruns.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kwg.jit.arrays import Ints, Structs, struct_type
from kwg.jit.compiler import inner, kernel
from kwg.jit.records import by_reference
from kwg.jit.rng import Rng, below, new_rng, tolerance, uniform
from kwg.search.forms.problem import Problem, steps_of

COUNTS = struct_type("slots most_processes operations processes", "penalty")  # a closed section may have no process

# In set-ups. Results change little within a factor of two of these.
LEAST_PENALTY, MOST_PENALTY = 0.3, 20.0
PENALTY_RISE, PENALTY_FALL = 1.02, 0.9995  # in a stage, so that a section overruns in about one of forty
STEEPNESS = 0.2  # each further overrun costs so much more, or one section would set up everything and take all

HOPELESS = 12  # temperatures; a move that costs more would be taken a few times in a million, and needs no draw
STAGE = 2  # moves for each process, between two changes of the penalties
TO_ANY = 0.05  # of the moves go to any section; the others to one that shares an operation


@by_reference
class JobGroupingState(NamedTuple):
    sections: Structs
    section_of: Ints  # by process
    uses: NDArray[np.int32]  # sections by operations: how many processes need it
    rng: Rng


def new_state(problem: Problem, slots: Ints, section_of: Ints, seed: int) -> JobGroupingState:
    """Makes a state with sections of these slots."""
    uses = np.zeros((len(slots), len(problem.operations)), np.int32)
    sections = np.zeros(len(slots), COUNTS)
    np.add.at(uses, (section_of[problem.steps["process"]], problem.steps["operation"]), 1)
    sections["slots"] = slots
    sections["most_processes"] = np.where(slots > 0, problem.section_processes, 0)
    sections["operations"] = (uses > 0).sum(axis=1)
    sections["processes"] = np.bincount(section_of, minlength=len(slots))
    sections["penalty"] = LEAST_PENALTY
    return JobGroupingState(sections, section_of.copy(), uses, new_rng(seed))


@kernel
def regroup(problem: Problem, state: JobGroupingState, temperature: float, stages: int) -> int:
    """Anneals until no section overruns. Returns the stages that this took, or -1 if so many were too few."""
    for stage in range(stages):
        overruns = _adapt_penalties(state)
        for _ in range(STAGE * len(problem.processes)):
            process = below(state.rng, len(problem.processes))
            target = _destination(problem, state, process)
            if target != state.section_of[process] and state.sections[target].most_processes:
                overruns += _try_move(problem, state, temperature, process, target)
        if overruns == 0:
            return stage + 1
    return -1


@inner
def _adapt_penalties(state: JobGroupingState) -> int:
    """Raises the penalty of each section that overruns, and lowers the others'. Returns all overruns."""
    total = 0
    for section, counts in enumerate(state.sections):
        overruns = _overruns(state, section, 0, 0)
        penalty = counts.penalty * (PENALTY_RISE if overruns else PENALTY_FALL)
        counts.penalty = min(MOST_PENALTY, max(LEAST_PENALTY, penalty))
        total = total + overruns
    return total


@inner
def _destination(problem: Problem, state: JobGroupingState, process: int) -> int:
    first = problem.processes[process].first_step
    steps = problem.processes[process].steps
    if steps == 0 or uniform(state.rng) < TO_ANY:
        return below(state.rng, len(state.sections))
    operation = problem.operations[problem.steps[first + below(state.rng, steps)].operation]
    other = problem.needed_by[operation.first_process + below(state.rng, operation.processes)]
    return int(state.section_of[other])


@inner
def _try_move(problem: Problem, state: JobGroupingState, temperature: float, process: int, target: int) -> int:
    """Moves a process if the Metropolis rule allows it. Returns by how much the overruns have changed."""
    source = state.section_of[process]
    added = 0
    freed = 0
    for step in steps_of(problem, process):
        added += int(state.uses[target, problem.steps[step].operation] == 0)
        freed += int(state.uses[source, problem.steps[step].operation] == 1)
    cost = float(added - freed)
    change = 0
    for section, operations, processes in ((target, added, 1), (source, -freed, -1)):
        before, after = _overruns(state, section, 0, 0), _overruns(state, section, operations, processes)
        cost += state.sections[section].penalty * (after - before) * (1 + STEEPNESS * (after + before - 1))
        change += after - before
    if cost > 0 and (cost > HOPELESS * temperature or cost > tolerance(state.rng, temperature)):
        return 0
    for section, operations, processes in ((target, added, 1), (source, -freed, -1)):
        state.sections[section].operations += operations
        state.sections[section].processes += processes
        for step in steps_of(problem, process):
            state.uses[section, problem.steps[step].operation] += processes
    state.section_of[process] = target
    return change


@inner
def _overruns(state: JobGroupingState, section: int, operations: int, processes: int) -> int:
    """Counts a section's overruns as if it had so many more operation types and processes."""
    counts = state.sections[section]
    beyond_slots = max(0, counts.operations + operations - counts.slots)
    return int(beyond_slots + max(0, counts.processes + processes - counts.most_processes))
