"""The pricing problem of the set covering bound: groups of processes that are worth more than their section's slots."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kwg.arithmetic import ceil_div
from kwg.jit.arrays import Structs, struct_type
from kwg.jit.compiler import inner, kernel
from kwg.jit.records import by_reference
from kwg.jit.rng import Rng, uniform
from kwg.search.bounds.tree import Tree, add_items, advance, may_exceed, slots_for

FINDING = struct_type("rate count")
FREE = 0.1  # of an item: what a greedy choice charges a process besides its missing ones, so that none is infinite
NOISE = 0.5  # by which it may misjudge a process, so that repeated choices differ


@by_reference
class Found(NamedTuple):
    status: Structs  # just one. rate: the most that a group was worth for each slot, rounded up
    groups: NDArray[np.bool_]  # by processes; once it is full, new groups take the place of the oldest


def new_found(rate: int, groups: int, processes: int) -> Found:
    return Found(np.array([(rate, 0)], FINDING), np.zeros((groups, processes), np.bool_))


@kernel
def price_exactly(tree: Tree, found: Found, work: int) -> bool:
    """Goes on with the branch and bound for about so much work. Returns True once no group can beat the rate."""
    status = tree.status[0]
    best = found.status[0]
    status.work = 0
    while advance(tree):
        level = tree.levels[status.depth]
        if level.value > best.rate * slots_for(tree.sizes, level.items):
            best.rate = ceil_div(level.value, slots_for(tree.sizes, level.items))
            _keep(tree, found, level.members)
        if level.candidates and not may_exceed(tree, best.rate):
            level.candidates = 0
        if status.work >= work:
            return False
    return True


@kernel
def price_greedily(tree: Tree, found: Found, rng: Rng) -> None:
    """Grows a group from each process, and keeps its best stage if that is worth more than the rate was."""
    best = found.status[0]
    wanted = best.rate
    for first in range(len(tree.prices)):
        process = first
        members = 0
        items = 0
        value = 0
        kept = 0
        rate = wanted + 1
        while process >= 0:
            tree.members[members] = process
            members = members + 1
            items = items + tree.missing[process]
            value = value + tree.prices[process]
            add_items(tree, process, 1)
            tree.missing[process] = tree.sizes.most + 1  # so that it is not chosen again
            if ceil_div(value, slots_for(tree.sizes, items)) >= rate:
                kept = members
                rate = ceil_div(value, slots_for(tree.sizes, items))
            process = _next_member(tree, tree.sizes.most - items, rng) if members < tree.sizes.processes else -1
        if kept:
            best.rate = max(best.rate, rate)
            _keep(tree, found, kept)
        for process in tree.members[:members]:
            tree.missing[process] = 0
        for process in tree.members[:members]:
            add_items(tree, process, -1)


@inner
def _next_member(tree: Tree, room: int, rng: Rng) -> int:
    """Returns the process that fits with the highest price for each item that it adds, or -1."""
    chosen = -1
    highest = 0.0
    for process, missing in enumerate(tree.missing):
        if missing <= room and tree.prices[process] + 1 > highest * (missing + FREE):
            worth = (tree.prices[process] + 1) / (missing + FREE) * (1 - NOISE * uniform(rng))
            if worth > highest:
                chosen = process
                highest = worth
    return chosen


@inner
def _keep(tree: Tree, found: Found, members: int) -> None:
    group = found.groups[found.status[0].count % len(found.groups)]
    found.status[0].count += 1
    group[:] = False
    for process in tree.members[:members]:
        group[process] = True
