"""Changes which unit holds which operation: places new ones, makes room, and tries other places at random.

The weights and chances here were tuned together, and results change little within a factor of two of them.
"""

import math

from kwg.balancing.shop.changes import add, may_go_on, shift, trade
from kwg.balancing.shop.earlier import earlier_quantity
from kwg.balancing.shop.loading import (
    UNABLE,
    ShopLoading,
    busiest,
    changes_by,
    free_slots,
    has_earlier_shares,
    has_room,
    is_split,
    may_split,
    members_in,
    members_of,
    share_of,
    slots_with_uses,
    time_on,
)
from kwg.balancing.shop.sequence import set_up_added
from kwg.jit.compiler import inner, no_literal
from kwg.jit.rng import Rng, below, uniform

# A place costs the work that it makes. Against that:
PLACE_LOAD = 0.5  # the unit's load, which levelling may or may not take off it again
PLACE_SET_UP = 3.0  # each tick of set-up time, which unlike work can be saved
PLACE_CHANGE = 100.0  # the charge for changes, so that work which comes back takes its earlier unit
# And in penalties for an overrun:
PLACE_NOISE = 0.3  # at most, so that the same move can lead to other set-ups
PLACE_SLOT = 0.05  # each slot that it takes, so that operations with the same tools meet
PLACE_EVICTION = 0.3  # each slot that another operation has to leave first

# An eviction costs the work that it makes, for each slot that it frees. Against that:
EVICTION_SAVING = 0.6  # the work that it saves; not all of it, so that small shares go first
EVICTION_LOAD = 0.3  # the load of the unit that takes it

FROM_BUSIEST = 0.25  # of the random changes
ONLY_PART = 0.25  # of a share passes; the same for the one that passes back
BACK, BACK_IF_FULL = 0.3, 0.7

NO_OPERATION = no_literal(-1)


@inner
def place(loading: ShopLoading, section: int, operation: int, quantity: int, penalty: float, rng: Rng) -> bool:
    """Gives executions to a unit that holds the operation, or else to the most promising, and makes room there.

    False if no unit can do it.
    """
    chosen = -1
    least = math.inf
    share = int(loading.first[section, operation])
    while share:
        unit = loading.shares[share].unit
        end = loading.units[unit].load + quantity * loading.shares[share].time
        if end < least:
            chosen = unit
            least = float(end)
        share = loading.shares[share].next_of_operation
    if chosen < 0:
        chosen = _most_promising(loading, section, operation, quantity, penalty, rng)
    if chosen >= 0:
        add(loading, chosen, operation, quantity)
        make_room(loading, chosen, NO_OPERATION)
    return chosen >= 0


@inner
def _most_promising(loading: ShopLoading, section: int, operation: int, quantity: int, penalty: float, rng: Rng) -> int:
    chosen = -1
    least = math.inf
    per_unit = 1 / max(1, loading.sections[section].units)
    for unit in members_in(loading, section, loading.department_of[operation]):
        time = time_on(loading, unit, operation)
        work = float(quantity * time)
        cost = (work + PLACE_LOAD * (loading.units[unit].load + work)) * per_unit
        cost = math.inf if time == UNABLE else cost + PLACE_NOISE * penalty * uniform(rng)
        if has_earlier_shares(loading):
            cost += PLACE_CHANGE * changes_by(loading, unit, operation, quantity) * loading.earlier.price
        if cost >= least:
            continue
        cost += PLACE_SET_UP * set_up_added(loading, unit, operation) * per_unit
        added = slots_with_uses(loading, unit, operation, 0)
        overrun = max(0, added - max(0, free_slots(loading, unit)))
        cost += penalty * (PLACE_SLOT * added + PLACE_EVICTION * overrun)
        if overrun and cost < least:
            cost += penalty * max(0, overrun - _slots_of_splits(loading, unit))
        if cost < least:
            chosen = unit
            least = cost
    return chosen


@inner
def _slots_of_splits(loading: ShopLoading, unit: int) -> int:
    """Counts the slots that a unit frees by leaving its split operations to their other units, less its overruns."""
    slots = min(0, free_slots(loading, unit))
    share = loading.units[unit].first
    while share:
        operation = loading.shares[share].operation
        if is_split(loading, loading.units[unit].section, operation):
            slots += slots_with_uses(loading, unit, operation, 1)
        share = loading.shares[share].next_on_unit
    return max(0, slots)


@inner
def make_room(loading: ShopLoading, unit: int, kept: int) -> None:
    """Ends a unit's overruns by giving whole shares to units that hold them or have room.

    The operation `kept` stays.
    """
    while free_slots(loading, unit) < 0 and may_go_on(loading):
        number, target = _cheapest_eviction(loading, unit, kept)
        if number == 0:
            return
        shift(loading, loading.shares[number].operation, loading.shares[number].quantity, unit, target)


@inner
def _cheapest_eviction(loading: ShopLoading, unit: int, kept: int) -> tuple[int, int]:
    """Returns the share that an overrunning unit best gives away, or 0 if none can go, and its new unit."""
    holder = loading.units[unit]
    chosen = 0
    target = 0
    least = math.inf
    number = holder.first
    while number:
        share = loading.shares[number]
        operation = loading.shares[number].operation
        freed = min(slots_with_uses(loading, unit, operation, 1), -free_slots(loading, unit))
        saved = EVICTION_SAVING * share.quantity * share.time
        if freed and operation != kept:
            for other in members_in(loading, holder.section, holder.department):
                time = time_on(loading, other, operation)
                if time == UNABLE or other == unit:
                    continue
                work = float(share.quantity * time)
                cost = 1 + max(0.0, work - saved) + EVICTION_LOAD * (loading.units[other].load + work)
                if cost >= least * freed or not (
                    share_of(loading, other, operation) or has_room(loading, other, operation)
                ):
                    continue
                cost += (1 + EVICTION_LOAD) * set_up_added(loading, other, operation)
                if cost < least * freed:
                    chosen = number
                    target = other
                    least = cost / freed
        number = share.next_on_unit
    return chosen, target


@inner
def perturb(loading: ShopLoading, section: int, rng: Rng) -> bool:
    """Passes a random share, or part of it, to another unit, which may pass one back. Returns False if it cannot go."""
    members = members_of(loading, section)
    source = busiest(loading, section) if uniform(rng) < FROM_BUSIEST else members[below(rng, len(members))]
    number = any_share(loading, source, rng)
    operation = loading.shares[number].operation
    target = any_other_unit(loading, source, operation, rng) if number else -1
    if target < 0:
        return False
    fits = share_of(loading, target, operation) != 0 or has_room(loading, target, operation)
    back = any_share(loading, target, rng) if uniform(rng) < (BACK if fits else BACK_IF_FULL) else 0
    if (
        loading.shares[back].operation == operation
        or time_on(loading, source, loading.shares[back].operation) == UNABLE
    ):
        back = 0
    trade(
        loading, number, _any_part(loading, section, number, rng), target, back, _any_part(loading, section, back, rng)
    )
    for side in range(2):
        make_room(loading, source if side else target, operation)
    return True


@inner
def restore(loading: ShopLoading, section: int, rng: Rng) -> bool:
    """Gives a unit that has lost executions of an earlier share some back. Returns False if it finds none."""
    members = members_of(loading, section)
    operation = loading.shares[any_share(loading, members[below(rng, len(members))], rng)].operation
    giver = -1
    taker = -1
    surplus = 0
    lacking = 0
    for unit in members_in(loading, section, loading.department_of[operation]):
        holder = loading.units[unit]
        difference = loading.shares[share_of(loading, unit, operation)].quantity
        difference -= earlier_quantity(loading.earlier, operation, holder.variant, holder.kind)
        if difference > 0 and (giver < 0 or uniform(rng) < 1 / 2):
            giver = unit
            surplus = difference
        elif difference < 0 and time_on(loading, unit, operation) != UNABLE and (taker < 0 or uniform(rng) < 1 / 2):
            taker = unit
            lacking = -difference
    if giver < 0 or taker < 0 or not may_split(loading, section):
        return False
    shift(loading, operation, min(surplus, lacking), giver, taker)
    make_room(loading, taker, operation)
    return True


@inner
def any_share(loading: ShopLoading, unit: int, rng: Rng) -> int:
    number = loading.units[unit].first
    for _ in range(below(rng, loading.units[unit].shares)):
        number = loading.shares[number].next_on_unit
    return int(number)


@inner
def _any_part(loading: ShopLoading, section: int, share: int, rng: Rng) -> int:
    quantity = int(loading.shares[share].quantity)
    if quantity > 1 and may_split(loading, section) and uniform(rng) < ONLY_PART:
        return min(quantity, 1 + below(rng, quantity - 1))
    return quantity


@inner
def any_other_unit(loading: ShopLoading, unit: int, operation: int, rng: Rng) -> int:
    """Draws another unit that can do an operation, each as likely as it is fast. Returns -1 if there is none."""
    chosen = -1
    speeds = 0.0
    for other in members_in(loading, loading.units[unit].section, loading.units[unit].department):
        time = time_on(loading, other, operation)
        if time != UNABLE and other != unit:
            speed = 1 / (time + 1)
            speeds += speed
            chosen = other if uniform(rng) * speeds < speed else chosen
    return chosen
