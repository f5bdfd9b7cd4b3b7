"""The steps of the simplex method, for linear programs that are tiny and that kernels solve by the million.

A library's call alone takes a thousand times as long as one of these programs. The tableau has so many `rows` of
constraints and then the objective's. Its column `last` holds the right-hand sides.
"""

import math

from kwg.jit.arrays import Floats
from kwg.jit.compiler import inlined

LEAST_PIVOT = 1e-9  # smaller entries are rounding
PIVOTS_PER_ROW = 8  # at most, lest it cycle; two are usual


@inlined
def steepest_column(tableau: Floats, rows: int, last: int) -> int:
    """Returns the column with the lowest entry in the objective's row. Unless that is negative, it is optimal."""
    steepest = 0
    for column in range(last):
        steepest = column if tableau[rows, column] < tableau[rows, steepest] else steepest
    return steepest


@inlined
def pivot(tableau: Floats, rows: int, last: int, entering: int) -> int:
    """Takes a column into the basis, and returns its row. If nothing bounds it, returns -1 and changes nothing."""
    leaving = -1
    least = math.inf
    for row in range(rows):
        if tableau[row, entering] > LEAST_PIVOT and tableau[row, last] < least * tableau[row, entering]:
            leaving = row
            least = tableau[row, last] / tableau[row, entering]
    if leaving < 0:
        return leaving
    scale = 1 / tableau[leaving, entering]
    for column in range(last + 1):
        tableau[leaving, column] *= scale
    for row in range(rows + 1):
        factor = tableau[row, entering]
        if row != leaving and factor != 0:
            for column in range(last + 1):
                tableau[row, column] -= factor * tableau[leaving, column]
    return leaving
