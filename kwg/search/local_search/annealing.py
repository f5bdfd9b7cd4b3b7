"""The compiled local search: simulated annealing that re-balances only the two sections that a move changes."""

import math
from typing import NamedTuple

from kwg.jit.compiler import inner, kernel
from kwg.jit.rng import below, tolerance, uniform
from kwg.search.local_search.costs import assume_even, balance, update_variant, variant_cost
from kwg.search.local_search.moves import Move, propose
from kwg.search.local_search.state import (
    UNREACHED,
    SearchState,
    Snapshot,
    add_entries,
    add_pieces,
    add_unit,
    is_full,
    keep_if_best,
    overruns,
    sort_entries,
    update_sections_of,
)
from kwg.search.problem import Problem

FIRST_POWER, LAST_POWER = 4, 9  # the cost's exponent runs from 2 ** 4 towards 2 ** 9
FORGET_AFTER = 0.35  # of the moves
PENALTY_STEP = 0.04  # in a stage
OVERRUN_SHARE = 0.06  # of the stages in which a section may overrun while its penalty holds, at first


class Cooling(NamedTuple):
    """The temperature falls from `hot` to `cold` over all the moves. `penalty` is what an overrun costs at first."""

    moves: int
    hot: float
    cold: float
    penalty: float
    splitting: bool


@kernel
def anneal(problem: Problem, state: SearchState, best: Snapshot, cooling: Cooling, until: int) -> None:
    """Carries on the cooling until `status.moves` reaches `until`."""
    status = state.status[0]
    while not status.failed:
        if status.moves >= status.next_stage:
            _start_stage(problem, state, cooling)
            continue
        keep_if_best(state, best)
        if status.moves >= until:
            break
        status.moves += 1
        if state.members.shape[1] > 1 and uniform(state.rng) < 0.02:
            _try_trading_places(problem, state, status.temperature)
        else:
            move = propose(problem, state, cooling.splitting)
            if move.a != move.b and not is_full(state, move.a) and not is_full(state, move.b):
                _try(problem, state, move, tolerance(state.rng, status.temperature))


@inner
def _start_stage(problem: Problem, state: SearchState, cooling: Cooling) -> None:
    """Lowers the temperature, sharpens the cost, and makes an overrun dearer where there is one."""
    status = state.status[0]
    done = min(1.0, status.moves / cooling.moves)
    if not status.forgotten and done >= FORGET_AFTER:
        # From here on the start no longer counts, or an offspring would often end as a copy of its parent.
        status.forgotten, status.best = 1, UNREACHED
    status.next_stage = status.moves + max(16, min(cooling.moves // 300, 20 * len(problem.processes)))
    status.temperature = cooling.hot * (cooling.cold / cooling.hot) ** done
    power = int(FIRST_POWER + (LAST_POWER - FIRST_POWER) * done)
    if power != status.power:
        status.power = power
        _evaluate_all(problem, state)
    tolerated = OVERRUN_SHARE * max(0.0, 1 - done / 0.9)
    rise, fall = math.exp(PENALTY_STEP * (1 - tolerated)), math.exp(-PENALTY_STEP * tolerated)
    for section in range(len(state.unit_counts)):
        summary = state.sections[section]
        penalty = summary.penalty * (rise if overruns(problem, state, section) else fall)
        summary.penalty = min(8 * cooling.penalty, max(0.4 * status.temperature, penalty))


@inner
def _evaluate_all(problem: Problem, state: SearchState) -> None:
    state.status[0].overruns = 0
    for section in range(len(state.unit_counts)):
        balance(problem, state, section, section)
        state.status[0].overruns += overruns(problem, state, section)
    for variant in range(len(state.variants)):
        update_variant(problem, state, variant)


@inner
def _try(problem: Problem, state: SearchState, move: Move, allowed: float) -> None:
    """Makes a move, and undoes it unless it costs at most `allowed`.

    Since the allowance is drawn first, most moves fail on their overruns or mean loads, before any balancing.
    """
    spare, before = len(state.unit_counts), 0
    for side in range(2):
        section = move[side]
        state.sections[spare + side] = state.sections[section]
        before += overruns(problem, state, section)
        allowed += state.sections[section].penalty * overruns(problem, state, section)
    _apply(problem, state, move, 1)
    for side in range(2):
        section = move[side]
        summary = state.sections[section]
        allowed -= summary.penalty * overruns(problem, state, section)
        if summary.units > problem.section_units or (summary.processes and not summary.units):
            allowed = -1e300
        assume_even(state, section)

    balanced = 0
    while _rise(problem, state, move.a, move.b) <= allowed:
        if balanced == 2:
            _commit(problem, state, move, before)
            return
        balanced += 1
        _rebalance(problem, state, move, 2 - balanced)
    _apply(problem, state, move, -1)
    state.sections[move.a], state.sections[move.b] = state.sections[spare], state.sections[spare + 1]


@inner
def _apply(problem: Problem, state: SearchState, move: Move, direction: int) -> None:
    for side in range(2):
        section, sign = move[side], direction if side else -direction
        for index in range(state.status[0].transfers):
            add_pieces(problem, state, section, state.transfers[index].process, sign * state.transfers[index].pieces)
        if move.kind_to_b >= 0:
            add_unit(problem, state, section, move.kind_to_b, sign)
        if move.kind_to_a >= 0:
            add_unit(problem, state, section, move.kind_to_a, -sign)


@inner
def _rise(problem: Problem, state: SearchState, a: int, b: int) -> float:
    """How much the variants of two sections cost above what they last settled at."""
    first, second = state.sections[a].variant, state.sections[b].variant
    rise = variant_cost(problem, state, first)[0] - state.variants[first].cost
    if second != first:
        rise += variant_cost(problem, state, second)[0] - state.variants[second].cost
    return float(rise)


@inner
def _rebalance(problem: Problem, state: SearchState, move: Move, side: int) -> None:
    section, row, sign = move[side], len(state.unit_counts) + side, 1 if side else -1
    for at in range(state.sections[section].listed):
        state.entries[row, at] = state.entries[section, at]
    for index in range(state.status[0].transfers):
        add_entries(problem, state, section, row, state.transfers[index].process, sign * state.transfers[index].pieces)
    sort_entries(state, section, row)
    balance(problem, state, section, row)


@inner
def _commit(problem: Problem, state: SearchState, move: Move, overruns_before: int) -> None:
    state.status[0].overruns -= overruns_before
    for side in range(2):
        section = move[side]
        for at in range(state.sections[section].listed):
            state.entries[section, at] = state.entries[len(state.unit_counts) + side, at]
        for index in range(state.status[0].transfers):
            update_sections_of(state, section, state.transfers[index].process)
        state.sections[section].changed = 1
        state.status[0].overruns += overruns(problem, state, section)
        update_variant(problem, state, state.sections[section].variant)


@inner
def _try_trading_places(problem: Problem, state: SearchState, temperature: float) -> None:
    """Two sections with equal unit_counts trade variants, which needs no balancing."""
    variants, places = state.members.shape
    first, second = below(state.rng, variants), below(state.rng, variants)
    here, there = below(state.rng, places), below(state.rng, places)
    a, b = state.members[first, here], state.members[second, there]
    for kind in range(len(problem.kinds)):
        if state.unit_counts[a, kind] != state.unit_counts[b, kind]:
            return
    _seat(state, b, first, here)
    _seat(state, a, second, there)
    if _rise(problem, state, a, b) <= tolerance(state.rng, temperature):
        for section in (a, b):
            state.sections[section].changed = 1
            update_variant(problem, state, state.sections[section].variant)
    else:
        _seat(state, a, first, here)
        _seat(state, b, second, there)


@inner
def _seat(state: SearchState, section: int, variant: int, place: int) -> None:
    state.members[variant, place], state.sections[section].variant = section, variant
