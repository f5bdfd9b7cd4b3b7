"""Primke's LPT-split. Steps are numbered as in docs/model.md; numbers in brackets are the paper's equations."""

from typing import NamedTuple

from kwg.balancing.loading import Loading, clear, give, has_free_slot, held, load_in, most_loaded, set_up, slot_of, take
from kwg.balancing.workspace import Workspace, workspace_at, workspace_in
from kwg.jit.arrays import Ints
from kwg.jit.compiler import Address, c_function, inlined, kernel

# The rule behind a move, from the least to the most preferred.
NO_MOVE, BELOW_HALF, ABOVE_HALF, EXACTLY_HALF, EXACTLY_HALF_SHARED = range(5)

_FULL = 2**63 - 1  # the load that a unit with no free slot counts as having


class SplitMove(NamedTuple):
    rule: int
    top: int
    x: int
    operation: int
    quantity: int


@c_function
def lpt(address: Address) -> int:
    phase_1(workspace_at(address))
    return 0


@c_function
def lpt_split(address: Address) -> int:
    workspace = workspace_at(address)
    phase_1(workspace)
    return phase_2(workspace.loading)


@inlined
def phase_1(workspace: Workspace) -> None:
    """Gives each operation, by falling work, whole to the least loaded unit that has a free slot."""
    loading = workspace.loading
    clear(loading)
    _sort_by_falling_work(workspace)
    for operation in workspace.by_work:
        chosen = 0
        least = _FULL
        for unit in range(len(loading.slots)):
            load = loading.loads[unit] if has_free_slot(loading, unit) else _FULL
            if load < least:
                chosen = unit
                least = load
        set_up(loading, chosen, operation, loading.quantities[operation])


@inlined
def _sort_by_falling_work(workspace: Workspace) -> None:
    """Sorts stably by insertion, since the search hands operations over nearly sorted."""
    for operation in range(len(workspace.by_work)):
        work = workspace.loading.times[operation] * workspace.loading.quantities[operation]
        index = operation
        while index > 0 and workspace.work[index - 1] < work:
            workspace.work[index] = workspace.work[index - 1]
            workspace.by_work[index] = workspace.by_work[index - 1]
            index -= 1
        workspace.work[index] = work
        workspace.by_work[index] = operation


@inlined
def phase_2(loading: Loading) -> int:
    """Moves work off the most loaded unit for as long as it can. Returns the number of moves."""
    moves = 0
    while make_move(loading).rule != NO_MOVE:
        moves += 1
    return moves


@inlined
def make_move(loading: Loading) -> SplitMove:
    """Goes through steps 1 to 7 once.

    The paper tries candidates by rising load until one takes a move. That is the least loaded unit that takes one,
    which a single pass finds. A unit outside (10) and (11) has no open operation, so it takes none.
    """
    top = most_loaded(loading)  # step 1
    shortest = loading.loads[top]
    for slot in held(loading, top):
        shortest = min(shortest, loading.times[loading.operation[slot]])  # (9)

    move = SplitMove(NO_MOVE, top, top, 0, 0)
    least = loading.loads[top] - shortest  # step 2 (8)
    for x in range(len(loading.slots)):
        if loading.loads[x] < least:
            offer = _move_to(loading, top, x)
            if offer.rule != NO_MOVE:  # steps 3 and 7
                move = offer
                least = loading.loads[x]

    if move.rule != NO_MOVE:
        take(loading, top, slot_of(loading, top, move.operation), move.quantity)
        give(loading, move.x, move.operation, move.quantity)
    return move


@inlined
def _move_to(loading: Loading, top: int, x: int) -> SplitMove:
    """Goes through steps 4 to 6.

    Of the operations that are open to x, it takes that with the best rule, then the largest load, then the lowest
    index.
    """
    gap = loading.loads[top] - loading.loads[x]  # twice the ideal move (13)
    best = (NO_MOVE, 0, 0)
    quantity = 0
    for slot in held(loading, top):
        operation = loading.operation[slot]
        shared = slot_of(loading, x, operation) >= 0
        if shared or has_free_slot(loading, x):  # (10, 11)
            load = load_in(loading, slot)
            rank = (_rule(load, loading.times[operation], gap, shared), load, -operation)
            if rank > best:
                best = rank
                quantity = loading.quantity[slot]
    rule = best[0]
    operation = -best[2]
    if rule == ABOVE_HALF:
        quantity = _just_over_half(loading.times[operation], gap)
    return SplitMove(rule, top, x, operation, quantity)


@inlined
def _rule(load: int, time: int, gap: int, shared: bool) -> int:
    if 2 * load == gap:  # step 4 (14-16)
        return EXACTLY_HALF_SHARED if shared else EXACTLY_HALF
    if 2 * load > gap:  # step 5 (17); the guard leaves nothing to move when one execution fills the gap
        return ABOVE_HALF if time < gap else NO_MOVE
    return BELOW_HALF  # step 6 (19)


@inlined
def _just_over_half(time: int, gap: int) -> int:
    z = gap // (2 * time) + 1  # (18)
    return z - 1 if z * time >= gap else z  # the guard


@kernel
def single_move(memory: Ints) -> SplitMove:
    """Makes one move of phase 2, for a trace."""
    return make_move(workspace_in(memory).loading)
