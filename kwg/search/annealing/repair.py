"""Lays a genome's section plans out in a search state, and finds sections for the pieces that they lack."""

import math

import numpy as np

from kwg.jit.arrays import Ints, Structs
from kwg.jit.compiler import embedded, inner, kernel, no_literal
from kwg.jit.rng import uniform
from kwg.search.annealing.evaluator import SectionEvaluator
from kwg.search.annealing.lateness import serve
from kwg.search.annealing.state import LISTED_PLAN, SearchState, is_full, plan_index
from kwg.search.annealing.updates import add_pieces, update_sections_of
from kwg.search.forms.problem import Problem, has_dates

OVERRUN_WEIGHT = 1000  # in slots that are filled, so that avoiding an overrun comes first
_NOWHERE = no_literal(-1)


@kernel
def repair(evaluator: SectionEvaluator, problem: Problem, state: SearchState, plans: Structs, missing: Structs) -> bool:
    """Puts each missing plan where it fits best, even if that overruns. Returns False if no section can make one."""
    for plan in plans:
        _add_plan(problem, state, plan.section, plan.process, plan.pieces)
    evaluator.take_in(problem, state)
    for lacking in missing:
        section = _best_section(evaluator, problem, state, lacking.process, lacking.pieces)
        if section == _NOWHERE:
            return False
        _add_plan(problem, state, section, lacking.process, lacking.pieces)
        evaluator.take_plan(problem, state, section, lacking.process, lacking.pieces)
    for process in range(len(state.made)):
        serve(problem, state, process)
    return True


def missing_plans(problem: Problem, missing: Ints, seed: int) -> Structs:
    """Makes plans of the missing pieces. The longest routings come first, as they fit the fewest sections."""
    lacking = np.random.default_rng(seed).permutation(np.flatnonzero(missing))
    lacking = lacking[np.argsort(-problem.processes["steps"][lacking], kind="stable")]
    return np.array([(process, missing[process]) for process in lacking], LISTED_PLAN)


@inner
def _add_plan(problem: Problem, state: SearchState, section: int, process: int, pieces: int) -> None:
    add_pieces(problem, state, section, process, pieces)
    update_sections_of(state, section, process)
    if has_dates(problem):
        state.made[process, state.sections[section].variant] += pieces


@embedded
def _best_section(evaluator: SectionEvaluator, problem: Problem, state: SearchState, process: int, pieces: int) -> int:
    """Returns the section with the fewest new overruns, and then with the fewest newly filled slots."""
    chosen = _NOWHERE
    least = math.inf
    for section in range(len(state.sections)):
        summary = state.sections[section]
        if summary.units == 0 or is_full(state, section):
            continue
        slots, overruns = evaluator.room_needed(problem, state, section, process, pieces)
        if slots < 0:
            continue
        if summary.processes >= problem.section_processes and plan_index(state, section, process) < 0:
            overruns += 1
        score = OVERRUN_WEIGHT * overruns + slots + (summary.processes == 0) + uniform(state.rng)
        if score < least:
            chosen = section
            least = score
    return chosen
