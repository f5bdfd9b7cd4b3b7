"""The stages in which an annealing cools: its temperature, the sharpness of its cost, and its penalties."""

import math
from typing import NamedTuple

from kwg.jit.compiler import inner
from kwg.search.annealing.evaluator import SectionEvaluator, overruns
from kwg.search.annealing.lateness import leverage_of
from kwg.search.annealing.state import UNREACHED, SearchState
from kwg.search.forms.problem import Problem

FIRST_LOG_EXPONENT = 4  # at the exponent 2 ** 4, any busy unit counts
LAST_LOG_EXPONENT = 9  # towards 2 ** 9, only the busiest does
FORGET_AFTER = 0.35  # of the moves, a forgetful annealing drops its best so far, or it would often end as it started

STAGES = 300  # at least, so that the temperature falls smoothly and penalties have time to adapt
SHORTEST_STAGE = 16  # moves; starting a stage visits every section, which has to stay a small part of the work
LONGEST_STAGE = 20  # moves for each process, so that a long run does not sit in an overrun

PENALTY_STEP = 0.04  # the growth in a stage with an overrun; it doubles in about twenty, gently enough not to swing
TOLERATED = 0.06  # of the stages, a section may at first overrun with no net rise, since overruns link the valid states
OVERRUNS_END = 0.9  # of the moves; by then none is tolerated, so that the annealing ends in a valid state
LEAST_PENALTY = 0.4  # times the temperature, so that an overrun is never free
MOST_PENALTY = 200.0  # times the first penalty, so that one can come down again

LEVERAGE_OFFSET = 0.4  # of the leverage is taken out of the weights; with all of it, orders would move too freely
SMOOTHING = 0.1  # of a new leverage counts in a stage, so that one late order does not swing the weights


class Cooling(NamedTuple):
    """The settings of one annealing. The temperature falls from `hot` to `cold` over all the moves."""

    moves: int
    hot: float
    cold: float
    penalty: float  # what an overrun costs at first
    first_log_exponent: int = FIRST_LOG_EXPONENT
    last_log_exponent: int = LAST_LOG_EXPONENT
    thrift: float = 0.0  # what a set-up costs, in temperatures: free slots let the processes move while it is hot
    discount: float = 0.0  # in temperatures; costs.py says what this and the next are for
    duration_weight: float = 0.0
    strict: bool = False  # no penalty falls below the first
    most_penalty: float = MOST_PENALTY
    forgetful: bool = False  # for a shop, where a state that seems no better than the start may be balanced better
    splitting: bool = True  # a move may split a plan
    plans_again: bool = False  # states are ranked with the charge for their changes
    first_urgency: float = 1.0  # what a tick of lateness costs, in ticks of total time; it grows to the last
    last_urgency: float = 1.0
    leverage_offset: float = LEVERAGE_OFFSET


@inner
def start_stage(evaluator: SectionEvaluator, problem: Problem, state: SearchState, cooling: Cooling) -> bool:
    """Lowers the temperature and adapts the penalties.

    Returns True at first and if the cost has become sharper, so that every section has to be evaluated.
    """
    status = state.status[0]
    is_first = status.next_stage == 0
    done = min(1.0, status.moves / cooling.moves)
    if cooling.forgetful and not status.forgotten and done >= FORGET_AFTER:
        status.forgotten = 1
        status.best_total = UNREACHED
        status.best_lateness = math.inf
    length = max(SHORTEST_STAGE, min(cooling.moves // STAGES, LONGEST_STAGE * len(problem.processes)))
    status.next_stage = status.moves + length
    status.temperature = cooling.hot * (cooling.cold / cooling.hot) ** done
    status.set_up_cost = cooling.thrift * status.temperature
    _adapt_penalties(evaluator, problem, state, cooling, done)
    before = status.log_exponent
    sharpening = (cooling.last_log_exponent - cooling.first_log_exponent) * done
    status.log_exponent = int(cooling.first_log_exponent + sharpening)
    if not is_first and status.log_exponent == before:
        return False
    status.discount = cooling.discount * status.temperature
    status.duration_weight = cooling.duration_weight
    return True


@inner
def weigh_lateness(problem: Problem, state: SearchState, cooling: Cooling) -> None:
    """Sets the weights so that a longer variant costs about its time, however many orders it makes later.

    So the same temperatures and penalties suit a plant that is on time and one that is overloaded.
    """
    status = state.status[0]
    done = min(1.0, status.moves / cooling.moves)
    urgency = cooling.first_urgency * (cooling.last_urgency / cooling.first_urgency) ** done
    status.leverage += (leverage_of(problem, state) - status.leverage) * (SMOOTHING if status.lateness_weight else 1.0)
    status.time_weight = 1 / (1 + cooling.leverage_offset * urgency * status.leverage)
    status.lateness_weight = urgency * status.time_weight


@inner
def _adapt_penalties(
    evaluator: SectionEvaluator, problem: Problem, state: SearchState, cooling: Cooling, done: float
) -> None:
    """A section's penalty rises while it overruns, and otherwise falls slowly."""
    tolerated = TOLERATED * max(0.0, 1 - done / OVERRUNS_END)
    rise = math.exp(PENALTY_STEP * (1 - tolerated))
    fall = math.exp(-PENALTY_STEP * tolerated)
    least = cooling.penalty if cooling.strict else LEAST_PENALTY * state.status[0].temperature
    most = cooling.most_penalty * cooling.penalty
    for section in range(len(state.sections)):
        summary = state.sections[section]
        change = rise if overruns(evaluator, problem, state, section) else fall
        summary.penalty = min(most, max(least, summary.penalty * change))
