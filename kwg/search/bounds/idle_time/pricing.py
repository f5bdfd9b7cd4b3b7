"""The pricing problem of the bound on idle time: the set-ups whose variants are worth most.

A set-up says on how many units each item is. For every group of processes that fits, the spare slots are spent in
every way that a quick bound does not rule out.
"""

from typing import NamedTuple

import numpy as np

from kwg.jit.arrays import Floats, Ints, Structs, struct_type
from kwg.jit.compiler import inner, kernel
from kwg.jit.records import by_reference
from kwg.search.bounds.idle_time.worth import Program, fraction, new_program, worth
from kwg.search.bounds.tree import Tree, advance, may_exceed

# wanted: the worth above which a set-up is of use. enough: below which none is looked at; so none is worth more than
# `best`, or than this.
FINDING = struct_type("count", "wanted enough best")
SCALE = float(1 << 30)  # of the tree's prices, which are whole numbers
KEPT_FROM = 0.2  # of the way from `wanted` to `best`, where `enough` lies, so that poor set-ups are skipped
SET_UP_WORK, PROGRAM_WORK = 10, 150  # for each process, in the tree's measure
MOST_WORK = 100_000_000  # for one group, so that a kernel soon returns
TINY = 1e-100  # the work that stands for none, so that it can be divided by


@by_reference
class Pricing(NamedTuple):
    prices: Floats  # by process
    works: Floats  # by process and item; the last item is the whole plant
    units: int
    status: Structs  # just one
    set_ups: Ints  # the best that were met, by item
    worths: Floats  # of those
    program: Program
    items: Ints  # the variant's, the heaviest first
    paces: Floats  # by the variant's item and process: its most forecasts in a unit of time, by the earlier items
    slowest: Floats  # the same by this and the later items, on one unit each
    quick: Floats  # by the variant's process


def new_pricing(prices: Floats, works: Floats, *, units: int, slots: int, wanted: float, kept: int) -> Pricing:
    processes, items = works.shape
    return Pricing(
        prices,
        works,
        units,
        np.array([(0, wanted, wanted, wanted)], FINDING),
        np.zeros((kept, items - 1), np.int64),
        np.zeros(kept),
        new_program(processes, slots),
        np.zeros(slots + 1, np.int64),
        np.zeros((slots + 1, processes)),
        np.zeros((slots + 1, processes)),
        np.zeros(processes),
    )


@kernel
def find_set_ups(tree: Tree, pricing: Pricing, work: int) -> bool:
    """Goes on through the tree for about so much work. Returns True once all set-ups have been seen.

    The tree's price of a process is its price here, less the mean load that it makes.
    """
    status = tree.status[0]
    found = pricing.status[0]
    status.work = 0
    while advance(tree):
        level = tree.levels[status.depth]
        enough = int(found.enough * SCALE)
        if level.value > enough:
            _state_program(pricing, tree.members[: level.members], tree.uses)
            spent = _spend_spare_slots(pricing, tree.sizes.most - level.items)
            status.work += spent + len(tree.uses)
            if spent > MOST_WORK:  # the group's surplus has to stand for the set-ups that were left out
                found.best = max(found.best, level.value / SCALE)
        if level.candidates and not may_exceed(tree, enough // tree.sizes.most):
            level.candidates = 0
        if status.work >= work:
            return False
    return True


@kernel
def fill_set_ups(tree: Tree, pricing: Pricing, set_ups: Ints, fractions: Floats, worths: Floats) -> None:
    """Writes each set-up's worth and, if that is more than is wanted, its fractions of the forecasts."""
    program = pricing.program
    members = tree.members
    for number, set_up in enumerate(set_ups):
        count = 0
        for process in range(len(members)):
            fits = pricing.prices[process] > 0
            for item in tree.items[tree.first_item[process] : tree.first_item[process + 1]]:
                fits = fits and set_up[item] > 0
            members[count] = process
            count = count + int(fits)
        _state_program(pricing, members[:count], set_up)
        for at in range(program.shape[0].items - 1):
            program.units[at] = set_up[pricing.items[at]]
        worths[number] = worth(program, pricing.status[0].wanted)
        for at in range(count):
            fractions[number, members[at]] = fraction(program, at)


@inner
def _state_program(pricing: Pricing, members: Ints, uses: Ints) -> None:
    """Fills in the linear program for a variant of these processes, and of the items that are in use."""
    program = pricing.program
    items = 0
    weights = pricing.program.tableau[0]
    for item in range(len(uses)):
        if uses[item]:
            work = 0.0
            at = items
            for process in members:
                work += pricing.works[process, item]
            while at and weights[at - 1] < work:
                weights[at] = weights[at - 1]
                pricing.items[at] = pricing.items[at - 1]
                at = at - 1
            weights[at] = work
            pricing.items[at] = item
            items = items + 1
    pricing.items[items] = len(uses)
    program.units[items] = pricing.units
    program.shape[0].processes = len(members)
    program.shape[0].items = items + 1
    for at, process in enumerate(members):
        program.prices[at] = pricing.prices[process]
        pricing.slowest[items, at] = np.inf
        program.works[at, items] = pricing.works[process, len(uses)]
        pricing.paces[0, at] = pricing.units / max(program.works[at, items], TINY)
        for place in range(items - 1, -1, -1):
            program.works[at, place] = pricing.works[process, pricing.items[place]]
            pricing.slowest[place, at] = min(pricing.slowest[place + 1, at], 1 / max(program.works[at, place], TINY))


@inner
def _spend_spare_slots(pricing: Pricing, spare: int) -> int:
    """Tries every way to spend the spare slots, depth first and item by item. Returns the work that this took."""
    program = pricing.program
    units = pricing.program.units
    processes = program.shape[0].processes
    items = program.shape[0].items - 1
    place = 0
    work = 0
    if items == 0:
        _judge(pricing)
        return 0
    if _idles_too_much(pricing, 0, spare):
        return int(SET_UP_WORK * processes)
    units[0] = 2 + spare
    spare = -1
    while place >= 0 and work <= MOST_WORK:
        units[place] = units[place] - 1
        spare = spare + 1
        if units[place] == 0 or (place == items - 1 and spare > 0):
            spare = spare + units[place] - 1
            place = place - 1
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
            units[place] = 2 + spare
            spare = -1
    return work


@inner
def _quick_worth(pricing: Pricing, place: int, spare: int) -> float:
    """Bounds the worth from above, as if each process had its items to itself, and each later item all spare slots."""
    program = pricing.program
    quick = pricing.quick
    processes = program.shape[0].processes
    units = program.units[place]
    most = 0.0
    for at in range(processes):
        pricing.paces[place + 1, at] = min(pricing.paces[place, at], units / max(program.works[at, place], TINY))
        quick[at] = min(pricing.paces[place + 1, at], (1 + spare) * pricing.slowest[place + 1, at])
    for last in range(processes):  # the best duration is one at which some process is just complete
        duration = 1 / quick[last]
        total = 0.0
        for at in range(processes):
            total += program.prices[at] * min(1.0, duration * quick[at])
        most = max(most, total - duration)
    return most


@inner
def _idles_too_much(pricing: Pricing, first: int, spare: int) -> bool:
    """Tells whether some of the heaviest items from `first` on would take too long even with all spare slots."""
    program = pricing.program
    work = pricing.quick
    processes = program.shape[0].processes
    work[:processes] = 0.0
    for place in range(first, program.shape[0].items - 1):
        total = 0.0
        per_unit = 1 / (1 + place - first + spare)
        for at in range(processes):
            work[at] += program.works[at, place]
            total += max(0.0, program.prices[at] - work[at] * per_unit)
        if total <= pricing.status[0].enough:
            return True
    return False


@inner
def _judge(pricing: Pricing) -> None:
    found = pricing.status[0]
    program = pricing.program
    value = worth(program, found.enough)
    if value <= found.enough:
        return
    found.best = max(found.best, value)
    found.enough = found.wanted + KEPT_FROM * (found.best - found.wanted)
    row = found.count % len(pricing.worths)
    found.count = found.count + 1
    if value > pricing.worths[row]:
        pricing.worths[row] = value
        pricing.set_ups[row, :] = 0
        for at in range(program.shape[0].items - 1):
            pricing.set_ups[row, pricing.items[at]] = program.units[at]
