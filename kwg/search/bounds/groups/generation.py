"""Column generation for the fewest variants, after Crama and Oerlemans.

Only a finished exact pricing proves anything, in whole numbers and whatever its prices. The linear program and the
greedy pricing serve to find good ones.
"""

import math

import numpy as np

from kwg.jit.arrays import Ints
from kwg.search.bounds.groups.master import RATE, Master
from kwg.search.bounds.knowledge import Knowledge, Steps
from kwg.search.covering import TOLERANCE

SMOOTHING = 0.8, 0.5, 0.0  # the weights of the best prices so far beside new duals, which swing widely (Wentges)


def prove_variants(master: Master, known: Knowledge) -> Steps[None]:
    """Raises `known.variants` to the value of the linear program, rounded up."""
    # Prices by the length of the routing come first, so that where pricing is out of reach no time goes on the rest.
    best = np.maximum(np.diff(master.needs.matrix.indptr), 1).astype(np.int64) * RATE
    rate = yield from _prove(master, known, best, known.variants + 1)
    best = (best * (RATE / rate)).astype(np.int64)
    promise = 0.0
    while known.variants < known.fewest_reached:
        solution = yield from master.solve()
        if (hope := math.ceil(solution.variants - TOLERANCE)) <= known.variants:
            return
        for weight in SMOOTHING:
            prices = (weight * best + (1 - weight) * solution.prices).astype(np.int64)
            rate_met = yield from master.price_greedily(prices)
            variants = int(prices.sum()) / (rate_met or RATE) / master.needs.slots
            if variants > promise or not (rate_met or weight):
                best = prices
                promise = variants
        if (hope := min(hope, math.ceil(promise - TOLERANCE))) > known.variants:
            aim = (known.variants + hope + 1) // 2  # half way, as a lower aim is far quicker to prove
            rate = yield from _prove(master, known, best, aim)
            promise = promise if known.variants >= aim else int(best.sum()) / rate / master.needs.slots
        elif not rate_met:
            return  # the hope rested on rounding


def _prove(master: Master, known: Knowledge, prices: Ints, aim: int) -> Steps[int]:
    rate = yield from master.price_exactly(prices, aim)
    known.variants = max(known.variants, master.variants_at(prices, rate))
    return rate
