"""Partitions a tight section into groups that share no operation.

Joining n units by split operations takes n - 1 spare slots, and levels them near their mean load. So a group is
judged by its mean alone, which makes a move take constant time.
"""

import math
from typing import NamedTuple

import numpy as np

from kwg.jit.arrays import Ints
from kwg.jit.compiler import inner, kernel
from kwg.jit.rng import Rng, below, tolerance, uniform

WORK, UNITS, ROOM = range(3)
MOST_SHIFTS = 16  # members that one move may shift, so that it takes constant time; a larger one is rejected
HOPELESS = 20  # temperatures: a greater rise has no real chance, so it is rejected without a draw
INFEASIBLE = 1e200  # the cost of a group without units or room: finite, so that costs can be subtracted


class Groups(NamedTuple):
    """Members are the section's operations and then its units. A group's totals add up its members' shares."""

    operations: int
    shares: Ints  # by member: work, units and room. An operation takes 1 room; a unit gives its slots, less 1 to join
    group_of: Ints
    totals: Ints
    best: Ints  # the `group_of` with the least largest mean so far
    shifted: Ints  # the members that the move under way has shifted


def any_groups(work: Ints, slots: Ints, count: int) -> Groups:
    """A feasible partition into `count` groups, which must be at least the units less the spare slots."""
    shares = np.zeros((len(work) + len(slots), 3), np.int64)
    shares[: len(work), WORK], shares[: len(work), ROOM] = work, -1
    shares[len(work) :, UNITS], shares[len(work) :, ROOM] = 1, slots - 1
    of_units = np.arange(len(slots)) % count
    openings = np.repeat(np.arange(count), 1 + np.bincount(of_units, slots - 1).astype(np.int64))
    group_of = np.concatenate([openings[: len(work)], of_units])
    totals = np.zeros((count, 3), np.int64)
    totals[:, ROOM] = 1
    np.add.at(totals, group_of, shares)
    return Groups(len(work), shares, group_of, totals, group_of.copy(), np.zeros(MOST_SHIFTS, np.int64))


@kernel
def anneal_groups(groups: Groups, goal: float, hot: float, cold: float, moves: int, rng: Rng) -> None:
    """Minimises the squares of how far the groups' means lie above the goal."""
    best_mean, temperature, cooling = math.inf, hot, (cold / hot) ** (1 / moves)
    for _ in range(moves):
        temperature *= cooling
        one = below(rng, len(groups.group_of))
        other = below(rng, groups.operations if one < groups.operations else len(groups.group_of))
        a, b = groups.group_of[one], groups.group_of[other]
        if a == b:
            continue
        before = _cost(groups, a, goal) + _cost(groups, b, goal)
        count = _exchange(groups, one, other, rng)
        rise = _cost(groups, a, goal) + _cost(groups, b, goal) - before
        if rise > HOPELESS * temperature or (rise > 0 and rise > tolerance(rng, temperature)):
            for index in range(count):
                _shift(groups, groups.shifted[index], a, b)
        elif rise < 0:
            best_mean = _keep_if_best(groups, best_mean)


@inner
def _exchange(groups: Groups, one: int, other: int, rng: Rng) -> int:
    """Swaps two operations or two units, or moves a unit; operations follow until both groups have room again."""
    a, b, count = groups.group_of[one], groups.group_of[other], 0
    for member in (one, other):
        if member == one or (one < groups.operations) == (other < groups.operations):
            _shift(groups, member, a, b)
            groups.shifted[count], count = member, count + 1
    crowded = a if groups.totals[a, ROOM] < 0 else b
    member = int(uniform(rng) * groups.operations)
    while groups.totals[crowded, ROOM] < 0 < groups.totals[a, UNITS] and count < MOST_SHIFTS:
        if groups.group_of[member] == crowded:
            _shift(groups, member, a, b)
            groups.shifted[count], count = member, count + 1
        member = member + 1 if member + 1 < groups.operations else 0
    return count


@inner
def _shift(groups: Groups, member: int, a: int, b: int) -> None:
    """Takes a member from the one of two groups that it is in to the other."""
    source = groups.group_of[member]
    groups.group_of[member] = a + b - source
    for column in range(3):
        groups.totals[source, column] -= groups.shares[member, column]
        groups.totals[a + b - source, column] += groups.shares[member, column]


@inner
def _cost(groups: Groups, group: int, goal: float) -> float:
    units = groups.totals[group, UNITS]
    if units == 0 or groups.totals[group, ROOM] < 0:
        return INFEASIBLE
    above = max(0.0, groups.totals[group, WORK] / units - goal)
    return float(units * above * above)


@inner
def _keep_if_best(groups: Groups, best_mean: float) -> float:
    largest = 0.0
    for group in range(len(groups.totals)):
        largest = max(largest, groups.totals[group, WORK] / groups.totals[group, UNITS])
        if largest >= best_mean:
            return best_mean
    for member in range(len(groups.best)):
        groups.best[member] = groups.group_of[member]
    return largest
