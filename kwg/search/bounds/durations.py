"""A lower bound on the sum of the variants' durations."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from kwg.arithmetic import ceil_div
from kwg.search.forms.problem import Problem
from kwg.search.linear_program import LinearProgram

# An anchor is a process whose routing nearly fills the plant, and a mode a class of the variants that make it.
MOST_ANCHORS = 3  # the heaviest; each adds a column for every mode and process, and lighter ones lift the bound little
MOST_SPARE = 4  # a process that leaves more slots than this constrains a variant too little
HEAVIEST = 3  # operations of an anchor whose units a mode counts exactly; each one more multiplies the modes
LIMITED = 2 * HEAVIEST  # operations of an anchor that get a row of their own; light ones seldom bind
MOST_COLUMNS = 3000  # of the linear program, which is solved whatever the time limit
MOST_STEPS = 10 * MOST_COLUMNS  # of a plant for which stating it is still quick
MARGIN = 1e-5  # is taken off its value: far above the solver's tolerances, so that rounding cannot lift the bound

WorkByOperation = dict[int, float]  # of a whole forecast, by operation, the heaviest first


class _Mode(NamedTuple):
    """A mode is a class of variants that make one anchor.

    Each operation of the anchor is on at most `units_of` units there, and other operations have the `open_slots`.
    """

    key: tuple[int, ...]
    units_of: dict[int, int]
    open_slots: int
    spare: int


def least_durations(problem: Problem) -> int:
    """Takes the best bound, and rounds it up to what a load can be: a multiple of the times' common divisor."""
    durations = max(problem.whole_mean_load, int(problem.steps["time"].max(initial=0)))
    if durations == 0:
        return 0
    grain = int(np.gcd.reduce(problem.steps["time"]))
    return ceil_div(max(durations, _crowded_durations(problem)), grain) * grain


def _crowded_durations(problem: Problem) -> int:
    """Sees that a long routing leaves its heavy operations few slots.

    Such a process is an anchor. A variant's mode is the first anchor in it, and how it spends the spare slots.
    Variants of one mode obey the same linear limits, and so does their sum: a linear program shares the forecasts
    among the modes.
    """
    scale = problem.mean_load
    slots = problem.unit_slots.tolist()
    crowding = np.flatnonzero(problem.processes["steps"] >= max(1, sum(slots) - MOST_SPARE)).tolist()
    if not crowding or len(slots) == 1 or len(problem.steps) > MOST_STEPS:
        return 0
    program = LinearProgram()
    others = _works(problem, scale)
    for anchor in sorted(crowding, key=lambda p: -sum(others[p].values()))[:MOST_ANCHORS]:
        modes = list(_modes(anchor, others[anchor], sum(slots) - len(others[anchor])))
        if len(program.columns) + len(modes) * len(others) <= MOST_COLUMNS:
            for mode in modes:
                fitting = {p: w for p, w in others.items() if len(w.keys() - mode.units_of.keys()) <= mode.open_slots}
                _limit_operations(program, mode, fitting, len(slots))
                _limit_pairing(program, mode, fitting, slots)
            del others[anchor]
    _limit_operations(program, _Mode((), {}, 0, 0), others, len(slots))
    solution = program.solve(math.inf) or {}
    return int(sum(value for key, value in solution.items() if key[0] == "duration") * scale * (1 - MARGIN))


def _works(problem: Problem, scale: float) -> dict[int, WorkByOperation]:
    forecasts = problem.processes["forecast"].tolist()
    works: dict[int, WorkByOperation] = {process: {} for process in range(len(forecasts))}
    for process, operation, count, time, _ in sorted(problem.steps.tolist(), key=lambda step: -step[2] * step[3]):
        works[process][operation] = forecasts[process] * count * time / scale
    return works


def _modes(anchor: int, work: WorkByOperation, spare: int) -> Iterator[_Mode]:
    """Lists the ways to spend the spare slots. Each goes to one of the heaviest operations, or is open (-1) to any."""
    heaviest = list(work)[:HEAVIEST]
    for spent in combinations_with_replacement([*heaviest, -1], spare):
        extra = Counter(spent)
        units_of = {operation: 1 + extra[operation if operation in heaviest else -1] for operation in work}
        yield _Mode((anchor, *spent), units_of, extra[-1], spare)


def _limit_operations(program: LinearProgram, mode: _Mode, works: dict[int, WorkByOperation], units: int) -> None:
    """States that all work fits on all units, and that a heavy operation's work fits on the units that hold it."""
    limited = dict(list(mode.units_of.items())[:LIMITED])
    program.put(("units", mode.key), ("duration", mode.key), -units)
    for operation, count in limited.items():
        program.put(("operation", mode.key, operation), ("duration", mode.key), -count)
    for process, work in works.items():
        program.put(("forecast", process), ("plan", mode.key, process), -1)
        program.put(("units", mode.key), ("plan", mode.key, process), sum(work.values()))
        for operation in work.keys() & limited.keys():
            program.put(("operation", mode.key, operation), ("plan", mode.key, process), work[operation])


def _limit_pairing(program: LinearProgram, mode: _Mode, works: dict[int, WorkByOperation], slots: list[int]) -> None:
    """States that if the heavy operations cannot reach every unit, the units left over hold only a few light ones."""
    for left_over in (1, 2):
        count = len(slots) - left_over - mode.spare
        if count < 1:
            continue
        heavy = set(list(mode.units_of)[:count])
        row = ("pairing", mode.key, left_over)
        program.put(row, ("duration", mode.key), left_over - len(slots))
        for process, work in works.items():
            elsewhere = [load for operation, load in work.items() if operation not in heavy][: sum(slots[:left_over])]
            program.put(row, ("plan", mode.key, process), sum(work.values()) - sum(elsewhere))
