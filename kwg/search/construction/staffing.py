"""How many sections a variant is given, and which units each gets."""

import math
import statistics

import numpy as np

from kwg.arithmetic import ceil_div
from kwg.jit.arrays import Ints
from kwg.search.forms.problem import Problem

MOST_UNIT_SET_UPS = 20_000  # variants times units; a larger schedule is slow to build, let alone to search


def fewest_sections(problem: Problem) -> int:
    """Returns the fewest that use every unit, or more where the limit on processes would else make a vast schedule."""
    more = len(problem.processes) // problem.section_processes * problem.units // MOST_UNIT_SET_UPS
    return max(ceil_div(problem.units, problem.section_units), more and min(more, _routings_held(problem)))


def most_sections(problem: Problem) -> int:
    """Returns the most that can be of use. Among more, two could be joined, and that makes no best plan longer."""
    if _limits_processes(problem):
        return problem.units
    over_half = problem.section_units // 2 + 1
    return max(1, 2 + (problem.units - problem.section_units - 1) // over_half)


def likely_sections(problem: Problem) -> int:
    """Returns the most that the search starts with. Only a mutation forms more."""
    return max(fewest_sections(problem), min(most_sections(problem), _routings_held(problem)))


def room_for_sections(problem: Problem) -> int:
    """Returns how many a new genome has room for. The annealing opens further ones well only to hold processes."""
    return likely_sections(problem) if _limits_processes(problem) else fewest_sections(problem)


def _limits_processes(problem: Problem) -> bool:
    return problem.section_processes < len(problem.processes)


def deal_units(problem: Problem, sections: int, sections_per_variant: int) -> Ints:
    """Deals the units evenly to so many sections. The first gets the roomiest if a process would not fit otherwise."""
    longest = problem.processes["steps"].max()
    slots = problem.unit_slots
    owner = np.arange(problem.units) % sections
    if slots[owner == 0].sum() < longest:
        first = max(int(np.searchsorted(slots.cumsum(), longest)) + 1, int((owner == 0).sum()))
        owner = np.concatenate([np.zeros(first, int), 1 + np.arange(problem.units - first) % (sections - 1)])
    unit_counts = np.zeros((sections_per_variant, len(problem.kinds)), np.int64)
    np.add.at(unit_counts, (owner, problem.unit_kinds), 1)
    return unit_counts


def _routings_held(problem: Problem) -> int:
    """Estimates how many sections of one process each the plant can hold at once."""
    tools = statistics.fmean(map(len, problem.process_tools))
    routings = math.ceil(problem.unit_slots.sum() / max(1.0, tools)) + 1
    return min(problem.units, len(problem.processes), routings)
