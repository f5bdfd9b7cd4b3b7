"""A plain section's demands: the work Zo(o) of each operation that its plans need."""

from typing import NamedTuple

import numpy as np

from kwg.jit.arrays import Ints, Structs, struct_type
from kwg.jit.compiler import inner
from kwg.jit.records import by_reference
from kwg.search.annealing.state import SearchState
from kwg.search.forms.problem import Problem, steps_of

DEMAND = struct_type("operation grains work times")  # times: the sum of the times of its steps


@by_reference
class Demands(NamedTuple):
    """Each section has a row, and so has each side of the move under way. A rejected move thus has none to undo."""

    rows: Structs  # each by falling work
    counts: Ints  # by row, how many of its entries count


def new_demands(sections: int, most_operations: int) -> Demands:
    return Demands(np.zeros((sections + 2, most_operations), DEMAND), np.zeros(sections + 2, np.int64))


@inner
def row_of_side(state: SearchState, side: int) -> int:
    return len(state.sections) + side


@inner
def copy_row(demands: Demands, source: int, target: int) -> None:
    demands.counts[target] = demands.counts[source]
    for at in range(demands.counts[source]):
        demands.rows[target, at] = demands.rows[source, at]


@inner
def add_demands(problem: Problem, demands: Demands, row: int, process: int, pieces: int, arrival: int) -> None:
    """Adds the work of some pieces to a row. `arrival` is 1 if their process is new there, and -1 if it has left."""
    for number in steps_of(problem, process):
        step = problem.steps[number]
        at = 0
        while at < demands.counts[row] and demands.rows[row, at].operation != step.operation:
            at += 1
        demand = demands.rows[row, at]
        if at == demands.counts[row]:
            demands.counts[row] += 1
            demand.operation = step.operation
            demand.grains = demand.work = demand.times = 0
        demand.grains += pieces * step.grains
        demand.work += pieces * step.count * step.time
        demand.times += arrival * step.time


@inner
def sort_demands(state: SearchState, demands: Demands, row: int, section: int) -> None:
    """Drops what a section no longer needs and sorts the rest, so that equal sections reach the balancer alike."""
    rows = demands.rows
    kept = 0
    for at in range(demands.counts[row]):
        demand = rows[row, at]
        operation = demand.operation
        if not state.uses[section, operation]:
            continue
        grains = demand.grains
        work = demand.work
        times = demand.times
        place = kept
        while place and (rows[row, place - 1].work, operation) < (work, rows[row, place - 1].operation):
            rows[row, place] = rows[row, place - 1]
            place -= 1
        demand = rows[row, place]
        demand.operation = operation
        demand.grains = grains
        demand.work = work
        demand.times = times
        kept += 1
    demands.counts[row] = kept
