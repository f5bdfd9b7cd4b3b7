"""Simulated annealing: the loop over moves."""

from kwg.jit.compiler import embedded, inner, kernel
from kwg.jit.rng import tolerance, uniform
from kwg.search.annealing.acceptance import try_move
from kwg.search.annealing.cooling import Cooling, start_stage, weigh_lateness
from kwg.search.annealing.costs import update_variant
from kwg.search.annealing.evaluator import SectionEvaluator, overruns
from kwg.search.annealing.lateness import update_lateness
from kwg.search.annealing.proposal import propose
from kwg.search.annealing.section_swap import SECTION_SWAP, try_section_swap
from kwg.search.annealing.state import SearchState, Snapshot, is_full
from kwg.search.cost import charged
from kwg.search.forms.problem import Problem, has_dates


@kernel
def anneal(
    evaluator: SectionEvaluator, problem: Problem, state: SearchState, best: Snapshot, cooling: Cooling, end: int
) -> None:
    """Carries on the cooling until `status.moves` reaches `end`."""
    status = state.status[0]
    swaps_sections = (state.variant_sections.shape[1] > 1 or has_dates(problem)) and evaluator.may_swap_sections
    while not status.stopped:
        if status.moves >= status.next_stage:
            if start_stage(evaluator, problem, state, cooling):
                _evaluate_all(evaluator, problem, state)
            if has_dates(problem):
                weigh_lateness(problem, state, cooling)
            continue
        if _rank(state, cooling) < (status.best_lateness, status.best_total) and not status.overruns:
            status.best_lateness, status.best_total = _rank(state, cooling)
            _keep_best(evaluator, state, best)
        if status.moves >= end:
            return
        status.moves += 1
        if swaps_sections and uniform(state.rng) < SECTION_SWAP:
            try_section_swap(problem, state)
            continue
        move = propose(evaluator, problem, state, cooling.splitting)
        if move.sides and not is_full(state, move.sections[0]) and not is_full(state, move.sections[1]):
            try_move(evaluator, problem, state, move, tolerance(state.rng, status.temperature))


@embedded
def _evaluate_all(evaluator: SectionEvaluator, problem: Problem, state: SearchState) -> None:
    status = state.status[0]
    status.overruns = 0
    for section in range(len(state.sections)):
        evaluator.refresh(problem, state, section)
        if status.stopped:
            return
        status.overruns += overruns(evaluator, problem, state, section)
        state.sections[section].changed = 1
    for variant in range(len(state.variants)):
        update_variant(problem, state, variant)
    update_lateness(problem, state)


@inner
def _rank(state: SearchState, cooling: Cooling) -> tuple[float, int]:
    status = state.status[0]
    if cooling.plans_again:
        return charged(status.lateness, status.total, status.charge)
    return status.lateness, status.total


@inner
def _keep_best(evaluator: SectionEvaluator, state: SearchState, best: Snapshot) -> None:
    """Copies to the snapshot those sections that have changed since it was taken."""
    state.status[0].has_best = 1
    for section in range(len(state.sections)):
        if not state.sections[section].changed:
            continue
        state.sections[section].changed = 0
        best.sections[section] = state.sections[section]
        for kind in range(state.unit_counts.shape[1]):
            best.unit_counts[section, kind] = state.unit_counts[section, kind]
        for index in range(state.sections[section].processes):
            best.plans[section, index] = state.plans[section, index]
        evaluator.keep_best(section)
