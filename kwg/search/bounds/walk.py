"""A depth-first walk over the groups of processes that fit one section, for both pricing problems to bound and prune.

An item is what takes a slot: an operation, or in a shop a tool. Prices are whole numbers, so nothing is ever rounded
the wrong way. All of a walk's state is in arrays, and a kernel can leave off anywhere and go on later.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from kwg.arithmetic import ceil_div
from kwg.jit.arrays import Ints, Structs, struct_type
from kwg.jit.compiler import inner, shared

# A group on the path. last: the process that it was made by adding. next: of its candidates, to be added.
LEVEL = struct_type("last members items value candidates next")
STATUS = struct_type("depth work")  # work: steps of its loops, about a nanosecond each
NODE_WORK = 40  # that a group costs besides


class Sizes(NamedTuple):
    """A section's slots are a multiple of `step` from `least` to `most`."""

    least: int
    step: int
    most: int
    processes: int  # in a section, at most


class Walk(NamedTuple):
    sizes: Sizes
    prices: Ints  # by process; falling, if a section cannot hold them all
    first_item: Ints
    items: Ints  # of one process after another
    first_user: Ints
    users: Ints  # the processes that need one item after another
    status: Structs  # just one
    levels: Structs
    candidates: Ints  # by level, the later processes that still fit
    members: Ints  # of the deepest group
    missing: Ints  # by process, its items that this group lacks
    uses: Ints  # by item
    shares: Ints  # by item, for the bound
    largest: Ints  # of those


def new_walk(needs: csr_array, sizes: Sizes, prices: Ints) -> Walk:
    """At the empty group. `needs` is processes by items."""
    (processes, items), by_item = needs.shape, needs.tocsc()
    levels = np.zeros(2 + min(processes, sizes.processes if sizes.processes < processes else sizes.most + 1), LEVEL)
    levels["candidates"][0] = processes
    first_item, items_of, first_user, users = (
        array.astype(np.int64) for array in (needs.indptr, needs.indices, by_item.indptr, by_item.indices)
    )
    return Walk(
        sizes,
        prices,
        first_item,
        items_of,
        first_user,
        users,
        status=np.zeros(1, STATUS),
        levels=levels,
        candidates=np.tile(np.arange(processes), (len(levels), 1)),
        members=np.zeros(processes, np.int64),
        missing=np.diff(needs.indptr).astype(np.int64),
        uses=np.zeros(items, np.int64),
        shares=np.zeros(items, np.int64),
        largest=np.zeros(min(sizes.most, items) + 1, np.int64),
    )


@shared
def slots_for(sizes: Sizes, items: int) -> int:
    """Of the smallest section that holds so many."""
    return ceil_div(max(items, sizes.least), sizes.step) * sizes.step


@inner
def advance(walk: Walk) -> bool:
    """To the next group, or False at the end. To skip the groups that contain this one, take its candidates away."""
    status = walk.status[0]
    while status.depth >= 0:
        level = walk.levels[status.depth]
        if level.next >= level.candidates:
            if status.depth:
                add_items(walk, level.last, -1)
            status.depth -= 1
        else:
            level.next += 1
            if _enter(walk, walk.candidates[status.depth, level.next - 1]):
                return True
    return False


@inner
def _enter(walk: Walk, process: int) -> bool:
    """Without a limit on processes, those that add no item join at once.

    False if an earlier process could then join too: its branch has met this group, or better ones.
    """
    status, unlimited = walk.status[0], walk.sizes.processes >= len(walk.prices)
    parent, level = walk.levels[status.depth], walk.levels[status.depth + 1]
    level.last, level.members, level.items = process, parent.members + 1, parent.items + walk.missing[process]
    level.value, level.candidates, level.next = parent.value + walk.prices[process], 0, 0
    walk.members[parent.members] = process
    status.depth += 1
    status.work += NODE_WORK + parent.candidates - parent.next
    if add_items(walk, process, 1) < process and unlimited:
        return False
    for other in walk.candidates[status.depth - 1, parent.next : parent.candidates]:
        if walk.missing[other] == 0 and unlimited:
            walk.members[level.members] = other
            level.members, level.value = level.members + 1, level.value + walk.prices[other]
        else:
            walk.candidates[status.depth, level.candidates] = other
            level.candidates += int(level.items + walk.missing[other] <= walk.sizes.most)
    if level.members >= walk.sizes.processes:
        level.candidates = 0
    return True


@inner
def add_items(walk: Walk, process: int, sign: int) -> int:
    """Adds those of a process, or takes them away. Returns the first process that this leaves with none missing."""
    first = process
    for item in walk.items[walk.first_item[process] : walk.first_item[process + 1]]:
        walk.uses[item] += sign
        if walk.uses[item] == (sign > 0):
            walk.status[0].work += walk.first_user[item + 1] - walk.first_user[item]
            for user in walk.users[walk.first_user[item] : walk.first_user[item + 1]]:
                walk.missing[user] -= sign
                first = min(first, user if walk.missing[user] == 0 else process)
    return int(first)


@inner
def may_exceed(walk: Walk, rate: int) -> bool:
    """False if no group that contains this one is worth more than `rate` for each slot of its section.

    Each candidate shares its price among its missing items, and a section gains at most the largest shares.
    """
    level, sizes = walk.levels[walk.status[0].depth], walk.sizes
    candidates, most = walk.candidates[walk.status[0].depth, : level.candidates], level.value
    for process in candidates[: sizes.processes - level.members]:
        most += walk.prices[process]
    if most <= rate * slots_for(sizes, level.items):
        return False
    gained, room = level.value + _share_out(walk, candidates), min(sizes.most - level.items, len(walk.largest) - 1)
    _sort_largest_shares(walk, candidates, room)
    for added in range(room + 1):
        if min(gained, most) > rate * slots_for(sizes, level.items + added):
            return True
        gained += walk.largest[added]
    return False


@inner
def _share_out(walk: Walk, candidates: Ints) -> int:
    """Returns the prices of those that miss nothing."""
    free = 0
    for process in candidates:
        free += 0 if walk.missing[process] else walk.prices[process]
        share = ceil_div(walk.prices[process], max(1, walk.missing[process]))
        for item in walk.items[walk.first_item[process] : walk.first_item[process + 1]]:
            walk.shares[item] += 0 if walk.uses[item] else share
        walk.status[0].work += 4 * (walk.first_item[process + 1] - walk.first_item[process])
    return free


@inner
def _sort_largest_shares(walk: Walk, candidates: Ints, count: int) -> None:
    """Lists so many, falling, and clears all shares."""
    walk.largest[: count + 1] = 0
    for process in candidates:
        for item in walk.items[walk.first_item[process] : walk.first_item[process + 1]]:
            share, at = walk.shares[item], count
            while at and walk.largest[at - 1] < share:
                walk.largest[at], at = walk.largest[at - 1], at - 1
            walk.largest[at], walk.shares[item] = share, 0
