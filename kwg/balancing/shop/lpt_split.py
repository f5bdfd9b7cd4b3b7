"""LPT-split for units that differ and for tools. On a plain section it makes the paper's moves.

An operation is open to a unit that can do it and has room for its tools, and a move levels two loads at their own
paces. The set-up that a unit would need counts as part of its load. Steps are numbered as in ../lpt_split.py.
"""

from kwg.balancing.lpt_split import ABOVE_HALF, BELOW_HALF, EXACTLY_HALF, EXACTLY_HALF_SHARED, NO_MOVE, SplitMove
from kwg.balancing.shop.changes import add, postpone, shift, take_all, undo
from kwg.balancing.shop.loading import (
    UNABLE,
    ShopLoading,
    busiest,
    has_room,
    may_split,
    members_of,
    quantity_in,
    share_of,
    time_on,
)
from kwg.balancing.shop.sequence import set_up_here, update_set_ups
from kwg.jit.compiler import embedded, inner

_NEVER = 2**63 - 1
_NOWHERE = -1


@inner
def phase_1(loading: ShopLoading, section: int) -> bool:
    """Deals a loading out anew: each operation, by falling work, whole to the unit with room that would finish first.

    If one finds no room, it starts again, and each operation keeps its old place until its turn. Returns if it did.
    """
    _list_operations(loading, section)
    logged = loading.status[0].logged
    reserving = False
    while not _deal(loading, section, reserving):
        undo(loading, logged)
        reserving = True
    update_set_ups(loading)
    return reserving


@embedded
def _deal(loading: ShopLoading, section: int, reserving: bool) -> bool:
    """Deals the listed operations out. Returns False if one finds no room, which cannot happen when `reserving`."""
    pending = loading.pending[: loading.status[0].pending]
    for unit in members_of(loading, section):
        loading.units[unit].placed = 0
    if not reserving:
        for waiting in pending:
            take_all(loading, section, waiting.operation)
    for waiting in pending:
        operation = waiting.operation
        quantity = waiting.quantity
        place = loading.shares[loading.first[section, operation]].unit if reserving else _NOWHERE
        take_all(loading, section, operation)
        unit = _first_to_finish(loading, section, operation, quantity, place)
        if unit == _NOWHERE:
            return False
        loading.units[unit].placed += _time_for(loading, unit, operation, quantity)
        add(loading, unit, operation, quantity)
    return True


@inner
def _list_operations(loading: ShopLoading, section: int) -> None:
    """Lists a section's operations as pending, by the work that each makes on its fastest unit."""
    loading.status[0].pending = 0
    for holder in members_of(loading, section):
        share = loading.units[holder].first
        while share:
            operation = loading.shares[share].operation
            least = _NEVER
            if loading.first[section, operation] == share:
                for unit in members_of(loading, section):
                    time = time_on(loading, unit, operation)
                    least = least if time == UNABLE else min(least, time)
                quantity = quantity_in(loading, section, operation)
                postpone(loading, section, operation, quantity, quantity * least)
            share = loading.shares[share].next_on_unit


@inner
def _first_to_finish(loading: ShopLoading, section: int, operation: int, quantity: int, otherwise: int) -> int:
    chosen = otherwise
    least = _NEVER
    for unit in members_of(loading, section):
        end = loading.units[unit].placed + _time_for(loading, unit, operation, quantity)
        if time_on(loading, unit, operation) != UNABLE and end < least and has_room(loading, unit, operation):
            chosen = unit
            least = end
    return chosen


@inner
def _time_for(loading: ShopLoading, unit: int, operation: int, quantity: int) -> int:
    return quantity * time_on(loading, unit, operation) + set_up_here(loading, unit, operation)


@inner
def make_move(loading: ShopLoading, section: int) -> SplitMove:
    """Goes through steps 1 to 7 of phase 2 once. (8) asks of each operation whether one execution fits the gap."""
    top = busiest(loading, section)
    move = SplitMove(NO_MOVE, top, top, 0, 0)
    least = loading.units[top].load
    for x in members_of(loading, section):
        if loading.units[x].load < least:
            offer = _move_to(loading, section, top, x)
            if offer.rule != NO_MOVE:
                move = offer
                least = loading.units[x].load
    if move.rule == NO_MOVE:
        return move
    logged = loading.status[0].logged
    before = loading.units[top].load
    shift(loading, move.operation, move.quantity, top, move.x)
    update_set_ups(loading)
    if max(loading.units[move.x].load, loading.units[top].load - 1) < before:
        return move
    undo(loading, logged)  # in a search, the set-up was more than its estimate
    update_set_ups(loading)
    return SplitMove(NO_MOVE, top, top, 0, 0)


@inner
def _move_to(loading: ShopLoading, section: int, top: int, x: int) -> SplitMove:
    """An execution that moves closes the gap by its time on both units, which in the paper is twice To."""
    number = loading.units[top].first
    best = (NO_MOVE, 0, 0)
    quantity = 0
    while number:
        share = loading.shares[number]
        number = share.next_on_unit
        time = time_on(loading, x, share.operation)
        gap = loading.units[top].load - loading.units[x].load - set_up_here(loading, x, share.operation)
        if time == UNABLE or time >= gap:  # (8), and the guard
            continue
        shared = share_of(loading, x, share.operation) != 0
        closing = share.time + time
        z = share.quantity
        if share.quantity * closing == gap:  # step 4
            rule = EXACTLY_HALF_SHARED if shared else EXACTLY_HALF
        elif share.quantity * closing > gap:  # step 5
            rule = ABOVE_HALF
            z = gap // closing + 1
            z -= z * time >= gap
        else:  # step 6
            rule = BELOW_HALF
        rank = (rule, share.quantity * share.time, -share.operation)
        if rank > best and (shared or (may_split(loading, section) and has_room(loading, x, share.operation))):
            best = rank
            quantity = z
    return SplitMove(best[0], top, x, -best[2], quantity)
