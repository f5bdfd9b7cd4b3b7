"""Makes a move, and commits or undoes it. Only the two sections that it changes are evaluated again."""

import math

from kwg.jit.compiler import inner
from kwg.search.local_search.costs import assume_even, cost_rise, evaluate_section, update_variant
from kwg.search.local_search.moves import NO_UNIT, Move
from kwg.search.local_search.sightings import Sightings, note
from kwg.search.local_search.state import SearchState, overruns, section_count
from kwg.search.local_search.updates import add_demands, add_pieces, add_units, sort_demands, update_sections_of
from kwg.search.problem import Problem


@inner
def try_move(problem: Problem, state: SearchState, sightings: Sightings, move: Move, allowed: float) -> None:
    """Makes a move, and undoes it unless it costs at most `allowed`.

    Since the allowance is drawn first, most moves fail on their overruns or mean loads, before any balancing.
    """
    spare, overruns_before = section_count(state), 0
    for side in range(2):
        section = move[side]
        state.sections[spare + side] = state.sections[section]
        overruns_before += overruns(problem, state, section)
        allowed += state.sections[section].penalty * overruns(problem, state, section)
    apply_move(problem, state, move, 1)
    for side in range(2):
        section = move[side]
        summary = state.sections[section]
        allowed -= summary.penalty * overruns(problem, state, section)
        allowed -= state.status[0].set_up_cost * (summary.operations - state.sections[spare + side].operations)
        if summary.units > problem.section_units or (summary.processes and not summary.units):
            allowed = -math.inf
        assume_even(state, section)

    evaluated = 0
    while cost_rise(problem, state, move.a, move.b) <= allowed:
        if evaluated == 2:
            _commit(problem, state, move, overruns_before)
            for side in range(2):
                note(problem, state, sightings, move[side], True)
            return
        evaluated += 1
        _evaluate_side(problem, state, move, 2 - evaluated)
        note(problem, state, sightings, move[2 - evaluated], False)
    apply_move(problem, state, move, -1)
    state.sections[move.a], state.sections[move.b] = state.sections[spare], state.sections[spare + 1]


@inner
def apply_move(problem: Problem, state: SearchState, move: Move, direction: int) -> None:
    """Forwards if the direction is 1, and back if it is -1."""
    for side in range(2):
        section, sign = move[side], direction if side else -direction
        for index in range(state.status[0].transfers):
            add_pieces(problem, state, section, state.transfers[index].process, sign * state.transfers[index].pieces)
        if move.kind_to_b != NO_UNIT:
            add_units(problem, state, section, move.kind_to_b, sign)
        if move.kind_to_a != NO_UNIT:
            add_units(problem, state, section, move.kind_to_a, -sign)


@inner
def _evaluate_side(problem: Problem, state: SearchState, move: Move, side: int) -> None:
    """The changed demands go into a spare row, so that a rejected move has none to undo."""
    section, row, sign = move[side], section_count(state) + side, 1 if side else -1
    for at in range(state.sections[section].demands):
        state.demands[row, at] = state.demands[section, at]
    for index in range(state.status[0].transfers):
        add_demands(problem, state, section, row, state.transfers[index].process, sign * state.transfers[index].pieces)
    sort_demands(state, section, row)
    evaluate_section(problem, state, section, row)


@inner
def _commit(problem: Problem, state: SearchState, move: Move, overruns_before: int) -> None:
    state.status[0].overruns -= overruns_before
    for side in range(2):
        section = move[side]
        for at in range(state.sections[section].demands):
            state.demands[section, at] = state.demands[section_count(state) + side, at]
        for index in range(state.status[0].transfers):
            update_sections_of(state, section, state.transfers[index].process)
        state.sections[section].changed = 1
        state.status[0].overruns += overruns(problem, state, section)
        update_variant(problem, state, state.sections[section].variant)
