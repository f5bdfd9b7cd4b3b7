"""Simulated annealing: the loop over moves, and the stages in which it cools."""

import math
from typing import NamedTuple

from kwg.jit.compiler import inner, kernel
from kwg.jit.rng import tolerance, uniform
from kwg.search.local_search.acceptance import try_move
from kwg.search.local_search.costs import evaluate_section, update_variant
from kwg.search.local_search.moves import propose
from kwg.search.local_search.section_swap import try_section_swap
from kwg.search.local_search.state import UNREACHED, SearchState, Snapshot, is_full, overruns, section_count
from kwg.search.problem import Problem

SECTION_SWAP = 0.02  # the share of such moves; they are cheap, but few pairs of sections gain by one
FIRST_LOG_EXPONENT, LAST_LOG_EXPONENT = 4, 9  # at 2 ** 4 any busy unit counts, and towards 2 ** 9 only the busiest
FORGET_AFTER = 0.35  # of the moves; the best so far is then dropped, or an offspring would often copy its parent

STAGES = 300  # at least, so that the temperature falls smoothly and penalties have time to adapt
SHORTEST_STAGE = 16  # moves; starting a stage visits every section, which has to stay a small part of the work
LONGEST_STAGE = 20  # moves for each process, so that a long run does not sit in an overrun

PENALTY_STEP = 0.04  # the growth in a stage with an overrun; it doubles in about twenty, gently enough not to swing
OVERRUN_SHARE = 0.06  # of the stages a section may overrun with no net rise, at first: overruns link the valid states
OVERRUNS_END = 0.9  # of the moves; by then that share has fallen to 0, so that the search ends in a valid state
LEAST_PENALTY = 0.4  # times the temperature, so that an overrun is never free
MOST_PENALTY = 8  # times the first penalty, so that one can soon come down again


class Cooling(NamedTuple):
    """The temperature falls from `hot` to `cold` over all the moves. `penalty` is what an overrun costs at first."""

    moves: int
    hot: float
    cold: float
    penalty: float


@kernel
def anneal(problem: Problem, state: SearchState, best: Snapshot, cooling: Cooling, splitting: bool, end: int) -> None:
    """Carries on the cooling until `status.moves` reaches `end`."""
    status = state.status[0]
    while not status.stopped:
        if status.moves >= status.next_stage:
            _start_stage(problem, state, cooling)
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
                try_move(problem, state, move, tolerance(state.rng, status.temperature))


@inner
def _start_stage(problem: Problem, state: SearchState, cooling: Cooling) -> None:
    """Lowers the temperature, sharpens the cost, and adapts the penalties."""
    status = state.status[0]
    done = min(1.0, status.moves / cooling.moves)
    if not status.forgotten and done >= FORGET_AFTER:
        status.forgotten, status.best_total = 1, UNREACHED
    length = max(SHORTEST_STAGE, min(cooling.moves // STAGES, LONGEST_STAGE * len(problem.processes)))
    status.next_stage = status.moves + length
    status.temperature = cooling.hot * (cooling.cold / cooling.hot) ** done
    log_exponent = int(FIRST_LOG_EXPONENT + (LAST_LOG_EXPONENT - FIRST_LOG_EXPONENT) * done)
    if log_exponent != status.log_exponent:
        status.log_exponent = log_exponent
        _evaluate_all(problem, state)
    _adapt_penalties(problem, state, cooling, done)


@inner
def _evaluate_all(problem: Problem, state: SearchState) -> None:
    state.status[0].overruns = 0
    for section in range(section_count(state)):
        evaluate_section(problem, state, section, section)
        state.status[0].overruns += overruns(problem, state, section)
    for variant in range(len(state.variants)):
        update_variant(problem, state, variant)


@inner
def _adapt_penalties(problem: Problem, state: SearchState, cooling: Cooling, done: float) -> None:
    """A section's penalty rises while it overruns, and otherwise falls slowly."""
    tolerated = OVERRUN_SHARE * max(0.0, 1 - done / OVERRUNS_END)
    rise, fall = math.exp(PENALTY_STEP * (1 - tolerated)), math.exp(-PENALTY_STEP * tolerated)
    least, most = LEAST_PENALTY * state.status[0].temperature, MOST_PENALTY * cooling.penalty
    for section in range(section_count(state)):
        summary = state.sections[section]
        summary.penalty = min(most, max(least, summary.penalty * (rise if overruns(problem, state, section) else fall)))


@inner
def _keep_if_best(state: SearchState, best: Snapshot) -> None:
    status = state.status[0]
    if status.overruns or status.total >= status.best_total:
        return
    status.best_total, status.kept = status.total, 1
    for section in range(len(best.sections)):
        if state.sections[section].changed:
            state.sections[section].changed = 0
            best.sections[section] = state.sections[section]
            for kind in range(state.unit_counts.shape[1]):
                best.unit_counts[section, kind] = state.unit_counts[section, kind]
            for index in range(state.sections[section].processes):
                best.plans[section, index] = state.plans[section, index]
