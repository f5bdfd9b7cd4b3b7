"""The linear program behind both the crossover and the bound on variants: columns that cover every process."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csc_array

from kwg.jit.arrays import Floats

TOLERANCE = 1e-6  # well above the solver's own
LEAST_SECONDS, SECONDS_PER_CELL = 0.003, 1.5e-8  # the latter for each row and each entry of the matrix


class Relaxation(NamedTuple):
    cost: float
    amounts: Floats  # by column
    duals: Floats  # by row


def relaxation(matrix: csc_array, costs: Floats, seconds: float, *, exactly: bool) -> Relaxation | None:
    """Covers each row at least once, or `exactly` once, with any fractions of columns. None if time ran out.

    The interior point method is several times quicker on these than the simplex, and presolving finds nothing.
    """
    if seconds <= 0:
        return None
    ones = np.ones(matrix.shape[0])
    scale = float(np.abs(costs).max()) or 1.0
    rows = {"A_eq": matrix, "b_eq": ones} if exactly else {"A_ub": -matrix, "b_ub": -ones}
    result = linprog(costs / scale, **rows, method="highs-ipm", options={"time_limit": seconds, "presolve": False})
    if not result.success:
        return None
    duals = result.eqlin.marginals if exactly else -result.ineqlin.marginals
    return Relaxation(result.fun * scale, result.x, duals * scale)


def seconds_for(matrix: csc_array) -> float:
    """Estimates how long `relaxation` takes."""
    return LEAST_SECONDS + SECONDS_PER_CELL * float(matrix.shape[0] * matrix.nnz)
