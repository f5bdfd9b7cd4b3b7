"""Improves a shop's loading from where it stands, by relieving the busiest unit of each department that has changed.

It aims at the least sum of the loads' p-th powers, which unlike the largest load sees that a faster unit is better.
"""

from typing import NamedTuple

from kwg.balancing.shop.changes import trade
from kwg.balancing.shop.loading import (
    UNABLE,
    ShopLoading,
    changes_by,
    free_slots,
    has_earlier_shares,
    has_room,
    may_split,
    members_in,
    members_of,
    share_of,
    slots_with_uses,
    time_on,
)
from kwg.balancing.shop.sequence import set_up_freed, set_up_here, update_set_ups
from kwg.jit.compiler import inner

# Parts of a load are divided by p here, since the sum of powers notices smaller differences the larger p is.
STEPS_PER_UNIT = 0.8  # an annealing levels again after every move, so more steps gain less than more moves would
LEAST_RELIEF = 0.13  # of the load: a step that relieves less is not made
LEAST_SWAP_RELIEF = 2 * LEAST_RELIEF  # looking for a swap takes longer
NEAR_THE_TOP = 2  # of the section's load: a department that lies further below it hardly counts
NEW_SET_UP = 0.7  # of its relief counts for a step that takes slots
MOST_RELIEF = 0.75  # of a gap, for which a unit has to be three times as fast; it spares looking at most units


class _Step(NamedTuple):
    """The busiest unit gives executions of a share to unit x, and may take the whole of a share back."""

    relief: float
    x: int
    share: int
    quantity: int
    back: int


@inner
def level(loading: ShopLoading, section: int, exponent: int) -> None:
    for _ in range(2 + int(STEPS_PER_UNIT * loading.sections[section].units)):
        top = _busiest_unsettled(loading, section, 1 - NEAR_THE_TOP / exponent)
        if top < 0:
            return
        scale = loading.units[top].load / exponent
        step = _best_shift(loading, section, top, scale)
        if step.share == 0:
            step = _best_swap(loading, section, top, LEAST_SWAP_RELIEF * scale)
        if step.share == 0:
            loading.unsettled[section, loading.units[top].department] = False
        else:
            trade(loading, step.share, step.quantity, step.x, step.back, loading.shares[step.back].quantity)
            update_set_ups(loading)


@inner
def _busiest_unsettled(loading: ShopLoading, section: int, least_part: float) -> int:
    """Returns the busiest unit of a department that has changed, or -1 if it has less than this part of the load."""
    top = -1
    load = -1
    largest = 0
    for unit in members_of(loading, section):
        member = loading.units[unit]
        largest = max(largest, member.load)
        if member.load > load and loading.unsettled[section, member.department]:
            top = unit
            load = member.load
    return top if load >= least_part * largest else -1


@inner
def _best_shift(loading: ShopLoading, section: int, top: int, scale: float) -> _Step:
    """Finds the executions whose move to another unit relieves the busiest one most.

    The sum of powers is least where the faster unit's load is higher, by `leeway` times the logarithm of its lead.
    """
    leeway = loading.status[0].paced * scale
    best = _Step(LEAST_RELIEF * scale, 0, 0, 0, 0)
    for x in members_in(loading, section, loading.units[top].department):
        gap = float(loading.units[top].load - loading.units[x].load)
        promising = x != top and (MOST_RELIEF * gap + leeway if leeway else gap / 2) > best.relief
        number = loading.units[top].first if promising else 0
        while number:
            share = loading.shares[number]
            time = time_on(loading, x, share.operation)
            if time != UNABLE and share.time:
                lead = leeway * 2 * (share.time - time) * (1.0 / (share.time + time))  # which is nearly that logarithm
                aim = gap + lead
                quantity, relief = _towards(loading, number, time, aim)
                welcome = _welcome(loading, section, x, share.operation) if relief > best.relief else 0.0
                set_up = set_up_here(loading, x, share.operation) if welcome == NEW_SET_UP else 0
                if set_up:
                    quantity, relief = _towards(loading, number, time, aim - set_up)
                    relief -= min(set_up, scale) / 2  # which the added time costs in the sum of powers
                relief *= welcome
                if relief > best.relief and has_earlier_shares(loading):
                    relief -= _charge_for(loading, number, quantity, x)
                if relief > best.relief:
                    best = _Step(relief, x, number, quantity, 0)
            number = share.next_on_unit
    return best


@inner
def _towards(loading: ShopLoading, number: int, time: int, aim: float) -> tuple[int, float]:
    """Returns the executions of a share that close a gap, if they take this time on the other unit, and the relief."""
    share = loading.shares[number]
    quantity = min(share.quantity, int(min(float(share.quantity), aim * (1.0 / (share.time + time)) + 0.5)))
    return quantity, min(quantity * float(share.time), aim - quantity * float(time))


@inner
def _charge_for(loading: ShopLoading, number: int, quantity: int, x: int) -> float:
    """Returns the relief that it takes to pay for the changes, if executions of a share pass to unit x."""
    share = loading.shares[number]
    changes = changes_by(loading, share.unit, share.operation, -quantity)
    changes += changes_by(loading, x, share.operation, quantity)
    return float(changes * loading.earlier.price)


@inner
def _welcome(loading: ShopLoading, section: int, unit: int, operation: int) -> float:
    if share_of(loading, unit, operation):
        return 1.0
    return NEW_SET_UP if may_split(loading, section) and has_room(loading, unit, operation) else 0.0


@inner
def _best_swap(loading: ShopLoading, section: int, top: int, least: float) -> _Step:
    best = _Step(least, 0, 0, 0, 0)
    for x in members_in(loading, section, loading.units[top].department):
        gap = loading.units[top].load - loading.units[x].load
        ours = loading.units[top].first if gap > 2 * best.relief else 0
        while ours:
            given = loading.shares[ours]
            time = time_on(loading, x, given.operation)
            theirs = loading.units[x].first if time != UNABLE else 0
            while theirs:
                taken = loading.shares[theirs]
                back = time_on(loading, top, taken.operation)
                fall = given.quantity * given.time - taken.quantity * back
                rise = given.quantity * time - taken.quantity * taken.time
                if (
                    min(fall, gap - rise) > best.relief
                    and back != UNABLE
                    and taken.operation != given.operation
                    and _fits_instead(loading, top, taken.operation, given.operation)
                    and _fits_instead(loading, x, given.operation, taken.operation)
                ):
                    fall -= set_up_here(loading, top, taken.operation) - set_up_freed(loading, top, given.operation)
                    rise += set_up_here(loading, x, given.operation) - set_up_freed(loading, x, taken.operation)
                    relief = float(min(fall, gap - rise))
                    if has_earlier_shares(loading):
                        relief -= _charge_for(loading, ours, given.quantity, x)
                        relief -= _charge_for(loading, theirs, taken.quantity, top)
                    if relief > best.relief:
                        best = _Step(relief, x, ours, given.quantity, theirs)
                theirs = taken.next_on_unit
            ours = given.next_on_unit
    return best


@inner
def _fits_instead(loading: ShopLoading, unit: int, coming: int, going: int) -> bool:
    if share_of(loading, unit, coming):
        return True
    free = max(0, free_slots(loading, unit)) + slots_with_uses(loading, unit, going, 1)
    free -= slots_with_uses(loading, unit, coming, 0)
    tools = loading.tools
    ours = loading.tools.of_operations[coming]
    theirs = loading.tools.of_operations[going]
    for at in range(ours.first, ours.first + ours.tools if free >= 0 else 0):
        if loading.uses[unit, tools.listed[at]] == 1:  # it is not freed after all if both need it
            for other in range(theirs.first, theirs.first + theirs.tools):
                free -= tools.widths[tools.listed[at]] * (tools.listed[other] == tools.listed[at])
    return bool(free >= 0)
