"""Lays section plans out in a search state, and finds sections for those that have none."""

import math

import numpy as np

from kwg.jit.arrays import Ints, Structs
from kwg.jit.compiler import inner, kernel
from kwg.jit.rng import uniform
from kwg.search.local_search.state import SearchState, is_full, lacking_in, plan_index, section_count
from kwg.search.local_search.updates import add_demands, add_pieces, sort_demands, update_sections_of
from kwg.search.problem import SECTION_PLAN, Problem

UNPLACED = -1  # the section of a plan that repair is to place
OVERRUN_WEIGHT = 1000  # in operation types added, so that avoiding an overrun comes first


@kernel
def lay_out(problem: Problem, state: SearchState, plans: Structs) -> None:
    """Adds section plans to the state. An unplaced one goes where it fits best, even if that overruns."""
    for plan in plans:
        section = _best_section(problem, state, plan.process) if plan.section == UNPLACED else plan.section
        add_pieces(problem, state, section, plan.process, plan.pieces)
        add_demands(problem, state, section, section, plan.process, plan.pieces)
        update_sections_of(state, section, plan.process)
    for section in range(section_count(state)):
        sort_demands(state, section, section)


@inner
def _best_section(problem: Problem, state: SearchState, process: int) -> int:
    """The section with the fewest new overruns, and then with the fewest new operation types."""
    chosen, least = 0, math.inf
    for section in range(section_count(state)):
        summary = state.sections[section]
        if summary.units == 0 or is_full(state, section):
            continue
        lacking = lacking_in(problem, state, section, process)
        overrun = min(lacking, max(0, summary.operations + lacking - summary.slots))
        if summary.processes >= problem.section_processes and plan_index(state, section, process) < 0:
            overrun += 1
        score = OVERRUN_WEIGHT * overrun + lacking + (summary.processes == 0) + uniform(state.rng)
        if score < least:
            chosen, least = section, score
    return chosen


def unplaced_plans(problem: Problem, missing: Ints, seed: int) -> Structs:
    """For the pieces that are missing by process. The longest routings come first, as they fit the fewest sections."""
    lacking = np.random.default_rng(seed).permutation(np.flatnonzero(missing))
    lacking = lacking[np.argsort(-problem.processes["steps"][lacking], kind="stable")]
    return np.array([(UNPLACED, process, missing[process]) for process in lacking], SECTION_PLAN)
