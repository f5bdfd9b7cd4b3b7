"""What one variant can be worth, given on how many units each item is set up.

It makes a fraction x of each forecast and lasts T. An item's work is at most T for each of its units, and all work at
most T for each unit of the plant. Its worth is the largest sum of x times the prices, less T: a small linear program,
of which there are millions. So this is a simplex method of our own, on the dual, and only its weights are trusted:
whatever they are, they give a bound.
"""

from typing import NamedTuple

import numpy as np

from kwg.jit.arrays import Floats, Ints, Structs, struct_type
from kwg.jit.compiler import inner

SHAPE = struct_type("processes items")
LEAST_PIVOT = 1e-9  # smaller entries are rounding
PIVOTS_PER_ROW = 8  # at most, lest it cycle; two are usual


class Variant(NamedTuple):
    """The last of its items is the whole plant."""

    shape: Structs  # just one
    prices: Floats  # by process
    works: Floats  # by process and item
    units: Ints  # by item
    tableau: Floats  # a row for each process, for the duration and for the objective
    basis: Ints  # by row


def new_variant(processes: int, items: int) -> Variant:
    return Variant(
        np.zeros(1, SHAPE),
        np.zeros(processes),
        np.zeros((processes, items + 1)),
        np.zeros(items + 1, np.int64),
        np.zeros((processes + 2, items + 2 * processes + 3)),
        np.zeros(processes + 1, np.int64),
    )


@inner
def worth(variant: Variant, enough: float) -> float:
    """An upper bound on it, and the least one unless that is below `enough`."""
    rows, tableau = variant.shape[0].processes + 1, variant.tableau
    last = _fill_tableau(variant)
    for _ in range(PIVOTS_PER_ROW * rows):
        entering = 0
        for column in range(last):
            entering = column if tableau[rows, column] < tableau[rows, entering] else entering
        if tableau[rows, entering] > -LEAST_PIVOT or -tableau[rows, last] < enough:
            break
        if not _pivot(variant, entering, last):
            break
    return _worth_at_weights(variant, last)


@inner
def fraction(variant: Variant, process: int) -> float:
    """Its x, once `worth` has gone all the way."""
    shape = variant.shape[0]
    return float(variant.tableau[shape.processes + 1, shape.items + process])


@inner
def _fill_tableau(variant: Variant) -> int:
    """Columns: the items' weights, each process's surplus, the rows' slacks. Returns that of the right-hand sides."""
    processes, items, tableau = variant.shape[0].processes, variant.shape[0].items, variant.tableau
    last, objective = items + 2 * processes + 1, processes + 1
    for row in range(objective + 1):
        for column in range(last + 1):
            tableau[row, column] = 0.0
    for process in range(processes):
        for item in range(items):
            tableau[process, item] = variant.works[process, item]
            tableau[objective, item] -= variant.works[process, item]
        tableau[process, items + process], tableau[objective, items + process] = -1.0, 1.0
        tableau[process, last] = variant.prices[process]
        tableau[objective, last] -= variant.prices[process]
    for item in range(items):
        tableau[processes, item] = variant.units[item]
    tableau[processes, last] = 1.0
    for row in range(objective):
        variant.basis[row] = items + processes + row
        tableau[row, variant.basis[row]] = 1.0
    return int(last)


@inner
def _pivot(variant: Variant, entering: int, last: int) -> bool:
    rows, tableau, leaving, least = variant.shape[0].processes + 1, variant.tableau, -1, np.inf
    for row in range(rows):
        if tableau[row, entering] > LEAST_PIVOT and tableau[row, last] < least * tableau[row, entering]:
            leaving, least = row, tableau[row, last] / tableau[row, entering]
    if leaving < 0:
        return False
    variant.basis[leaving], scale = entering, 1 / tableau[leaving, entering]
    for column in range(last + 1):
        tableau[leaving, column] *= scale
    for row in range(rows + 1):
        factor = tableau[row, entering]
        if row != leaving and factor != 0:
            for column in range(last + 1):
                tableau[row, column] -= factor * tableau[leaving, column]
    return True


@inner
def _worth_at_weights(variant: Variant, last: int) -> float:
    """With weights whose units add up to at most 1, T is at least the weighted work."""
    processes, items, tableau = variant.shape[0].processes, variant.shape[0].items, variant.tableau
    units, total = 0.0, 0.0
    for row in range(processes + 1):
        if variant.basis[row] < items:
            units += max(0.0, tableau[row, last]) * variant.units[variant.basis[row]]
    for process in range(processes):
        work = 0.0
        for row in range(processes + 1):
            if variant.basis[row] < items:
                work += max(0.0, tableau[row, last]) * variant.works[process, variant.basis[row]]
        total += max(0.0, variant.prices[process] - work / max(1.0, units))
    return total
