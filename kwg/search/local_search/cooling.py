"""The stages in which an annealing cools: its temperature, the sharpness of its cost, and its penalties."""

import math
from typing import NamedTuple

from kwg.jit.compiler import inner
from kwg.search.local_search.state import UNREACHED, SearchState, overruns, section_count
from kwg.search.problem import Problem

FIRST_LOG_EXPONENT, LAST_LOG_EXPONENT = 4, 9  # at 2 ** 4 any busy unit counts, and towards 2 ** 9 only the busiest
FORGET_AFTER = 0.35  # of the moves, a `forgetful` one drops its best so far, or it would often end as it started

STAGES = 300  # at least, so that the temperature falls smoothly and penalties have time to adapt
SHORTEST_STAGE = 16  # moves; starting a stage visits every section, which has to stay a small part of the work
LONGEST_STAGE = 20  # moves for each process, so that a long run does not sit in an overrun

PENALTY_STEP = 0.04  # the growth in a stage with an overrun; it doubles in about twenty, gently enough not to swing
OVERRUN_SHARE = 0.06  # of the stages a section may overrun with no net rise, at first: overruns link the valid states
OVERRUNS_END = 0.9  # of the moves; by then that share has fallen to 0, so that the search ends in a valid state
LEAST_PENALTY = 0.4  # times the temperature, so that an overrun is never free
MOST_PENALTY = 200  # times the first penalty, so that one can come down again


class Cooling(NamedTuple):
    """The temperature falls from `hot` to `cold` over all the moves. `penalty` is what an overrun costs at first."""

    moves: int
    hot: float
    cold: float
    penalty: float
    first_log_exponent: int = FIRST_LOG_EXPONENT
    thrift: float = 0.0  # what a set-up costs, in temperatures: free slots let the processes move while it is hot
    strict: bool = False  # no penalty falls below the first
    most_penalty: float = MOST_PENALTY
    forgetful: bool = False  # for a shop, where a state that seems no better than the start may be balanced better


@inner
def start_stage(problem: Problem, state: SearchState, cooling: Cooling) -> bool:
    """Lowers the temperature and adapts the penalties. Returns if the cost is sharper, so that all of it is stale."""
    status = state.status[0]
    done = min(1.0, status.moves / cooling.moves)
    if cooling.forgetful and not status.forgotten and done >= FORGET_AFTER:
        status.forgotten, status.best_total = 1, UNREACHED
    length = max(SHORTEST_STAGE, min(cooling.moves // STAGES, LONGEST_STAGE * len(problem.processes)))
    status.next_stage = status.moves + length
    status.temperature = cooling.hot * (cooling.cold / cooling.hot) ** done
    status.set_up_cost = cooling.thrift * status.temperature
    log_exponent = int(cooling.first_log_exponent + (LAST_LOG_EXPONENT - cooling.first_log_exponent) * done)
    sharpened, status.log_exponent = log_exponent != status.log_exponent, log_exponent
    _adapt_penalties(problem, state, cooling, done)
    return bool(sharpened)


@inner
def _adapt_penalties(problem: Problem, state: SearchState, cooling: Cooling, done: float) -> None:
    """A section's penalty rises while it overruns, and otherwise falls slowly."""
    tolerated = OVERRUN_SHARE * max(0.0, 1 - done / OVERRUNS_END)
    rise, fall = math.exp(PENALTY_STEP * (1 - tolerated)), math.exp(-PENALTY_STEP * tolerated)
    least = cooling.penalty if cooling.strict else LEAST_PENALTY * state.status[0].temperature
    most = cooling.most_penalty * cooling.penalty
    for section in range(section_count(state)):
        summary = state.sections[section]
        summary.penalty = min(most, max(least, summary.penalty * (rise if overruns(problem, state, section) else fall)))
