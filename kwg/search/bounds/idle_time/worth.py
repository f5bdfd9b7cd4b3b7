"""What one variant can be worth, given on how many units each item is set up.

It makes a fraction x of each forecast and lasts T. An item's work is at most T for each of its units, and all work at
most T for each unit of the plant. Its worth is the largest sum of x times the prices, less T: a small linear program,
of which there are millions. Our own simplex method solves its dual, and only its weights are trusted:
whatever they are, they give a bound.
"""

from typing import NamedTuple

import numpy as np

from kwg.jit.arrays import Floats, Ints, Structs, struct_type
from kwg.jit.compiler import inner
from kwg.jit.records import by_reference
from kwg.search.simplex import LEAST_PIVOT, PIVOTS_PER_ROW, pivot, steepest_column

SHAPE = struct_type("processes items")


@by_reference
class Program(NamedTuple):
    """The linear program of one variant. The last of its items is the whole plant."""

    shape: Structs  # just one
    prices: Floats  # by process
    works: Floats  # by process and item
    units: Ints  # by item
    tableau: Floats  # a row for each process, for the duration and for the objective
    basis: Ints  # by row


def new_program(processes: int, items: int) -> Program:
    return Program(
        np.zeros(1, SHAPE),
        np.zeros(processes),
        np.zeros((processes, items + 1)),
        np.zeros(items + 1, np.int64),
        np.zeros((processes + 2, items + 2 * processes + 3)),
        np.zeros(processes + 1, np.int64),
    )


@inner
def worth(program: Program, enough: float) -> float:
    """Returns an upper bound on the variant's worth. It is the worth itself unless that is below `enough`."""
    rows = program.shape[0].processes + 1
    tableau = program.tableau
    last = _fill_tableau(program)
    for _ in range(PIVOTS_PER_ROW * rows):
        entering = steepest_column(tableau, rows, last)
        if tableau[rows, entering] > -LEAST_PIVOT or -tableau[rows, last] < enough:
            break
        leaving = pivot(tableau, rows, last, entering)
        if leaving < 0:
            break
        program.basis[leaving] = entering
    return _worth_at_weights(program, last)


@inner
def fraction(program: Program, process: int) -> float:
    """Returns the fraction x of a process's forecast, once `worth` has solved the program to the end."""
    shape = program.shape[0]
    return float(program.tableau[shape.processes + 1, shape.items + process])


@inner
def _fill_tableau(program: Program) -> int:
    """Writes the first tableau, and returns the column of its right-hand sides.

    Before that come columns for the items' weights, for each process's surplus, and for the rows' slacks.
    """
    processes = program.shape[0].processes
    items = program.shape[0].items
    tableau = program.tableau
    last = items + 2 * processes + 1
    objective = processes + 1
    for row in range(objective + 1):
        for column in range(last + 1):
            tableau[row, column] = 0.0
    for process in range(processes):
        for item in range(items):
            tableau[process, item] = program.works[process, item]
            tableau[objective, item] -= program.works[process, item]
        tableau[process, items + process] = -1.0
        tableau[objective, items + process] = 1.0
        tableau[process, last] = program.prices[process]
        tableau[objective, last] -= program.prices[process]
    for item in range(items):
        tableau[processes, item] = program.units[item]
    tableau[processes, last] = 1.0
    for row in range(objective):
        program.basis[row] = items + processes + row
        tableau[row, program.basis[row]] = 1.0
    return int(last)


@inner
def _worth_at_weights(program: Program, last: int) -> float:
    """Bounds the worth by the current weights. If their units add up to at most 1, T is at least the weighted work."""
    processes = program.shape[0].processes
    items = program.shape[0].items
    tableau = program.tableau
    units = 0.0
    total = 0.0
    for row in range(processes + 1):
        if program.basis[row] < items:
            units += max(0.0, tableau[row, last]) * program.units[program.basis[row]]
    for process in range(processes):
        work = 0.0
        for row in range(processes + 1):
            if program.basis[row] < items:
                work += max(0.0, tableau[row, last]) * program.works[process, program.basis[row]]
        total += max(0.0, program.prices[process] - work / max(1.0, units))
    return total
