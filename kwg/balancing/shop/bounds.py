"""Lower bounds that see who can do what, and how fast."""

import numpy as np
from numpy.typing import NDArray

from kwg.arithmetic import ceil_div
from kwg.balancing.bounds import section_lower_bound
from kwg.balancing.shop.section import ShopSection
from kwg.balancing.shop.tools import tools_from
from kwg.jit.arrays import Ints

PRICE_STEPS = 10**9  # a price is rounded to a whole number of these, so that the bound is computed without floats
MOST_COLUMNS = 20_000  # of the linear program, which then takes under a second; beyond, prices go by mean speeds


def shop_lower_bound(section: ShopSection) -> int:
    """No loading of the section has a smaller load."""
    if not section.times.any():
        return 0
    if section.centres is not None:
        return max(section_lower_bound(*centre.arrays) for centre in section.centres)
    fastest = section.unit_times.min(axis=1, where=section.factors > 0, initial=section.unit_times.max())
    counted = tools_from(section.tools).of_operations["own"].all()  # else slots limit no number of operations
    slots = section.slots if counted else np.full_like(section.slots, len(fastest))
    kinds, units = np.unique(section.factors, axis=1, return_counts=True)
    shared, _ = least_load(section.times * section.quantities, kinds, units)
    grain = int(np.gcd.reduce(section.unit_times, axis=None))
    return ceil_div(max(shared, section_lower_bound(fastest, section.quantities, slots)), grain) * grain


def least_load(work: Ints, factors: Ints, units: Ints) -> tuple[int, Ints]:
    """Of the busiest unit, if operations can be shared at will; and the price of a unit's time, by kind.

    `factors` are by operation and kind, and `units` counts each kind's. At any prices, the work costs at least what
    it does on the cheapest units, and at most what all units' time does. The linear program finds the best prices.
    """
    rows, row_of = np.unique(factors[work > 0], axis=0, return_inverse=True)
    if not len(rows):
        return 0, np.ones(len(units), np.int64)
    totals = np.zeros(len(rows), np.int64)
    np.add.at(totals, row_of.ravel(), work[work > 0])
    prices = _prices(totals, rows, units)
    row, kind = np.nonzero(rows)
    costs = rows[row, kind].astype(object) * prices[kind].astype(object)
    cheapest = np.minimum.reduceat(costs, np.searchsorted(row, np.arange(len(rows))))
    return int(ceil_div(totals.astype(object) @ cheapest, int(units @ prices))), prices


def _prices(work: Ints, factors: Ints, units: Ints) -> Ints:
    """The dual values of the kinds' loads. Columns are the shares that kinds take of operations, and then the load."""
    from scipy.optimize import linprog  # here, since it would slow every worker for plain sections
    from scipy.sparse import coo_array

    if len(units) == 1 or np.count_nonzero(factors) > MOST_COLUMNS:
        return _whole((factors > 0).sum(axis=0) / np.maximum(factors.sum(axis=0), 1))
    (operation, kind), kinds = np.nonzero(factors), np.arange(len(units))
    shares = np.arange(len(operation))
    loads = work[operation].astype(float) * factors[operation, kind] / units[kind]
    cells = (
        np.r_[loads / loads.mean(), -np.ones(len(kinds))],
        (np.r_[kind, kinds], np.r_[shares, [len(shares)] * len(kinds)]),
    )
    result = linprog(
        np.r_[np.zeros(len(shares)), 1],
        A_ub=coo_array(cells),
        b_ub=np.zeros(len(kinds)),
        A_eq=coo_array((np.ones(len(shares)), (operation, shares)), shape=(len(work), len(shares) + 1)),
        b_eq=np.ones(len(work)),
    )
    return _whole(np.maximum(-result.ineqlin.marginals, 0) / units if result.success else np.ones(len(units)))


def _whole(prices: NDArray[np.float64]) -> Ints:
    return np.rint(PRICE_STEPS * (prices / prices.max() if prices.any() else prices + 1)).astype(np.int64)
