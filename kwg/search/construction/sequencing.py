"""An annealing of the order of variants, which keeps as much on the units as it can.

It counts what keeping.py would keep, but on bit sets. The first place in an order is today's set-up, and the last is
a variant that needs nothing. Both stay where they are.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kwg.jit.arrays import Floats, Ints, Structs, struct_type
from kwg.jit.compiler import inner, kernel, no_literal
from kwg.jit.records import by_reference
from kwg.jit.rng import Rng, below, new_rng, tolerance, uniform

SHIFTS = 0.4  # of the moves take one variant elsewhere; the others reverse a stretch
FARTHEST = 40  # variants that anything is kept across; it bounds the work where magazines are roomy
NEAR = 3  # places on either side of a cut. They tell most of what a move does, so few moves are counted in full
FEWEST_WORDS = 2  # of a bit set; so many are kept in registers

STATUS = struct_type("", "best_saved")
_TODAY = no_literal(0)


@by_reference
class OrderState(NamedTuple):
    needs: NDArray[np.uint64]  # units by variants by words: a bit for each slot that a fixture takes
    spare: Ints  # units by variants: the slots that are left
    worth: Floats  # by unit, the mean time that is saved by keeping a bit
    shared: Floats  # variants by variants: the time that they save as neighbours
    order: Ints
    best: Ints
    status: Structs  # just one
    free: Ints  # by place; this and the next are room to count in
    wanted: NDArray[np.uint64]
    rng: Rng


class _Move(NamedTuple):
    first: int
    last: int
    turn: int  # 1: the first variant goes behind the last. -1: the last goes before the first. 0: all are reversed


def new_state(needs: NDArray[np.uint64], spare: Ints, worth: Floats, shared: Floats, seed: int) -> OrderState:
    """The variants are numbered by their places at the start."""
    places = len(shared)
    return OrderState(
        needs=needs,
        spare=spare,
        worth=worth,
        shared=shared,
        order=np.arange(places),
        best=np.arange(places),
        status=np.zeros(1, STATUS),
        free=np.zeros(places, np.int64),
        wanted=np.zeros(needs.shape[2], np.uint64),
        rng=new_rng(seed),
    )


@kernel
def anneal_order(state: OrderState, temperature: float, most_lost: float, moves: int) -> None:
    """A move that loses more than `most_lost` between neighbours is not looked at further."""
    end = len(state.order) - 1
    across = _saved_across(state, _TODAY, end)
    between = 0.0
    for place in range(end):
        between += state.shared[state.order[place], state.order[place + 1]]
    _keep_if_best(state, between + across)
    for _ in range(moves):
        move = _drawn_move(state)
        lost = _lost_between_neighbours(state, move)
        if move.first == move.last or lost > most_lost:
            continue
        least_gain = lost - tolerance(state.rng, temperature)
        near = _saved_near(state, move)
        back = _make(state.order, move)
        if _saved_near(state, back) - near >= least_gain:
            after = _saved_across(state, _TODAY, end)
            if after - across >= least_gain:
                across = after
                between -= lost
                _keep_if_best(state, between + across)
                continue
        _make(state.order, back)


@inner
def _drawn_move(state: OrderState) -> _Move:
    one = 1 + below(state.rng, len(state.order) - 2)
    other = 1 + below(state.rng, len(state.order) - 2)
    turn = (1 if one < other else -1) if uniform(state.rng) < SHIFTS else 0
    return _Move(min(one, other), max(one, other), turn)


@inner
def _lost_between_neighbours(state: OrderState, move: _Move) -> float:
    order = state.order
    shared = state.shared
    before, first, last, after = order[move.first - 1], order[move.first], order[move.last], order[move.last + 1]
    lost = shared[before, first] + shared[last, after]
    if move.turn == 0:
        return float(lost - shared[before, last] - shared[first, after])
    if move.turn > 0:
        second = order[move.first + 1]
        return float(lost + shared[first, second] - shared[before, second] - shared[last, first] - shared[first, after])
    second = order[move.last - 1]
    return float(lost + shared[second, last] - shared[before, last] - shared[last, first] - shared[second, after])


@inner
def _make(order: Ints, move: _Move) -> _Move:
    """Makes a move, and returns the one that takes it back."""
    first, last, turn = move
    if turn == 0:
        for step in range((last + 1 - first) // 2):
            order[first + step], order[last - step] = order[last - step], order[first + step]
    else:
        start, end = (first, last) if turn > 0 else (last, first)
        shifted = order[start]
        for place in range(start, end, turn):
            order[place] = order[place + turn]
        order[end] = shifted
    return _Move(first, last, -turn)


@inner
def _keep_if_best(state: OrderState, saved: float) -> None:
    if saved >= state.status[0].best_saved:
        state.status[0].best_saved = saved
        for place, variant in enumerate(state.order):
            state.best[place] = variant


@inner
def _saved_near(state: OrderState, move: _Move) -> float:
    """Counts only round the places where a move would cut the order."""
    start = max(0, move.first - NEAR)
    end = min(len(state.order) - 1, move.last + 1 + NEAR)
    first_end = move.first + NEAR + (move.turn > 0)
    last_start = move.last + 1 - NEAR - (move.turn < 0)
    if first_end > last_start:
        return _saved_across(state, start, end)
    return _saved_across(state, start, first_end) + _saved_across(state, last_start, end)


@inner
def _saved_across(state: OrderState, start: int, end: int) -> float:
    """Returns the time that is saved, within these places, by keeping fixtures through variants that do not need them.

    `free` is stored with all that has been kept added to it, so a place that a fixture passes need not be visited.
    """
    order = state.order
    free = state.free
    wanted = state.wanted
    saved = 0.0
    for unit in range(len(state.worth)):
        needs = state.needs[unit]
        kept = 0
        free[start] = 0
        for place in range(start + 1, end):
            now = order[place]
            since = place - 1
            low = needs[now, 0] & ~needs[order[since], 0]
            high = needs[now, 1] & ~needs[order[since], 1]
            for word in range(FEWEST_WORDS, len(wanted)):
                wanted[word] = needs[now, word] & ~needs[order[since], word]
            room = free[since] - kept
            taken = 0
            while room > 0 and place - since < FARTHEST:
                since -= 1
                earlier = order[since]
                found = _bit_count(low & needs[earlier, 0]) + _bit_count(high & needs[earlier, 1])
                low &= ~needs[earlier, 0]
                high &= ~needs[earlier, 1]
                for word in range(FEWEST_WORDS, len(wanted)):
                    found += _bit_count(wanted[word] & needs[earlier, word])
                    wanted[word] &= ~needs[earlier, word]
                found = min(found, room)
                taken += found
                room = min(room - found, free[since] - kept)
                free[since] += taken
            kept += taken
            free[place] = state.spare[unit, now] + kept
        saved += kept * state.worth[unit]
    return saved


@inner
def _bit_count(bits: np.uint64) -> int:
    """The compiler knows this loop, and makes one instruction of it."""
    count = 0
    while bits:
        bits &= bits - np.uint64(1)
        count += 1
    return count
