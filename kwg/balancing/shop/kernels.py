"""What Python asks of a loading with one section: to take an answer in, to run LPT-split, and to anneal."""

import numpy as np

from kwg.balancing.lpt_split import NO_MOVE, SplitMove
from kwg.balancing.shop.changes import add, commit, undo
from kwg.balancing.shop.levelling import level
from kwg.balancing.shop.loading import ShopLoading, busiest
from kwg.balancing.shop.lpt_split import make_move, phase_1
from kwg.balancing.shop.set_ups import perturb
from kwg.jit.arrays import Ints
from kwg.jit.compiler import inner, kernel
from kwg.jit.powers import power, root
from kwg.jit.rng import Rng, tolerance, uniform

FIRST_LOG_EXPONENT, LAST_LOG_EXPONENT = 4, 11  # of the power mean that is annealed, which ends as good as the load
OVERRUN_PENALTY = 3  # first temperatures, for each tool beyond a unit's slots
UNLEVELLED = 0.2  # of the moves, since levelling would undo a trade that only leads to a better one


def answer_in(loading: ShopLoading) -> Ints:
    answer, shares = np.zeros(loading.times.shape, np.int64), loading.shares[: 1 + loading.sections["used"][0]]
    held = shares[shares["quantity"] > 0]
    answer[held["operation"], held["unit"]] = held["quantity"]
    return answer


@kernel
def take_in(loading: ShopLoading, answer: Ints, anew: bool) -> bool:
    """Loads an answer into an empty loading, and runs phase 1 on it if `anew`. Returns what that does."""
    for operation in range(answer.shape[0]):
        for unit in range(answer.shape[1]):
            if answer[operation, unit]:
                add(loading, unit, operation, answer[operation, unit])
                commit(loading)
    return anew and phase_1(loading, _section(loading))


@kernel
def phase_2(loading: ShopLoading, most_moves: int) -> tuple[int, SplitMove]:
    """The number of moves made, and the last one tried."""
    moves = 0
    while True:
        commit(loading)
        move = make_move(loading, _section(loading))
        moves += move.rule != NO_MOVE
        if move.rule == NO_MOVE or moves >= most_moves:
            return moves, move


@kernel
def anneal_loading(
    loading: ShopLoading, best: Ints, best_load: int, hot: float, cold: float, moves: int, rng: Rng
) -> None:
    """Changes set-ups at random and levels the loads after each. `best` is an answer, and gets any better one."""
    for move in range(moves):
        commit(loading)
        log_exponent = int(FIRST_LOG_EXPONENT + (LAST_LOG_EXPONENT - FIRST_LOG_EXPONENT) * move / moves)
        allowed = _cost(loading, log_exponent, hot) + tolerance(rng, hot * (cold / hot) ** (move / moves))
        if perturb(loading, _section(loading), rng) and uniform(rng) > UNLEVELLED:
            level(loading, _section(loading), 1 << log_exponent)
        load = loading.units[busiest(loading, _section(loading))].load
        if load < best_load and not loading.sections[0].overrun:
            best_load = load
            _write(loading, best)
        if _cost(loading, log_exponent, hot) > allowed:
            undo(loading, 0)


@inner
def _section(loading: ShopLoading) -> int:
    """It is 0, but for a literal Numba would compile everything that is called a second time."""
    return int(loading.units[0].section)


@inner
def _cost(loading: ShopLoading, log_exponent: int, hot: float) -> float:
    load, total = max(1, loading.units[busiest(loading, _section(loading))].load), 0.0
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
