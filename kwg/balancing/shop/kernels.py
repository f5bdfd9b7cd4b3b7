"""What Python asks of a loading with one section: to take an answer in, to run LPT-split, and to anneal."""

import numpy as np

from kwg.balancing.lpt_split import NO_MOVE, SplitMove
from kwg.balancing.shop.changes import add, commit, undo_all
from kwg.balancing.shop.levelling import level
from kwg.balancing.shop.loading import ShopLoading, busiest
from kwg.balancing.shop.lpt_split import make_move, phase_1
from kwg.balancing.shop.sequence import update_set_ups
from kwg.balancing.shop.set_ups import perturb
from kwg.jit.arrays import Ints
from kwg.jit.compiler import inner, kernel, no_literal
from kwg.jit.powers import power, root
from kwg.jit.rng import Rng, tolerance, uniform

FIRST_LOG_EXPONENT, LAST_LOG_EXPONENT = 4, 11  # of the power mean that is annealed, which ends as good as the load
OVERRUN_PENALTY = 3  # first temperatures, for each tool beyond a unit's slots
UNLEVELLED = 0.2  # of the moves, since levelling would undo a trade that only leads to a better one

_SECTION = no_literal(0)  # the only one


def answer_in(loading: ShopLoading) -> Ints:
    answer = np.zeros(loading.times.shape, np.int64)
    shares = loading.shares[: 1 + loading.sections["used"][0]]
    held = shares[shares["quantity"] > 0]
    answer[held["operation"], held["unit"]] = held["quantity"]
    return answer


@kernel
def take_in(loading: ShopLoading, answer: Ints, anew: bool) -> bool:
    """Loads an answer into an empty loading. With `anew` it runs phase 1, and tells whether that reserved places."""
    for operation in range(answer.shape[0]):
        for unit in range(answer.shape[1]):
            if answer[operation, unit]:
                add(loading, unit, operation, answer[operation, unit])
                commit(loading)
    update_set_ups(loading)
    return anew and phase_1(loading, _SECTION)


@kernel
def phase_2(loading: ShopLoading, most_moves: int) -> tuple[int, SplitMove]:
    """Makes up to so many moves of phase 2. Returns their number, and the last move that it tried."""
    moves = 0
    while True:
        commit(loading)
        move = make_move(loading, _SECTION)
        moves += move.rule != NO_MOVE
        if move.rule == NO_MOVE or moves >= most_moves:
            return moves, move


@kernel
def anneal_loading(
    loading: ShopLoading, best: Ints, best_load: int, hot: float, cold: float, moves: int, rng: Rng
) -> None:
    """Changes set-ups at random and levels the loads after each. Any better answer is written into `best`."""
    for move in range(moves):
        commit(loading)
        log_exponent = int(FIRST_LOG_EXPONENT + (LAST_LOG_EXPONENT - FIRST_LOG_EXPONENT) * move / moves)
        allowed = _cost(loading, log_exponent, hot) + tolerance(rng, hot * (cold / hot) ** (move / moves))
        is_changed = perturb(loading, _SECTION, rng)
        update_set_ups(loading)
        if is_changed and uniform(rng) > UNLEVELLED:
            level(loading, _SECTION, 1 << log_exponent)
        load = loading.units[busiest(loading, _SECTION)].load
        if load < best_load and not loading.sections[0].overrun:
            best_load = load
            _write(loading, best)
        if _cost(loading, log_exponent, hot) > allowed:
            undo_all(loading)


@inner
def _cost(loading: ShopLoading, log_exponent: int, hot: float) -> float:
    load = max(1, loading.units[busiest(loading, _SECTION)].load)
    total = 0.0
    for unit in loading.units:
        total += power(unit.load / load, log_exponent)
    mean = load * root(total / len(loading.units), log_exponent) if total else 0.0
    return float(mean + OVERRUN_PENALTY * hot * loading.sections[0].overrun)


@inner
def _write(loading: ShopLoading, answer: Ints) -> None:
    answer[:] = 0
    for share in loading.shares[: 1 + loading.sections[0].used]:
        if share.quantity:
            answer[share.operation, share.unit] = share.quantity
