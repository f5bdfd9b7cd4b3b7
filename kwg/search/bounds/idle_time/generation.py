"""Column generation over whole variants, each with its changeover and its duration.

For any prices, the durations of v variants add up to at least all prices less v times the most that one variant is
worth. So every finished pricing of all groups gives a line, and the linear program only serves to find good prices.
"""

import itertools
import math
from functools import partial

import numpy as np
from scipy.sparse import csc_array

from kwg.jit.arrays import Floats
from kwg.search.bounds.idle_time.pricing import SCALE, fill_set_ups, find_set_ups, new_pricing
from kwg.search.bounds.knowledge import Knowledge, Line, Steps
from kwg.search.bounds.needs import Needs
from kwg.search.bounds.patience import Patience
from kwg.search.bounds.tree import Sizes, new_tree
from kwg.search.covering import TOLERANCE

MARGIN = 1e-9  # of all prices, by which a line is lowered: a million times any rounding
CLOSE_ENOUGH = 0.001  # of the total time; it ends once no more is left to prove, and smaller gains are passed over
SMALL_GROUPS = 1, 2, 2, 3, 3, 4  # the most processes in the first pricings, which prove nothing but are quick
FULL_PRICINGS = 12  # at most; the first three bring nearly all
HEADROOM, SHRINKING = 0.5, 0.7  # a price may at first rise by half its surplus over the even load, and later by less

# For each process.
FOUND = 30  # set-ups that a pricing hands over
OFFERED, KEPT = 2, 6  # columns that are added at once, and that stay
SET_UP_SECONDS = 2e-6


def weigh_idle_time(needs: Needs, works: Floats, units: int, known: Knowledge, patience: Patience) -> Steps[None]:
    """Adds to `known.lines`. `works` is of whole forecasts, by process and item, and last for the whole plant."""
    unit = known.best_total / known.best_variants  # of time, so that all figures are near 1
    master = _Master(needs, works / unit, units, known.changeover / unit, patience)
    loads = master.works[:, -1] / units
    steps = np.maximum(np.diff(needs.matrix.indptr), 1)
    surplus = max(0.0, known.best_variants - loads.sum()) * steps / steps.sum()
    master.prices = loads + surplus
    headroom = HEADROOM * surplus
    for most in itertools.chain(SMALL_GROUPS, [len(works)] * FULL_PRICINGS):
        saving = (yield from master.price(most)) * unit
        total = float(master.prices.sum()) * unit
        if most >= len(works):
            known.lines.append(Line(math.floor(total * (1 - MARGIN)), math.ceil(saving + total * MARGIN)))
        hope = yield from master.solve(master.prices + headroom, known.variants)
        if most >= len(works) and hope * unit <= known.total * (1 + CLOSE_ENOUGH):
            return
        headroom = headroom * (SHRINKING if most > 1 else 1)


class _Master:
    """The master problem. A column is the fractions of the forecasts that one variant makes.

    A new column helps if it is worth more than `_wanted`.
    """

    def __init__(self, needs: Needs, works: Floats, units: int, changeover: float, patience: Patience) -> None:
        self.works = works
        self.prices = np.zeros(len(works))
        self._needs = needs
        self._units = units
        self._changeover = changeover
        self._patience = patience
        self._set_ups = np.zeros((0, works.shape[1] - 1), np.int64)
        self._columns = np.eye(len(works))
        self._costs = changeover + works[:, -1]
        self._wanted = changeover + CLOSE_ENOUGH / 2

    def price(self, most_processes: int) -> Steps[float]:
        """Looks at every set-up, keeps the good ones, and returns a worth that none exceeds."""
        prices = self.prices
        slots = self._needs.slots
        surplus = ((prices - self.works[:, -1] / self._units).clip(0) * SCALE).astype(np.int64) + 1
        order = np.argsort(-surplus, kind="stable")
        order = order[prices[order] > 0]
        tree = new_tree(self._needs.matrix[order], Sizes(slots, 1, slots, most_processes), surplus[order])
        pricing = new_pricing(
            prices[order],
            self.works[order],
            units=self._units,
            slots=slots,
            wanted=self._wanted,
            kept=FOUND * len(prices),
        )
        yield from self._patience.searching(tree, partial(find_set_ups, tree, pricing))
        self._set_ups = np.concatenate([self._set_ups, pricing.set_ups[pricing.worths > 0]])
        return float(pricing.status["best"][0])

    def solve(self, ceilings: Floats, variants: int) -> Steps[float]:
        """Finds prices below the ceilings that suit the known set-ups. Returns the total time that they promise."""
        processes = len(ceilings)
        cost = math.inf
        while (yield from self._add_columns()) or math.isinf(cost):
            count = np.concatenate([np.full(len(self._costs), 1 / variants), np.zeros(processes)])
            matrix = csc_array(np.vstack([np.vstack([self._columns, np.eye(processes)]).T, count]))
            costs = np.concatenate([self._costs, ceilings])
            solved = yield from self._patience.solving(matrix, costs)
            reduced_costs = np.where(solved.amounts > TOLERANCE, -math.inf, costs - matrix.T @ solved.duals)
            kept = np.argsort(reduced_costs[:-processes], kind="stable")[: KEPT * processes]
            self._columns = self._columns[kept]
            self._costs = self._costs[kept]
            self.prices = solved.duals[:-1].clip(0)
            self._wanted = max(0.0, self._changeover - solved.duals[-1] / variants) + CLOSE_ENOUGH / 2
            gain = cost - solved.cost
            cost = solved.cost
            if gain < cost * CLOSE_ENOUGH / 3:
                break
        return cost

    def _add_columns(self) -> Steps[bool]:
        """Adds the best variants of the known set-ups at the current prices. Returns False if none helps."""
        yield SET_UP_SECONDS * len(self._set_ups)
        prices = self.prices
        slots = self._needs.slots
        tree = new_tree(self._needs.matrix, Sizes(slots, 1, slots, 1), np.zeros(len(prices), np.int64))
        pricing = new_pricing(prices, self.works, units=self._units, slots=slots, wanted=self._wanted, kept=0)
        fractions = np.zeros((len(self._set_ups), len(prices)))
        worths = np.zeros(len(self._set_ups))
        fill_set_ups(tree, pricing, self._set_ups, fractions, worths)
        best = np.argsort(-worths, kind="stable")[: min(OFFERED * len(prices), int((worths > self._wanted).sum()))]
        columns = fractions[best].clip(0, 1)
        self._columns = np.concatenate([self._columns, columns])
        self._costs = np.concatenate([self._costs, self._changeover + (columns @ prices - worths[best]).clip(0)])
        return len(best) > 0
