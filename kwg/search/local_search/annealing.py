"""The compiled local search: simulated annealing that re-balances only the two sections that a move changes."""

import math
from typing import NamedTuple

from kwg.jit.compiler import inner, kernel
from kwg.jit.rng import below, tolerance, uniform
from kwg.search.local_search.costs import assume_even, balance, settle_variant, variant_cost
from kwg.search.local_search.moves import Move, propose
from kwg.search.local_search.state import (
    UNREACHED,
    Floor,
    Snapshot,
    add_entries,
    add_pieces,
    add_unit,
    is_full,
    keep_if_best,
    note_home,
    overruns,
    sort_entries,
)
from kwg.search.problem import Problem

FIRST_POWER, LAST_POWER = 4, 9  # the cost's exponent runs from 2 ** 4 towards 2 ** 9
FORGET_AFTER = 0.35  # of the moves
PRICE_STEP = 0.04  # in a stage
OVERRUN_SHARE = 0.06  # of the stages in which a section may overrun while its price holds, at first


class Cooling(NamedTuple):
    """The temperature falls from `hot` to `cold` over all the moves. `price` is what an overrun costs at first."""

    moves: int
    hot: float
    cold: float
    price: float
    splitting: bool


@kernel
def anneal(problem: Problem, floor: Floor, best: Snapshot, cooling: Cooling, until: int) -> None:
    """Carries on the cooling until `status.moves` reaches `until`."""
    status = floor.status[0]
    while not status.failed:
        if status.moves >= status.next_stage:
            _start_stage(problem, floor, cooling)
            continue
        keep_if_best(floor, best)
        if status.moves >= until:
            break
        status.moves += 1
        if floor.members.shape[1] > 1 and uniform(floor.dice) < 0.02:
            _try_trading_places(problem, floor, status.temperature)
        else:
            move = propose(problem, floor, cooling.splitting)
            if move.a != move.b and not is_full(floor, move.a) and not is_full(floor, move.b):
                _try(problem, floor, move, tolerance(floor.dice, status.temperature))


@inner
def _start_stage(problem: Problem, floor: Floor, cooling: Cooling) -> None:
    """Lowers the temperature, sharpens the cost, and makes an overrun dearer where there is one."""
    status = floor.status[0]
    done = min(1.0, status.moves / cooling.moves)
    if not status.forgotten and done >= FORGET_AFTER:
        # From here on the start no longer counts, or an offspring would often end as a copy of its parent.
        status.forgotten, status.best = 1, UNREACHED
    status.next_stage = status.moves + max(16, min(cooling.moves // 300, 20 * len(problem.processes)))
    status.temperature = cooling.hot * (cooling.cold / cooling.hot) ** done
    power = int(FIRST_POWER + (LAST_POWER - FIRST_POWER) * done)
    if power != status.power:
        status.power = power
        _evaluate_all(problem, floor)
    tolerated = OVERRUN_SHARE * max(0.0, 1 - done / 0.9)
    rise, fall = math.exp(PRICE_STEP * (1 - tolerated)), math.exp(-PRICE_STEP * tolerated)
    for section in range(len(floor.crews)):
        state = floor.sections[section]
        price = state.price * (rise if overruns(problem, floor, section) else fall)
        state.price = min(8 * cooling.price, max(0.4 * status.temperature, price))


@inner
def _evaluate_all(problem: Problem, floor: Floor) -> None:
    floor.status[0].overruns = 0
    for section in range(len(floor.crews)):
        balance(problem, floor, section, section)
        floor.status[0].overruns += overruns(problem, floor, section)
    for variant in range(len(floor.variants)):
        settle_variant(problem, floor, variant)


@inner
def _try(problem: Problem, floor: Floor, move: Move, allowed: float) -> None:
    """Makes a move, and undoes it unless it costs at most `allowed`.

    Since the allowance is drawn first, most moves fail on their overruns or mean loads, before any balancing.
    """
    spare, before = len(floor.crews), 0
    for side in range(2):
        section = move[side]
        floor.sections[spare + side] = floor.sections[section]
        before += overruns(problem, floor, section)
        allowed += floor.sections[section].price * overruns(problem, floor, section)
    _apply(problem, floor, move, 1)
    for side in range(2):
        section = move[side]
        state = floor.sections[section]
        allowed -= state.price * overruns(problem, floor, section)
        if state.units > problem.section_units or (state.processes and not state.units):
            allowed = -1e300
        assume_even(floor, section)

    balanced = 0
    while _rise(problem, floor, move.a, move.b) <= allowed:
        if balanced == 2:
            _commit(problem, floor, move, before)
            return
        balanced += 1
        _rebalance(problem, floor, move, 2 - balanced)
    _apply(problem, floor, move, -1)
    floor.sections[move.a], floor.sections[move.b] = floor.sections[spare], floor.sections[spare + 1]


@inner
def _apply(problem: Problem, floor: Floor, move: Move, direction: int) -> None:
    for side in range(2):
        section, sign = move[side], direction if side else -direction
        for index in range(floor.status[0].transfers):
            add_pieces(problem, floor, section, floor.transfers[index].process, sign * floor.transfers[index].pieces)
        if move.kind_to_b >= 0:
            add_unit(problem, floor, section, move.kind_to_b, sign)
        if move.kind_to_a >= 0:
            add_unit(problem, floor, section, move.kind_to_a, -sign)


@inner
def _rise(problem: Problem, floor: Floor, a: int, b: int) -> float:
    """How much the variants of two sections cost above what they last settled at."""
    first, second = floor.sections[a].variant, floor.sections[b].variant
    rise = variant_cost(problem, floor, first)[0] - floor.variants[first].cost
    if second != first:
        rise += variant_cost(problem, floor, second)[0] - floor.variants[second].cost
    return float(rise)


@inner
def _rebalance(problem: Problem, floor: Floor, move: Move, side: int) -> None:
    section, row, sign = move[side], len(floor.crews) + side, 1 if side else -1
    for at in range(floor.sections[section].listed):
        floor.entries[row, at] = floor.entries[section, at]
    for index in range(floor.status[0].transfers):
        add_entries(problem, floor, section, row, floor.transfers[index].process, sign * floor.transfers[index].pieces)
    sort_entries(floor, section, row)
    balance(problem, floor, section, row)


@inner
def _commit(problem: Problem, floor: Floor, move: Move, overruns_before: int) -> None:
    floor.status[0].overruns -= overruns_before
    for side in range(2):
        section = move[side]
        for at in range(floor.sections[section].listed):
            floor.entries[section, at] = floor.entries[len(floor.crews) + side, at]
        for index in range(floor.status[0].transfers):
            note_home(floor, section, floor.transfers[index].process)
        floor.sections[section].changed = 1
        floor.status[0].overruns += overruns(problem, floor, section)
        settle_variant(problem, floor, floor.sections[section].variant)


@inner
def _try_trading_places(problem: Problem, floor: Floor, temperature: float) -> None:
    """Two sections with equal crews trade variants, which needs no balancing."""
    variants, places = floor.members.shape
    first, second = below(floor.dice, variants), below(floor.dice, variants)
    here, there = below(floor.dice, places), below(floor.dice, places)
    a, b = floor.members[first, here], floor.members[second, there]
    for kind in range(len(problem.kinds)):
        if floor.crews[a, kind] != floor.crews[b, kind]:
            return
    _seat(floor, b, first, here)
    _seat(floor, a, second, there)
    if _rise(problem, floor, a, b) <= tolerance(floor.dice, temperature):
        for section in (a, b):
            floor.sections[section].changed = 1
            settle_variant(problem, floor, floor.sections[section].variant)
    else:
        _seat(floor, a, first, here)
        _seat(floor, b, second, there)


@inner
def _seat(floor: Floor, section: int, variant: int, place: int) -> None:
    floor.members[variant, place], floor.sections[section].variant = section, variant
