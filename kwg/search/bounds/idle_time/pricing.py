"""The pricing problem of the bound on idle time: the set-ups whose variants are worth most.

A set-up says on how many units each item is. For every group of processes that fits, the spare slots are spent in
every way that a quick bound does not rule out.
"""

from typing import NamedTuple

import numpy as np

from kwg.jit.arrays import Floats, Ints, Structs, struct_type
from kwg.jit.compiler import inner, kernel
from kwg.search.bounds.idle_time.variant import Variant, fraction, new_variant, worth
from kwg.search.bounds.walk import Walk, advance, may_exceed

# wanted: the worth above which a set-up is of use. enough: below which none is looked at; so none is worth more than
# `best`, or than this.
FINDING = struct_type("count", "wanted enough best")
SCALE = float(1 << 30)  # of the walk's prices, which are whole numbers
KEPT_SHARE = 0.2  # of the way from `wanted` to `best`, where `enough` lies, so that poor set-ups are skipped
SET_UP_WORK, PROGRAM_WORK = 10, 150  # for each process, in the walk's measure
MOST_WORK = 100_000_000  # for one group, so that a kernel soon returns
TINY = 1e-100  # the work that stands for none, so that it can be divided by


class Pricing(NamedTuple):
    prices: Floats  # by process
    works: Floats  # by process and item; the last item is the whole plant
    units: int
    status: Structs  # just one
    set_ups: Ints  # the best that were met, by item
    worths: Floats  # of those
    variant: Variant
    items: Ints  # the variant's, the heaviest first
    paces: Floats  # by the variant's item and process: its most forecasts in a unit of time, by the earlier items
    slowest: Floats  # the same by this and the later items, on one unit each
    quick: Floats  # by the variant's process


def new_pricing(prices: Floats, works: Floats, units: int, slots: int, wanted: float, kept: int) -> Pricing:
    processes, items = works.shape
    return Pricing(
        prices,
        works,
        units,
        np.array([(0, wanted, wanted, wanted)], FINDING),
        np.zeros((kept, items - 1), np.int64),
        np.zeros(kept),
        new_variant(processes, slots),
        np.zeros(slots + 1, np.int64),
        np.zeros((slots + 1, processes)),
        np.zeros((slots + 1, processes)),
        np.zeros(processes),
    )


@kernel
def find_set_ups(walk: Walk, pricing: Pricing, work: int) -> bool:
    """For about so much work. True once all have been seen. The walk's prices are these less the even loads."""
    status, found = walk.status[0], pricing.status[0]
    status.work = 0
    while advance(walk):
        level, enough = walk.levels[status.depth], int(found.enough * SCALE)
        if level.value > enough:
            _state_variant(pricing, walk.members[: level.members], walk.uses)
            spent = _spend_spare_slots(pricing, walk.sizes.most - level.items)
            status.work += spent + len(walk.uses)
            if spent > MOST_WORK:  # the group's surplus has to stand for the set-ups that were left out
                found.best = max(found.best, level.value / SCALE)
        if level.candidates and not may_exceed(walk, enough // walk.sizes.most):
            level.candidates = 0
        if status.work >= work:
            return False
    return True


@kernel
def fill_set_ups(walk: Walk, pricing: Pricing, set_ups: Ints, fractions: Floats, worths: Floats) -> None:
    """Writes each one's worth and, if that is more than is wanted, its fractions of the forecasts."""
    variant, members = pricing.variant, walk.members
    for number, set_up in enumerate(set_ups):
        count = 0
        for process in range(len(members)):
            fits = pricing.prices[process] > 0
            for item in walk.items[walk.first_item[process] : walk.first_item[process + 1]]:
                fits = fits and set_up[item] > 0
            members[count], count = process, count + int(fits)
        _state_variant(pricing, members[:count], set_up)
        for at in range(variant.shape[0].items - 1):
            variant.units[at] = set_up[pricing.items[at]]
        worths[number] = worth(variant, pricing.status[0].wanted)
        for at in range(count):
            fractions[number, members[at]] = fraction(variant, at)


@inner
def _state_variant(pricing: Pricing, members: Ints, uses: Ints) -> None:
    """With these processes, and the items that are in use."""
    variant, items, weights = pricing.variant, 0, pricing.variant.tableau[0]
    for item in range(len(uses)):
        if uses[item]:
            work, at = 0.0, items
            for process in members:
                work += pricing.works[process, item]
            while at and weights[at - 1] < work:
                weights[at], pricing.items[at], at = weights[at - 1], pricing.items[at - 1], at - 1
            weights[at], pricing.items[at], items = work, item, items + 1
    pricing.items[items], variant.units[items] = len(uses), pricing.units
    variant.shape[0].processes, variant.shape[0].items = len(members), items + 1
    for at, process in enumerate(members):
        variant.prices[at], pricing.slowest[items, at] = pricing.prices[process], np.inf
        variant.works[at, items] = pricing.works[process, len(uses)]
        pricing.paces[0, at] = pricing.units / max(variant.works[at, items], TINY)
        for place in range(items - 1, -1, -1):
            variant.works[at, place] = pricing.works[process, pricing.items[place]]
            pricing.slowest[place, at] = min(pricing.slowest[place + 1, at], 1 / max(variant.works[at, place], TINY))


@inner
def _spend_spare_slots(pricing: Pricing, spare: int) -> int:
    """Depth first, item by item; the last gets all that are left. Returns the work that this took."""
    variant, units = pricing.variant, pricing.variant.units
    processes, items, place, work = variant.shape[0].processes, variant.shape[0].items - 1, 0, 0
    if items == 0:
        _judge(pricing)
        return 0
    if _idles_too_much(pricing, 0, spare):
        return int(SET_UP_WORK * processes)
    units[0] = 2 + spare
    spare = -1
    while place >= 0 and work <= MOST_WORK:
        units[place], spare = units[place] - 1, spare + 1
        if units[place] == 0 or (place == items - 1 and spare > 0):
            spare, place = spare + units[place] - 1, place - 1
            continue
        work += SET_UP_WORK * processes
        hopeless = _quick_worth(pricing, place, spare) <= pricing.status[0].enough
        if hopeless or _idles_too_much(pricing, place + 1, spare):
            continue
        if place == items - 1:
            work += (PROGRAM_WORK + processes**2) * processes
            _judge(pricing)
        else:
            place += 1
            units[place], spare = 2 + spare, -1
    return work


@inner
def _quick_worth(pricing: Pricing, place: int, spare: int) -> float:
    """An upper bound, as if each process had its items to itself, and each later item all the spare slots."""
    variant, quick = pricing.variant, pricing.quick
    processes, units, most = variant.shape[0].processes, variant.units[place], 0.0
    for at in range(processes):
        pricing.paces[place + 1, at] = min(pricing.paces[place, at], units / max(variant.works[at, place], TINY))
        quick[at] = min(pricing.paces[place + 1, at], (1 + spare) * pricing.slowest[place + 1, at])
    for last in range(processes):  # the best duration is one at which some process is just complete
        duration, total = 1 / quick[last], 0.0
        for at in range(processes):
            total += variant.prices[at] * min(1.0, duration * quick[at])
        most = max(most, total - duration)
    return most


@inner
def _idles_too_much(pricing: Pricing, first: int, spare: int) -> bool:
    """Whether even with all spare slots, some of the heaviest items from `first` on would take too long."""
    variant, work = pricing.variant, pricing.quick
    processes = variant.shape[0].processes
    work[:processes] = 0.0
    for place in range(first, variant.shape[0].items - 1):
        total, share = 0.0, 1 / (1 + place - first + spare)
        for at in range(processes):
            work[at] += variant.works[at, place]
            total += max(0.0, variant.prices[at] - work[at] * share)
        if total <= pricing.status[0].enough:
            return True
    return False


@inner
def _judge(pricing: Pricing) -> None:
    found, variant = pricing.status[0], pricing.variant
    value = worth(variant, found.enough)
    if value <= found.enough:
        return
    found.best = max(found.best, value)
    found.enough = found.wanted + KEPT_SHARE * (found.best - found.wanted)
    row, found.count = found.count % len(pricing.worths), found.count + 1
    if value > pricing.worths[row]:
        pricing.worths[row], pricing.set_ups[row, :] = value, 0
        for at in range(variant.shape[0].items - 1):
            pricing.set_ups[row, pricing.items[at]] = variant.units[at]
