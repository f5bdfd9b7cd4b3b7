"""Has a shop's loadings follow the section plans and units that a move has passed."""

from kwg.balancing.shop.changes import add, pass_unit, postpone
from kwg.balancing.shop.loading import ShopLoading, members_of, quantity_in
from kwg.balancing.shop.set_ups import place
from kwg.jit.compiler import embedded, inner
from kwg.jit.rng import below
from kwg.search.annealing.move import NO_UNIT, Move
from kwg.search.annealing.state import SearchState
from kwg.search.forms.problem import Problem, steps_of


@embedded
def follow_move(
    loading: ShopLoading, problem: Problem, state: SearchState, move: Move, allowed: float, most_penalty: float
) -> bool:
    """Takes off all that leaves, which makes room, and then places all that comes.

    Returns False if a section has no unit for one of its operations, or as soon as overruns cost more than is allowed.
    """
    loading.status[0].pending = 0
    for index in range(state.status[0].transfers):
        transfer = state.transfers[index]
        for number in steps_of(problem, transfer.process):
            step = problem.steps[number]
            _take_off(loading, state, transfer.source, step.operation, transfer.pieces * step.grains)
        postpone_plan(loading, problem, transfer.target, transfer.process, transfer.pieces)
    for side in range(2):
        if move.leaving[side] != NO_UNIT:
            _pass_any_unit(loading, problem, state, move.sections[side], move.sections[1 - side], move.leaving[side])
    for section in move.sections:
        allowed -= state.sections[section].penalty * loading.sections[section].overrun
    return place_pending(loading, state, allowed, most_penalty)


@inner
def postpone_plan(loading: ShopLoading, problem: Problem, section: int, process: int, pieces: int) -> None:
    """Lists the executions of a section plan as waiting for units."""
    for number in steps_of(problem, process):
        step = problem.steps[number]
        postpone(loading, section, step.operation, pieces * step.grains, pieces * step.count * step.time)


@inner
def place_pending(loading: ShopLoading, state: SearchState, allowed: float, most_penalty: float) -> bool:
    """Gives the waiting executions to units. Returns False if no unit can do one, or if overruns cost too much.

    A step of no time has no grains if other steps of its operation take time. Alone, it is held as one grain.
    """
    for index in range(loading.status[0].pending):
        waiting = loading.pending[index]
        section = waiting.section
        if waiting.quantity or not loading.first[section, waiting.operation]:
            penalty = state.sections[section].penalty
            before = loading.sections[section].overrun
            if not place(
                loading, section, waiting.operation, max(1, waiting.quantity), min(penalty, most_penalty), state.rng
            ):
                return False
            allowed -= penalty * (loading.sections[section].overrun - before)
            if allowed < 0:
                return False
    return True


@inner
def _take_off(loading: ShopLoading, state: SearchState, section: int, operation: int, grains: int) -> None:
    """Takes grains off an operation's units in proportion. If none is left but a plan needs it, it waits for a unit."""
    held = quantity_in(loading, section, operation)
    if not state.uses[section, operation]:
        grains = held
    elif grains >= held:
        grains = held
        postpone(loading, section, operation, 0, 0)
    number = int(loading.first[section, operation])
    while grains > 0:
        share = loading.shares[number]
        number = share.next_of_operation
        in_proportion = int(grains * (share.quantity / held))
        held -= share.quantity
        part = min(share.quantity, max(grains - held, in_proportion), grains)
        if part:
            add(loading, share.unit, operation, -part)
        grains -= part


@embedded
def _pass_any_unit(
    loading: ShopLoading, problem: Problem, state: SearchState, source: int, target: int, kind: int
) -> None:
    """A random unit of a kind changes section, and leaves its work behind to wait for other units."""
    chosen = loading.members[source, 0]
    seen = 0
    for unit in members_of(loading, source):
        if loading.units[unit].kind == kind:
            seen += 1
            if below(state.rng, seen) == 0:
                chosen = unit
    while loading.units[chosen].first:
        share = loading.shares[loading.units[chosen].first]
        work = share.quantity * problem.operations[share.operation].grain
        postpone(loading, source, share.operation, share.quantity, work)
        add(loading, chosen, share.operation, -share.quantity)
    pass_unit(loading, chosen, target)
