"""Makes a move in a shop, and commits or undoes it."""

import math

from kwg.balancing.shop.changes import commit, undo
from kwg.balancing.shop.set_ups import perturb
from kwg.jit.compiler import embedded, inner
from kwg.search.local_search.acceptance import apply_move
from kwg.search.local_search.costs import cost_rise, update_variant
from kwg.search.local_search.moves import NO_UNIT, Move
from kwg.search.local_search.shop.costs import assume_level, evaluate_loading, foresee
from kwg.search.local_search.shop.state import ShopState, count_slots
from kwg.search.local_search.shop.updates import follow
from kwg.search.local_search.state import SearchState, overruns, section_count
from kwg.search.local_search.updates import update_sections_of
from kwg.search.problem import Problem, steps_of

# What a move can gain in loads, but for rare cases. One whose overruns cost more is given up early.
GAIN_IN_PENALTIES = 1.5
GAIN_IN_WORK = 0.5  # of the mean load that its plans take off their section


@embedded
def try_shop_move(problem: Problem, state: SearchState, shop: ShopState, move: Move, allowed: float) -> None:
    """Undoes it unless it costs at most `allowed`. One that may cost anything only evaluates its section."""
    loading, spare, sides, overruns_before = shop.loading, section_count(state), 1 + (move.a != move.b), 0
    for side in range(sides):
        section = move[side]
        state.sections[spare + side] = state.sections[section]
        overruns_before += overruns(problem, state, section)
        allowed += state.sections[section].penalty * overruns(problem, state, section)
    commit(loading)
    gain = _most_gain(problem, state, shop, move)
    if sides == 2:
        apply_move(problem, state, move, 1)
        possible = _may_pay(problem, state, shop, move, allowed, gain) and follow(
            problem, state, loading, move, allowed + gain
        )
    else:
        possible = allowed == math.inf or (state.sections[move.a].units > 0 and perturb(loading, move.a, state.rng))
    for side in range(sides if possible else 0):
        count_slots(state, loading, move[side])
        allowed -= state.sections[move[side]].penalty * overruns(problem, state, move[side])
        assume_level(state, shop, move[side])

    evaluated = 0
    while possible and allowed + gain >= 0 and cost_rise(problem, state, move.a, move.b) <= allowed:
        if evaluated == sides:
            _commit(problem, state, shop, move, sides, overruns_before)
            return
        evaluated += 1
        evaluate_loading(state, shop, move[sides - evaluated])
    undo(loading, 0)
    if sides == 2:
        apply_move(problem, state, move, -1)
    for side in range(sides):
        state.sections[move[side]] = state.sections[spare + side]


@inner
def _most_gain(problem: Problem, state: SearchState, shop: ShopState, move: Move) -> float:
    work = 0.0
    for transfer in state.transfers[: state.status[0].transfers]:
        for number in steps_of(problem, transfer.process):
            work += transfer.pieces * problem.steps[number].grains * shop.fastest[problem.steps[number].operation]
    mean = abs(work) / max(1, state.sections[move.a].units)
    return float(GAIN_IN_PENALTIES * state.sections[move.b].penalty + GAIN_IN_WORK * mean)


@inner
def _may_pay(problem: Problem, state: SearchState, shop: ShopState, move: Move, allowed: float, gain: float) -> bool:
    """By counting alone, which rules most moves out before the loadings are touched."""
    for side in range(2):
        summary = state.sections[move[side]]
        if summary.units > problem.section_units or (summary.processes and not summary.units):
            return False
    if move.kind_to_b != NO_UNIT:
        return True
    for side in range(2):
        foresee(problem, state, shop, move[side], 1 if side else -1)
        allowed -= state.sections[move[side]].penalty * assume_level(state, shop, move[side])
    return bool(allowed + gain >= 0 and cost_rise(problem, state, move.a, move.b) <= allowed)


@inner
def _commit(
    problem: Problem, state: SearchState, shop: ShopState, move: Move, sides: int, overruns_before: int
) -> None:
    state.status[0].overruns -= overruns_before
    for side in range(sides):
        section = move[side]
        for index in range(state.status[0].transfers if sides == 2 else 0):
            update_sections_of(state, section, state.transfers[index].process)
        count_slots(state, shop.loading, section)
        state.sections[section].changed = 1
        state.status[0].overruns += overruns(problem, state, section)
        update_variant(problem, state, state.sections[section].variant)
