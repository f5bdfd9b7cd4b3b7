"""Partitions a tight section into blocks that share no operation.

Joining n units by split operations takes n - 1 spare slots, and levels them near their mean load. So a block is
judged by its mean alone, which makes a move take constant time.
"""

import math
from typing import NamedTuple

import numpy as np

from kwg.jit.arrays import Ints
from kwg.jit.compiler import inner, kernel
from kwg.jit.records import by_reference
from kwg.jit.rng import Rng, below, tolerance, uniform

WORK, UNITS, ROOM = range(3)
MOST_SHIFTS = 16  # members that one move may shift, so that it takes constant time; a larger one is rejected
HOPELESS = 20  # temperatures: a greater rise has no real chance, so it is rejected without a draw
INFEASIBLE = 1e200  # the cost of a block without units or room: finite, so that costs can be subtracted


@by_reference
class Blocks(NamedTuple):
    """Members are the section's operations and then its units. A block's totals add up its members' amounts."""

    operations: int
    amounts: Ints  # by member: work, units and room. An operation takes 1 room; a unit gives its slots, less 1 to join
    block_of: Ints
    totals: Ints
    best: Ints  # the `block_of` with the least largest mean so far
    shifted: Ints  # the members that the move under way has shifted


def any_blocks(work: Ints, slots: Ints, count: int) -> Blocks:
    """Makes a feasible partition into `count` blocks, which must be at least the units less the spare slots."""
    amounts = np.zeros((len(work) + len(slots), 3), np.int64)
    amounts[: len(work), WORK] = work
    amounts[: len(work), ROOM] = -1
    amounts[len(work) :, UNITS] = 1
    amounts[len(work) :, ROOM] = slots - 1
    of_units = np.arange(len(slots)) % count
    openings = np.repeat(np.arange(count), 1 + np.bincount(of_units, slots - 1).astype(np.int64))
    block_of = np.concatenate([openings[: len(work)], of_units])
    totals = np.zeros((count, 3), np.int64)
    totals[:, ROOM] = 1
    np.add.at(totals, block_of, amounts)
    return Blocks(len(work), amounts, block_of, totals, block_of.copy(), np.zeros(MOST_SHIFTS, np.int64))


@kernel
def anneal_blocks(blocks: Blocks, goal: float, hot: float, cold: float, moves: int, rng: Rng) -> None:
    """Minimises the squares of how far the blocks' means lie above the goal."""
    best_mean = math.inf
    temperature = hot
    cooling = (cold / hot) ** (1 / moves)
    for _ in range(moves):
        temperature *= cooling
        one = below(rng, len(blocks.block_of))
        other = below(rng, blocks.operations if one < blocks.operations else len(blocks.block_of))
        a, b = blocks.block_of[one], blocks.block_of[other]
        if a == b:
            continue
        before = _cost(blocks, a, goal) + _cost(blocks, b, goal)
        count = _exchange(blocks, one, other, rng)
        rise = _cost(blocks, a, goal) + _cost(blocks, b, goal) - before
        if rise > HOPELESS * temperature or (rise > 0 and rise > tolerance(rng, temperature)):
            for index in range(count):
                _shift(blocks, blocks.shifted[index], a, b)
        elif rise < 0:
            best_mean = _keep_if_best(blocks, best_mean)


@inner
def _exchange(blocks: Blocks, one: int, other: int, rng: Rng) -> int:
    """Swaps two operations or two units, or moves a unit; operations follow until both blocks have room again."""
    a = blocks.block_of[one]
    b = blocks.block_of[other]
    count = 0
    for member in (one, other):
        if member == one or (one < blocks.operations) == (other < blocks.operations):
            _shift(blocks, member, a, b)
            blocks.shifted[count] = member
            count = count + 1
    crowded = a if blocks.totals[a, ROOM] < 0 else b
    member = int(uniform(rng) * blocks.operations)
    while blocks.totals[crowded, ROOM] < 0 < blocks.totals[a, UNITS] and count < MOST_SHIFTS:
        if blocks.block_of[member] == crowded:
            _shift(blocks, member, a, b)
            blocks.shifted[count] = member
            count = count + 1
        member = member + 1 if member + 1 < blocks.operations else 0
    return count


@inner
def _shift(blocks: Blocks, member: int, a: int, b: int) -> None:
    """Takes a member from the one of two blocks that it is in to the other."""
    source = blocks.block_of[member]
    blocks.block_of[member] = a + b - source
    for column in range(3):
        blocks.totals[source, column] -= blocks.amounts[member, column]
        blocks.totals[a + b - source, column] += blocks.amounts[member, column]


@inner
def _cost(blocks: Blocks, block: int, goal: float) -> float:
    units = blocks.totals[block, UNITS]
    if units == 0 or blocks.totals[block, ROOM] < 0:
        return INFEASIBLE
    above = max(0.0, blocks.totals[block, WORK] / units - goal)
    return float(units * above * above)


@inner
def _keep_if_best(blocks: Blocks, best_mean: float) -> float:
    largest = 0.0
    for block in range(len(blocks.totals)):
        largest = max(largest, blocks.totals[block, WORK] / blocks.totals[block, UNITS])
        if largest >= best_mean:
            return best_mean
    for member in range(len(blocks.best)):
        blocks.best[member] = blocks.block_of[member]
    return largest
