"""The tree of all groups of processes that fit one section, which both pricing problems search depth first.

An item is what takes a slot: an operation, or in a shop a tool. Prices are whole numbers, so nothing is ever rounded
the wrong way. All of a tree's state is in arrays, and a kernel can leave off anywhere and go on later.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from kwg.arithmetic import ceil_div
from kwg.jit.arrays import Ints, Structs, struct_type
from kwg.jit.compiler import inner, shared
from kwg.jit.records import by_reference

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


@by_reference
class Tree(NamedTuple):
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
    credits: Ints  # by item, for the bound
    largest: Ints  # of those


def new_tree(needs: csr_array, sizes: Sizes, prices: Ints) -> Tree:
    """Makes a tree that stands at the empty group. `needs` is processes by items."""
    (processes, items) = needs.shape
    by_item = needs.tocsc()
    levels = np.zeros(2 + min(processes, sizes.processes if sizes.processes < processes else sizes.most + 1), LEVEL)
    levels["candidates"][0] = processes
    first_item, items_of, first_user, users = (
        array.astype(np.int64) for array in (needs.indptr, needs.indices, by_item.indptr, by_item.indices)
    )
    return Tree(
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
        credits=np.zeros(items, np.int64),
        largest=np.zeros(min(sizes.most, items) + 1, np.int64),
    )


@shared
def slots_for(sizes: Sizes, items: int) -> int:
    """Returns the slots of the smallest section that holds so many items."""
    return ceil_div(max(items, sizes.least), sizes.step) * sizes.step


@inner
def advance(tree: Tree) -> bool:
    """Goes to the next group, or returns False at the end.

    To skip the groups that contain the current one, take its candidates away first.
    """
    status = tree.status[0]
    while status.depth >= 0:
        level = tree.levels[status.depth]
        if level.next >= level.candidates:
            if status.depth:
                add_items(tree, level.last, -1)
            status.depth -= 1
        else:
            level.next += 1
            if _enter(tree, tree.candidates[status.depth, level.next - 1]):
                return True
    return False


@inner
def _enter(tree: Tree, process: int) -> bool:
    """Adds a process to the group. Without a limit on processes, all that then lack no item join it at once.

    False if an earlier process could then join too: its branch has met this group, or better ones.
    """
    status = tree.status[0]
    unlimited = tree.sizes.processes >= len(tree.prices)
    parent = tree.levels[status.depth]
    level = tree.levels[status.depth + 1]
    level.last = process
    level.members = parent.members + 1
    level.items = parent.items + tree.missing[process]
    level.value = parent.value + tree.prices[process]
    level.candidates = 0
    level.next = 0
    tree.members[parent.members] = process
    status.depth += 1
    status.work += NODE_WORK + parent.candidates - parent.next
    if add_items(tree, process, 1) < process and unlimited:
        return False
    for other in tree.candidates[status.depth - 1, parent.next : parent.candidates]:
        if tree.missing[other] == 0 and unlimited:
            tree.members[level.members] = other
            level.members = level.members + 1
            level.value = level.value + tree.prices[other]
        else:
            tree.candidates[status.depth, level.candidates] = other
            level.candidates += int(level.items + tree.missing[other] <= tree.sizes.most)
    if level.members >= tree.sizes.processes:
        level.candidates = 0
    return True


@inner
def add_items(tree: Tree, process: int, sign: int) -> int:
    """Adds those of a process, or takes them away. Returns the first process that this leaves with none missing."""
    first = process
    for item in tree.items[tree.first_item[process] : tree.first_item[process + 1]]:
        tree.uses[item] += sign
        if tree.uses[item] == (sign > 0):
            tree.status[0].work += tree.first_user[item + 1] - tree.first_user[item]
            for user in tree.users[tree.first_user[item] : tree.first_user[item + 1]]:
                tree.missing[user] -= sign
                first = min(first, user if tree.missing[user] == 0 else process)
    return int(first)


@inner
def may_exceed(tree: Tree, rate: int) -> bool:
    """Returns False if no group that contains this one is worth more than `rate` for each slot of its section.

    Each candidate spreads its price as credits over its missing items, and a section gains at most the largest credits.
    """
    level = tree.levels[tree.status[0].depth]
    sizes = tree.sizes
    candidates = tree.candidates[tree.status[0].depth, : level.candidates]
    most = level.value
    for process in candidates[: sizes.processes - level.members]:
        most += tree.prices[process]
    if most <= rate * slots_for(sizes, level.items):
        return False
    gained = level.value + _spread_prices(tree, candidates)
    room = min(sizes.most - level.items, len(tree.largest) - 1)
    _sort_largest_credits(tree, candidates, room)
    for added in range(room + 1):
        if min(gained, most) > rate * slots_for(sizes, level.items + added):
            return True
        gained += tree.largest[added]
    return False


@inner
def _spread_prices(tree: Tree, candidates: Ints) -> int:
    """Credits each candidate's price to its missing items. Returns the prices of those that miss none."""
    free = 0
    for process in candidates:
        free += 0 if tree.missing[process] else tree.prices[process]
        credit = ceil_div(tree.prices[process], max(1, tree.missing[process]))
        for item in tree.items[tree.first_item[process] : tree.first_item[process + 1]]:
            tree.credits[item] += 0 if tree.uses[item] else credit
        tree.status[0].work += 4 * (tree.first_item[process + 1] - tree.first_item[process])
    return free


@inner
def _sort_largest_credits(tree: Tree, candidates: Ints, count: int) -> None:
    """Lists so many of the largest credits in falling order, and clears all credits."""
    tree.largest[: count + 1] = 0
    for process in candidates:
        for item in tree.items[tree.first_item[process] : tree.first_item[process + 1]]:
            credit = tree.credits[item]
            at = count
            while at and tree.largest[at - 1] < credit:
                tree.largest[at] = tree.largest[at - 1]
                at = at - 1
            tree.largest[at] = credit
            tree.credits[item] = 0
