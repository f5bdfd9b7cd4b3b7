"""A lower bound that counts set-ups: a unit with a part of an operation is charged that part of its fixtures.

A fixture is busy if it has more work than one unit can do. It has to be on several, and may be charged whole on each.
"""

from bisect import bisect_left
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kwg.arithmetic import ceil_div
from kwg.balancing.shop.bounds import MOST_COLUMNS, least_load, least_load_at
from kwg.balancing.tools import Fixtures
from kwg.jit.arrays import Floats, Ints
from kwg.model import limits

FINEST = 10**6  # parts of a tick, in which a fixture's time is divided, unless sums would then overflow
MOST_ROWS = 8000  # of the linear program that divides it, which then takes well under a second


class _BusyFixture(NamedTuple):
    work: int  # of the operations that need it, each on its fastest unit
    units: Ints  # that can do any of them
    costs: Ints  # on those

    def units_needed(self, load: int) -> int:
        """Counts the units that have to have it if none may have more than this load."""
        capacities = accumulate(load - cost for cost in sorted(self.costs.tolist()))
        return next((units for units, capacity in enumerate(capacities, 1) if capacity >= self.work), len(self.units))

    def least_price(self, load: int, prices: Ints) -> int:
        priced = self.costs.astype(object) * prices[self.units].astype(object)
        return int(sum(sorted(priced)[: self.units_needed(load)]))


def least_load_with_set_ups(work: Ints, factors: Ints, fixtures: Fixtures) -> tuple[int, Ints]:
    """Returns what `least_load` does, for `factors` and prices by unit."""
    load, prices = _charged_in_parts(work, factors, fixtures)
    if not (busy := _busy_fixtures(work, factors, fixtures, load)):
        return load, prices
    at_hand = fixtures.at_hand.copy()
    at_hand[list(busy)] = True
    rest, its_prices = _charged_in_parts(work, factors, fixtures._replace(at_hand=at_hand))

    def least(load: int) -> int:
        """Returns a bound for loadings that stay within this load."""
        return rest + sum(fixture.least_price(load, its_prices) for fixture in busy.values()) // int(its_prices.sum())

    return load + bisect_left(range(load, least(load)), True, key=lambda higher: higher >= least(higher)), prices


def _busy_fixtures(work: Ints, factors: Ints, fixtures: Fixtures, load: int) -> dict[int, _BusyFixture]:
    fastest = (work * factors.min(axis=1, where=factors > 0, initial=factors.max())).tolist()
    costs = fixtures.costs
    cheapest = costs.min(axis=1).tolist()
    busy = {}
    for fixture, operations in enumerate(fixtures.needed_by()):
        its_work = sum(fastest[operation] for operation in operations)
        if its_work + cheapest[fixture] > load and operations:
            units = np.flatnonzero(factors[operations].any(axis=0))
            busy[fixture] = _BusyFixture(its_work, units, costs[fixture, units])
    return busy


def _charged_in_parts(work: Ints, factors: Ints, fixtures: Fixtures) -> tuple[int, Ints]:
    """However a fixture's time on a unit is divided among the operations that need it, none is charged too much."""
    columns, kind_of, units = np.unique(
        np.vstack([factors, fixtures.costs]), axis=1, return_inverse=True, return_counts=True
    )
    factors, costs = np.split(columns, [len(factors)])
    needs = np.array([(o, fixture) for o, its in enumerate(fixtures.needed) for fixture in its], np.int64)
    needs = needs.reshape(-1, 2)
    operations, needed = needs.T
    weights = (factors[operations] > 0) * (_weights(work[:, None] * factors, factors > 0, costs, needs, units) + 1e-9)
    totals = np.zeros(costs.shape)
    np.add.at(totals, needed, weights)
    most = (work[:, None] * factors).max(axis=1).sum(dtype=float) + costs.sum(dtype=float)
    fine = int(max(1, min(FINEST, limits.TICKS / max(most, 1))))
    parts = np.floor(fine * weights / np.maximum(totals[needed], 1e-9)).astype(np.int64)
    times = fine * work[:, None] * factors
    np.add.at(times, operations, parts * costs[needed])
    times = times[times.any(axis=1) & ((times > 0) == (factors > 0)).all(axis=1)]  # else it can be had for nothing
    sizes = np.gcd.reduce(times, axis=1)
    load, prices = least_load(sizes, times // sizes[:, None], units)
    if np.count_nonzero(times) > MOST_COLUMNS:  # the prices of the work alone may then be better
        by_work = least_load(work, factors, units)[1]
        if (other := least_load_at(by_work, np.ones(len(times), np.int64), times, units)) > load:
            load, prices = other, by_work
    return int(ceil_div(load, fine)), prices[kind_of.ravel()]


def _weights(work: Ints, able: NDArray[np.bool_], costs: Ints, needs: Ints, units: Ints) -> Floats:
    """Returns the best division, by need and kind, as duals. They are 0 where an equal one has to do.

    A column is the part that a kind has of an operation or of a fixture, or the load.
    """
    from scipy.optimize import linprog  # here, since it would slow every worker for plain sections
    from scipy.sparse import coo_array, vstack

    weights = np.zeros((len(needs), len(units)))
    need, its_kind = np.nonzero(able[needs[:, 0]] & (costs[needs[:, 1]] > 0))
    if len(units) == 1 or len(needs) == len(costs) or not 0 < len(need) <= MOST_ROWS or able.sum() > MOST_ROWS:
        return weights
    times = np.vstack([work, costs]) / units
    is_column = np.vstack([able, np.zeros(costs.shape, np.bool_)])
    is_column[len(work) + needs[need, 1], its_kind] = True
    row, kind = np.nonzero(is_column)
    column = is_column.cumsum().reshape(is_column.shape) - 1
    parts = np.arange(len(row))
    width = len(parts) + 1
    loads = coo_array((times[row, kind] / times.max(), (kind, parts)), shape=(len(units), width)).tolil()
    loads[:, -1] = -1
    pairs = np.r_[column[needs[need, 0], its_kind], column[len(work) + needs[need, 1], its_kind]]
    rows = np.arange(len(need))
    held = coo_array((np.repeat([1, -1], len(need)), (np.r_[rows, rows], pairs)), shape=(len(need), width))
    is_work = row < len(work)
    wholes = coo_array((np.ones(is_work.sum()), (row[is_work], parts[is_work])), shape=(len(work), width))
    result = linprog(
        np.r_[np.zeros(len(parts)), 1],
        A_ub=vstack([held, loads]),
        b_ub=np.zeros(len(need) + len(units)),
        A_eq=wholes,
        b_eq=able.any(axis=1).astype(float),
    )
    if result.success:
        weights[need, its_kind] = np.maximum(-result.ineqlin.marginals[: len(need)], 0)
    return weights
