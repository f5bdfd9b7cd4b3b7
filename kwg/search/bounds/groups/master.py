"""The set covering problem: groups of processes that each fit a section, with the fewest slots in all."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from kwg.arithmetic import ceil_div
from kwg.jit.arrays import Floats, Ints, Structs
from kwg.jit.rng import Rng
from kwg.search.bounds.groups.pricing import new_found, price_exactly, price_greedily
from kwg.search.bounds.knowledge import Steps
from kwg.search.bounds.needs import Needs
from kwg.search.bounds.patience import Patience
from kwg.search.bounds.tree import new_tree
from kwg.search.covering import TOLERANCE

Bools = NDArray[np.bool_]

RATE = 1 << 30  # what a slot costs, in the unit of the prices, which are whole numbers
KEPT = 5  # columns for each process, since a linear program's time grows with them
GREEDY_SECONDS = 2e-8  # for each pair of processes


class Solution(NamedTuple):
    """The solution of the linear program over the columns that are known."""

    variants: float
    amounts: Floats  # by column
    prices: Ints  # by process: the duals


class Master:
    """The master problem of the column generation. `columns` is groups by processes."""

    def __init__(self, needs: Needs, patience: Patience, rng: Rng) -> None:
        self.needs = needs
        self._patience = patience
        self._rng = rng
        self.columns: Bools = np.zeros((0, len(needs.processes)), np.bool_)
        self._new: list[Bools] = []

    def learn(self, plans: Structs, processes: int) -> None:
        """Takes the sections of a valid plan as columns. The plant has so many processes."""
        groups = np.zeros((plans["section"].max() + 1, processes), np.bool_)
        groups[plans["section"], plans["process"]] = True
        self._new.append(groups[:, self.needs.processes])

    def without(self, processes: Bools) -> "Master":
        rest = Master(self.needs.only(np.flatnonzero(~processes)), self._patience, self._rng)
        rest._new = [self.columns[:, ~processes]]
        return rest

    def solve(self) -> Steps[Solution]:
        """Takes in the new columns, and afterwards forgets those that are furthest from being used."""
        columns = _distinct(np.concatenate([self.columns, *self._new]))
        self._new = []
        matrix = csc_array(columns.T, dtype=float)
        slots = self.needs.slots_for(matrix)
        solved = yield from self._patience.solving(matrix, slots.astype(float))
        reduced_costs = np.where(solved.amounts > TOLERANCE, -math.inf, slots - matrix.T @ solved.duals)
        kept = np.argsort(reduced_costs, kind="stable")[: KEPT * len(solved.duals)]
        self.columns = columns[kept]
        prices = (solved.duals.clip(0) * RATE).astype(np.int64)
        return Solution(solved.cost / self.needs.slots, solved.amounts[kept], prices)

    def price_greedily(self, prices: Ints) -> Steps[int | None]:
        """Adds groups that are worth more than they cost. Returns the most that one is worth a slot, if any is."""
        yield GREEDY_SECONDS * len(prices) ** 2
        found = new_found(int(RATE * (1 + TOLERANCE)), len(prices), len(prices))
        price_greedily(new_tree(self.needs.matrix, self.needs.sizes, prices), found, self._rng)
        self._new.append(found.groups)
        return int(found.status["rate"][0]) if found.status["count"][0] else None

    def price_exactly(self, prices: Ints, aim: int) -> Steps[int]:
        """Returns a rate that no group exceeds, and adds those that keep it from proving `aim` variants."""
        priced = np.argsort(-prices, kind="stable")[: np.count_nonzero(prices)]
        tree = new_tree(self.needs.matrix[priced], self.needs.sizes, prices[priced])
        found = new_found(max(1, (int(prices.sum()) - 1) // ((aim - 1) * self.needs.slots)), len(prices), len(priced))
        yield from self._patience.searching(tree, partial(price_exactly, tree, found))
        self._new.append(np.zeros((len(prices), len(prices)), np.bool_))
        self._new[-1][:, priced] = found.groups
        return int(found.status["rate"][0])

    def variants_at(self, prices: Ints, rate: int) -> int:
        """Returns Farley's bound: if no slot is worth more than the rate, all prices together need so many variants."""
        return ceil_div(int(prices.sum()), rate * self.needs.slots)


def _distinct(groups: Bools) -> Bools:
    """Drops the groups that are empty, and those that repeat an earlier one."""
    groups = groups[groups.any(axis=1)]
    keys = np.ascontiguousarray(np.packbits(groups, axis=1))
    return np.asarray(groups[np.sort(np.unique(keys.view(f"V{keys.shape[1]}"), return_index=True)[1])])
