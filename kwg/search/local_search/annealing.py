"""Simulated annealing: the loop over moves."""

from kwg.jit.compiler import inner, kernel
from kwg.jit.rng import tolerance, uniform
from kwg.search.local_search.acceptance import try_move
from kwg.search.local_search.cooling import Cooling, start_stage
from kwg.search.local_search.costs import evaluate_section, update_variant
from kwg.search.local_search.moves import propose
from kwg.search.local_search.screening import may_pay
from kwg.search.local_search.section_swap import SECTION_SWAP, try_section_swap
from kwg.search.local_search.sightings import Sightings
from kwg.search.local_search.state import SearchState, Snapshot, is_full, is_new_best, keep, overruns, section_count
from kwg.search.problem import Problem


@kernel
def anneal(
    problem: Problem,
    state: SearchState,
    best: Snapshot,
    sightings: Sightings,
    cooling: Cooling,
    splitting: bool,
    end: int,
) -> None:
    """Carries on the cooling until `status.moves` reaches `end`."""
    status = state.status[0]
    while not status.stopped:
        if status.moves >= status.next_stage:
            if start_stage(problem, state, cooling):
                _evaluate_all(problem, state)
            continue
        _keep_if_best(state, best)
        if status.moves >= end:
            break
        status.moves += 1
        if state.variant_sections.shape[1] > 1 and uniform(state.rng) < SECTION_SWAP:
            try_section_swap(problem, state, status.temperature)
        else:
            move = propose(problem, state, splitting)
            if move.a != move.b and not is_full(state, move.a) and not is_full(state, move.b):
                allowed = tolerance(state.rng, status.temperature)
                if may_pay(problem, state, move, allowed):
                    try_move(problem, state, sightings, move, allowed)


@inner
def _evaluate_all(problem: Problem, state: SearchState) -> None:
    state.status[0].overruns = 0
    for section in range(section_count(state)):
        evaluate_section(problem, state, section, section)
        state.status[0].overruns += overruns(problem, state, section)
    for variant in range(len(state.variants)):
        update_variant(problem, state, variant)


@inner
def _keep_if_best(state: SearchState, best: Snapshot) -> None:
    if is_new_best(state):
        for section in range(len(best.sections)):
            if state.sections[section].changed:
                keep(state, best, section)
