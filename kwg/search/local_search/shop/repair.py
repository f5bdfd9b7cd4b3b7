"""Lays section plans and shares out in a shop's search state, and finds places for what has none."""

import math

from kwg.balancing.shop.changes import add, commit, undo
from kwg.balancing.shop.loading import ShopLoading, filled_in, may_split
from kwg.jit.arrays import Structs
from kwg.jit.compiler import inner, kernel
from kwg.jit.rng import uniform
from kwg.search.local_search.repair import OVERRUN_WEIGHT, UNPLACED
from kwg.search.local_search.shop.state import count_slots
from kwg.search.local_search.shop.updates import place_pending, postpone_plan
from kwg.search.local_search.state import SearchState, is_full, overruns, plan_index, section_count
from kwg.search.local_search.updates import add_pieces, update_sections_of
from kwg.search.problem import Problem


@kernel
def lay_out_shop(problem: Problem, state: SearchState, loading: ShopLoading, plans: Structs, shares: Structs) -> bool:
    """The shares hold all that the placed plans need. False if no section can do an unplaced one."""
    for share in shares:
        unit, first = loading.members[share.section, share.unit], loading.first[share.section, share.operation]
        if first and not may_split(loading, share.section):
            unit = loading.shares[first].unit
        add(loading, unit, share.operation, share.grains)
        commit(loading)
    for plan in plans:
        section = (
            _place_plan(problem, state, loading, plan.process, plan.pieces)
            if plan.section == UNPLACED
            else plan.section
        )
        if section == UNPLACED:
            return False
        add_pieces(problem, state, section, plan.process, plan.pieces)
        update_sections_of(state, section, plan.process)
    for section in range(section_count(state)):
        count_slots(state, loading, section)
        state.status[0].overruns += overruns(problem, state, section)
    return True


@inner
def _place_plan(problem: Problem, state: SearchState, loading: ShopLoading, process: int, pieces: int) -> int:
    """Tries every section, and then loads the one with the fewest new overruns, and then with the fewest new tools."""
    chosen, least, sections = UNPLACED, math.inf, section_count(state)
    for turn in range(sections + 1):
        section = turn if turn < sections else chosen  # the last turn is not undone
        if section == UNPLACED or state.sections[section].units == 0 or is_full(state, section):
            continue
        summary, before = state.sections[section], _filled_and_overrun(loading, section)
        commit(loading)
        loading.status[0].pending = 0
        postpone_plan(problem, loading, section, process, pieces)
        if place_pending(state, loading, math.inf):
            if turn == sections:
                break
            crowded = summary.processes >= problem.section_processes and plan_index(state, section, process) < 0
            score = _filled_and_overrun(loading, section) - before + OVERRUN_WEIGHT * crowded
            score += (summary.processes == 0) + uniform(state.rng)
            if score < least:
                chosen, least = section, score
        undo(loading, 0)
    return chosen


@inner
def _filled_and_overrun(loading: ShopLoading, section: int) -> float:
    return float(filled_in(loading, section) + OVERRUN_WEIGHT * loading.sections[section].overrun)
