"""Tries a move: makes it, and commits or undoes it."""

from kwg.jit.compiler import embedded, inner
from kwg.search.annealing.costs import cost_rise, lateness_rise, update_variant
from kwg.search.annealing.evaluator import SectionEvaluator, overruns
from kwg.search.annealing.lateness import pass_pieces, update_lateness
from kwg.search.annealing.move import BACK, FORWARDS, Move, apply_move, passes_units
from kwg.search.annealing.state import SearchState
from kwg.search.annealing.updates import update_sections_of
from kwg.search.forms.problem import Problem, has_dates


@embedded
def try_move(evaluator: SectionEvaluator, problem: Problem, state: SearchState, move: Move, allowed: float) -> None:
    """Keeps a move if it raises the cost by no more than is allowed.

    Since the allowance is drawn first, most moves fail on their overruns or mean loads, before any balancing.
    """
    hope = 0.0  # what the orders that pass gain, which an evaluator's counting does not see
    if has_dates(problem):
        _pass_orders(problem, state, FORWARDS)
        hope = max(0.0, -lateness_rise(problem, state))
    if move.sides == 2 and not passes_units(move) and not evaluator.screen(problem, state, move, allowed + hope):
        if has_dates(problem):
            _pass_orders(problem, state, BACK)
        return
    overruns_before = 0
    for side in range(move.sides):
        section = move.sections[side]
        state.saved[side] = state.sections[section]
        count = overruns(evaluator, problem, state, section)
        overruns_before += count
        allowed += state.sections[section].penalty * count
    apply_move(problem, state, move, FORWARDS)
    if (
        _has_valid_units(problem, state, move)
        and evaluator.follow(problem, state, move, allowed + hope)
        and _pays(evaluator, problem, state, move, allowed)
    ):
        state.status[0].overruns -= overruns_before
        _commit(evaluator, problem, state, move)
    elif not state.status[0].stopped:  # else Python wants to see the section that the balancer failed on
        _undo(evaluator, problem, state, move)


@inner
def _pass_orders(problem: Problem, state: SearchState, direction: int) -> None:
    """Has the orders follow the pieces that the move passes, and begins a new trial."""
    state.status[0].trial += 1
    for transfer in state.transfers[: state.status[0].transfers]:
        source = state.sections[transfer.source].variant
        target = state.sections[transfer.target].variant
        pass_pieces(problem, state, transfer.process, direction * transfer.pieces, source, target)


@inner
def _has_valid_units(problem: Problem, state: SearchState, move: Move) -> bool:
    """These rules hold at all times, unlike those that a section may overrun at a penalty."""
    for side in range(move.sides):
        summary = state.sections[move.sections[side]]
        if summary.units > problem.section_units or (summary.processes and not summary.units):
            return False
    return True


@embedded
def _pays(evaluator: SectionEvaluator, problem: Problem, state: SearchState, move: Move, allowed: float) -> bool:
    """Replaces one estimated load after another by the balancer's, for as long as the move may pay.

    The section that gains work goes first, since it is the likelier to rule the move out.
    """
    status = state.status[0]
    for side in range(move.sides):
        summary = state.sections[move.sections[side]]
        allowed -= summary.penalty * overruns(evaluator, problem, state, move.sections[side])
        allowed -= status.set_up_cost * (summary.operations - state.saved[side].operations)
    estimated = move.sides
    while not status.stopped and cost_rise(problem, state, move.sections) <= allowed:
        if estimated == 0:
            return True
        estimated -= 1
        evaluator.evaluate(problem, state, move, estimated)
    return False


@embedded
def _commit(evaluator: SectionEvaluator, problem: Problem, state: SearchState, move: Move) -> None:
    for side in range(move.sides):
        section = move.sections[side]
        for index in range(state.status[0].transfers):
            update_sections_of(state, section, state.transfers[index].process)
        state.sections[section].changed = 1
        state.status[0].overruns += overruns(evaluator, problem, state, section)
        update_variant(problem, state, state.sections[section].variant)
    state.status[0].transfers = 0
    evaluator.commit(problem, state, move)
    if has_dates(problem):
        update_lateness(problem, state)


@embedded
def _undo(evaluator: SectionEvaluator, problem: Problem, state: SearchState, move: Move) -> None:
    evaluator.undo(state)
    apply_move(problem, state, move, BACK)
    if has_dates(problem):
        _pass_orders(problem, state, BACK)
    for side in range(move.sides):
        state.sections[move.sections[side]] = state.saved[side]
