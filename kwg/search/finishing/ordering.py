"""Orders the variants and chooses among equal units so that few set-ups change. The total time is the same.

Where set-ups take time, the search has decided both. Where orders have dates, it has decided the order.
"""

from itertools import combinations

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array

from kwg.jit.arrays import Ints
from kwg.model.changes import matched_variants
from kwg.search.forms.balanced import BalancedSection, Schedule
from kwg.search.forms.changes import lines_in
from kwg.search.forms.problem import Earlier, Problem

MOST_CELLS = 20_000_000  # of all assignment problems together: about half a second
OVERHEAD_UNITS = 150  # setting one up costs about as much as so many more units would
MOST_PAIRS = 1000  # of variants that are compared unit by unit; more are compared by their operations, which is quick
PAIR_UNITS = 50  # with more units a pair counts as several, by the square

Position = tuple[int, int]  # the index of a section in its variant, and of a unit in that section
Arranged = tuple[list[BalancedSection], list[Position]]  # a variant, and the position of each unit, by kind


def arrange(problem: Problem, schedule: Schedule) -> list[Arranged]:
    """Returns the variants in their order, each with the position that every unit takes in it."""
    if problem.earlier and not problem.order_matters:
        schedule = _in_earlier_order(problem.earlier, schedule)
    positions = [_positions(variant) for variant in schedule]
    if problem.fixtures or problem.earlier or len(schedule) * (problem.units + OVERHEAD_UNITS) ** 2 > MOST_CELLS:
        return list(zip(schedule, positions, strict=True))
    set_ups = [
        _set_ups(problem, variant, its_positions) for variant, its_positions in zip(schedule, positions, strict=True)
    ]
    arranged = []
    before = None
    for v in range(len(schedule)) if problem.is_dated else _order(problem, set_ups):
        chosen = np.arange(problem.units) if before is None else _match(problem, before, set_ups[v])[1]
        arranged.append((schedule[v], [positions[v][row] for row in chosen]))
        before = set_ups[v][chosen]
    return arranged


def _in_earlier_order(earlier: Earlier, schedule: Schedule) -> Schedule:
    """Each variant keeps its number if there still is one so high. The others take the numbers that are left."""
    matched = matched_variants(earlier.lines, lines_in(schedule))
    staying = {before: now for now, before in enumerate(matched) if before is not None and before < len(schedule)}
    others = iter(now for now in range(len(schedule)) if now not in staying.values())
    return [schedule[staying[number] if number in staying else next(others)] for number in range(len(schedule))]


def _positions(variant: list[BalancedSection]) -> list[Position]:
    by_kind = ((kind, s, unit) for s, section in enumerate(variant) for unit, kind in enumerate(section.kinds))
    return [(s, unit) for _, s, unit in sorted(by_kind)]


def _set_ups(problem: Problem, variant: list[BalancedSection], positions: list[Position]) -> csr_array:
    """Makes a matrix of positions by tools, with 1 where the tool is held. In a plain plant they are the operations."""
    operations = problem.steps["operation"]
    cells = {(row, operations[step]) for row, (s, unit) in enumerate(positions) for step in variant[s].work[unit]}
    if problem.shop:
        cells = {(row, tool) for row, operation in cells for tool in problem.shop.tools[operation]}
    rows, columns = np.array(sorted(cells), int).reshape(-1, 2).T
    width = problem.shop.tool_count if problem.shop else len(problem.operations)
    return csr_array((np.ones(len(rows)), (rows, columns)), shape=(len(positions), max(1, width)))


def _match(problem: Problem, before: csr_array, after: csr_array) -> tuple[float, Ints]:
    """Matches equal units between two variants. Returns the set-ups that are kept, and for each row its next row."""
    kinds = problem.unit_kinds
    kept = np.where(kinds[:, None] == kinds, (before @ after.T).toarray(), -np.inf)
    rows, columns = linear_sum_assignment(kept, maximize=True)
    return float(kept[rows, columns].sum()), columns


def _order(problem: Problem, set_ups: list[csr_array]) -> list[int]:
    count = len(set_ups)
    if count <= 2:
        return list(range(count))
    if problem.units > 1 and count * count * max(1, problem.units / PAIR_UNITS) ** 2 <= 2 * MOST_PAIRS:
        kept = np.zeros((count, count))
        for a, b in combinations(range(count), 2):
            kept[a, b] = kept[b, a] = _match(problem, set_ups[a], set_ups[b])[0]
    else:
        held = csr_array(np.array([set_up.sum(axis=0) > 0 for set_up in set_ups], float))
        kept = (held @ held.T).toarray()
    return _heavy_path(kept)


def _heavy_path(weights: np.ndarray) -> list[int]:
    """Finds a heavy path through all nodes, by 2-opt on a tour through one more node of no weight."""
    count = len(weights)
    weights = np.pad(weights, (0, 1))
    tour = np.array([count, *range(count), count])
    improved = True
    while improved:
        improved = False
        for first in range(1, count):
            ends = tour[first + 1 : -1]
            afters = tour[first + 2 :]
            gains = weights[tour[first - 1], ends] + weights[tour[first], afters] - weights[ends, afters]
            if gains.max() > weights[tour[first - 1], tour[first]]:
                last = first + 1 + gains.argmax()
                tour[first : last + 1] = tour[first : last + 1][::-1].copy()
                improved = True
    return [int(node) for node in tour[1:-1]]
