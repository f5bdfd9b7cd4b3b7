"""A lower bound that sees which units can do an operation, and how fast."""

import numpy as np
from numpy.typing import NDArray

from kwg.arithmetic import ceil_div
from kwg.jit.arrays import Ints

PRICE_STEPS = 10**9  # a price is rounded to a whole number of these, so that the bound is computed without floats
MOST_COLUMNS = 20_000  # of the linear program, which then takes under a second; beyond, prices go by mean speeds


def least_load(work: Ints, factors: Ints, units: Ints) -> tuple[int, Ints]:
    """Returns the busiest unit's load if operations can be divided at will, and the price of each kind's time.

    `factors` are by operation and kind, and `units` counts each kind's. At any prices, the work costs at least what
    it does on the cheapest units, and at most what all units' time does. The linear program finds the best prices.
    """
    rows, row_of = np.unique(factors[work > 0], axis=0, return_inverse=True)
    if not len(rows):
        return 0, np.ones(len(units), np.int64)
    totals = np.zeros(len(rows), np.int64)
    np.add.at(totals, row_of.ravel(), work[work > 0])
    prices = _prices(totals, rows, units)
    return least_load_at(prices, totals, rows, units), prices


def least_load_at(prices: Ints, work: Ints, factors: Ints, units: Ints) -> int:
    """Returns the bound that these prices give. Some kind has to be able to do each operation."""
    row, kind = np.nonzero(factors)
    costs = factors[row, kind].astype(object) * prices[kind].astype(object)
    cheapest = np.minimum.reduceat(costs, np.searchsorted(row, np.arange(len(factors))))
    return int(ceil_div(work.astype(object) @ cheapest, int(units @ prices)))


def _prices(work: Ints, factors: Ints, units: Ints) -> Ints:
    """Returns the duals of the kinds' loads. A column is the part that a kind takes of an operation, or the load."""
    from scipy.optimize import linprog  # here, since it would slow every worker for plain sections
    from scipy.sparse import coo_array

    if len(units) == 1 or np.count_nonzero(factors) > MOST_COLUMNS:
        return _whole((factors > 0).sum(axis=0) / np.maximum(factors.sum(axis=0), 1))
    (operation, kind) = np.nonzero(factors)
    kinds = np.arange(len(units))
    parts = np.arange(len(operation))
    loads = work[operation].astype(float) * factors[operation, kind] / units[kind]
    cells = (
        np.r_[loads / loads.mean(), -np.ones(len(kinds))],
        (np.r_[kind, kinds], np.r_[parts, [len(parts)] * len(kinds)]),
    )
    result = linprog(
        np.r_[np.zeros(len(parts)), 1],
        A_ub=coo_array(cells),
        b_ub=np.zeros(len(kinds)),
        A_eq=coo_array((np.ones(len(parts)), (operation, parts)), shape=(len(work), len(parts) + 1)),
        b_eq=np.ones(len(work)),
    )
    return _whole(np.maximum(-result.ineqlin.marginals, 0) / units if result.success else np.ones(len(units)))


def _whole(prices: NDArray[np.float64]) -> Ints:
    return np.rint(PRICE_STEPS * (prices / prices.max() if prices.any() else prices + 1)).astype(np.int64)
