"""Has the loadings follow the section plans and units that a move has passed."""

from kwg.balancing.shop.changes import add, postpone, regroup
from kwg.balancing.shop.loading import ShopLoading, members_of, quantity_in
from kwg.balancing.shop.set_ups import place
from kwg.jit.compiler import inner
from kwg.jit.rng import below
from kwg.search.local_search.moves import NO_UNIT, Move
from kwg.search.local_search.state import SearchState
from kwg.search.problem import Problem, steps_of


@inner
def follow(problem: Problem, state: SearchState, loading: ShopLoading, move: Move, allowed: float) -> bool:
    """All that leaves goes first, to make room.

    False if a section has no unit for one of its operations, or as soon as overruns cost more than is allowed.
    """
    loading.status[0].pending = 0
    for transfer in state.transfers[: state.status[0].transfers]:
        source = move.a if transfer.pieces > 0 else move.b
        for number in steps_of(problem, transfer.process):
            step = problem.steps[number]
            _take(state, loading, source, step.operation, abs(transfer.pieces) * step.grains)
    for side in range(2):
        kind = move.kind_to_a if side else move.kind_to_b
        if kind != NO_UNIT:
            _pass_unit(problem, state, loading, move[side], move[1 - side], kind)
    for transfer in state.transfers[: state.status[0].transfers]:
        postpone_plan(
            problem, loading, move.b if transfer.pieces > 0 else move.a, transfer.process, abs(transfer.pieces)
        )
    for side in range(2):
        allowed -= state.sections[move[side]].penalty * loading.sections[move[side]].overrun
    return place_pending(state, loading, allowed)


@inner
def postpone_plan(problem: Problem, loading: ShopLoading, section: int, process: int, pieces: int) -> None:
    for number in steps_of(problem, process):
        step = problem.steps[number]
        postpone(loading, section, step.operation, pieces * step.grains, pieces * step.count * step.time)


@inner
def place_pending(state: SearchState, loading: ShopLoading, allowed: float) -> bool:
    """A step of no time has no grains if other steps of its operation take time. Alone, it is held as one grain."""
    for waiting in loading.pending[: loading.status[0].pending]:
        section, operation = waiting.section, waiting.operation
        if waiting.quantity or not loading.first[section, operation]:
            penalty = state.sections[section].penalty
            overrun = loading.sections[section].overrun
            if not place(loading, section, operation, max(1, waiting.quantity), penalty, state.rng):
                return False
            allowed -= penalty * (loading.sections[section].overrun - overrun)
            if allowed < 0:
                return False
    return True


@inner
def _take(state: SearchState, loading: ShopLoading, section: int, operation: int, grains: int) -> None:
    """From each of its units in proportion. If a plan still needs the operation, it waits to be set up again."""
    held = quantity_in(loading, section, operation)
    if not state.uses[section, operation]:
        grains = held
    elif grains >= held:
        grains = held
        postpone(loading, section, operation, 0, 0)
    number = int(loading.first[section, operation])
    while grains > 0:
        share = loading.shares[number]
        number, held = share.next_of_operation, held - share.quantity
        part = min(share.quantity, max(grains - held, int(grains * (share.quantity / (held + share.quantity)))), grains)
        if part:
            add(loading, share.unit, operation, -part)
        grains -= part


@inner
def _pass_unit(problem: Problem, state: SearchState, loading: ShopLoading, source: int, target: int, kind: int) -> None:
    """One of that kind leaves its work behind."""
    chosen, seen = loading.members[source, 0], 0
    for unit in members_of(loading, source):
        if loading.units[unit].kind == kind:
            seen += 1
            chosen = unit if below(state.rng, seen) == 0 else chosen
    while loading.units[chosen].first:
        share = loading.shares[loading.units[chosen].first]
        postpone(
            loading, source, share.operation, share.quantity, share.quantity * problem.operations[share.operation].grain
        )
        add(loading, chosen, share.operation, -share.quantity)
    regroup(loading, chosen, target)
