"""The pricing problem of the set covering bound: groups of processes that are worth more than their section's slots."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kwg.arithmetic import ceil_div
from kwg.jit.arrays import Structs, struct_type
from kwg.jit.compiler import inner, kernel
from kwg.jit.rng import Rng, uniform
from kwg.search.bounds.walk import Walk, add_items, advance, may_exceed, slots_for

FINDING = struct_type("rate count")
FREE = 0.1  # of an item: what a greedy choice charges a process besides its missing ones, so that none is infinite
NOISE = 0.5  # by which it may misjudge a process, so that repeated choices differ


class Found(NamedTuple):
    status: Structs  # just one. rate: the most that a group was worth for each slot, rounded up
    groups: NDArray[np.bool_]  # by processes; once it is full, new groups take the place of the oldest


def new_found(rate: int, groups: int, processes: int) -> Found:
    return Found(np.array([(rate, 0)], FINDING), np.zeros((groups, processes), np.bool_))


@kernel
def price_exactly(walk: Walk, found: Found, work: int) -> bool:
    """Branch and bound, for about so much work. True once it is proved that no group is worth more than the rate."""
    status, best = walk.status[0], found.status[0]
    status.work = 0
    while advance(walk):
        level = walk.levels[status.depth]
        if level.value > best.rate * slots_for(walk.sizes, level.items):
            best.rate = ceil_div(level.value, slots_for(walk.sizes, level.items))
            _keep(walk, found, level.members)
        if level.candidates and not may_exceed(walk, best.rate):
            level.candidates = 0
        if status.work >= work:
            return False
    return True


@kernel
def price_greedily(walk: Walk, found: Found, rng: Rng) -> None:
    """Grows a group from each process, and keeps its best stage if that is worth more than the rate was."""
    best = found.status[0]
    wanted = best.rate
    for first in range(len(walk.prices)):
        process, members, items, value, kept, rate = first, 0, 0, 0, 0, wanted + 1
        while process >= 0:
            walk.members[members] = process
            members, items, value = members + 1, items + walk.missing[process], value + walk.prices[process]
            add_items(walk, process, 1)
            walk.missing[process] = walk.sizes.most + 1  # so that it is not chosen again
            if ceil_div(value, slots_for(walk.sizes, items)) >= rate:
                kept, rate = members, ceil_div(value, slots_for(walk.sizes, items))
            process = _next_member(walk, walk.sizes.most - items, rng) if members < walk.sizes.processes else -1
        if kept:
            best.rate = max(best.rate, rate)
            _keep(walk, found, kept)
        for process in walk.members[:members]:
            walk.missing[process] = 0
        for process in walk.members[:members]:
            add_items(walk, process, -1)


@inner
def _next_member(walk: Walk, room: int, rng: Rng) -> int:
    """The process that fits with the highest price for each item that it adds, or -1."""
    chosen, highest = -1, 0.0
    for process, missing in enumerate(walk.missing):
        if missing <= room and walk.prices[process] + 1 > highest * (missing + FREE):
            worth = (walk.prices[process] + 1) / (missing + FREE) * (1 - NOISE * uniform(rng))
            if worth > highest:
                chosen, highest = process, worth
    return chosen


@inner
def _keep(walk: Walk, found: Found, members: int) -> None:
    group = found.groups[found.status[0].count % len(found.groups)]
    found.status[0].count += 1
    group[:] = False
    for process in walk.members[:members]:
        group[process] = True
