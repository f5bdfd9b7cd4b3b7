"""The way back from the linear program to a plan: takes its groups one by one, and solves again for the rest."""

import math
import random

import numpy as np
from scipy.sparse import csc_array

from kwg.jit.arrays import Ints
from kwg.search.bounds.groups.master import Master, Solution
from kwg.search.bounds.knowledge import Steps
from kwg.search.covering import TOLERANCE

LEAST_GAIN = 0.01  # variants; once new columns gain less, the dive goes on


def dive(master: Master, variants: int, rng: random.Random) -> Steps[list[Ints] | None]:
    """Returns the processes of each section, or None once it seems that they would not fit so many variants."""
    groups: list[Ints] = []
    slots_left = variants * master.needs.slots
    while len(master.needs.processes):
        solution = yield from _solved(master)
        if solution.variants > slots_left / master.needs.slots + TOLERANCE:
            return None
        taken = np.zeros(len(master.needs.processes), np.bool_)
        for column in _chosen(solution, rng):
            if (group := master.columns[column] & ~taken).any():
                groups.append(master.needs.processes[group])
                slots_left -= int(master.needs.slots_for(csc_array(group[:, None], dtype=float))[0])
                taken |= group
        master = master.without(taken)
    return groups if slots_left >= 0 else None


def _solved(master: Master) -> Steps[Solution]:
    solution = yield from master.solve()
    before = math.inf
    while solution.variants < before - LEAST_GAIN and (yield from master.price_greedily(solution.prices)):
        before = solution.variants
        solution = yield from master.solve()
    return solution


def _chosen(solution: Solution, rng: random.Random) -> list[int]:
    """Chooses the columns that the solution takes whole, and one of those that it takes most of."""
    whole = solution.amounts >= 1 - TOLERANCE
    fractions = np.flatnonzero(~whole & (solution.amounts > TOLERANCE)).tolist()
    fractions.sort(key=lambda column: -solution.amounts[column] * (1 + rng.random()))
    return [*np.flatnonzero(whole).tolist(), *fractions[:1]]
