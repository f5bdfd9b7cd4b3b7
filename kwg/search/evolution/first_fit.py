"""Forms sections from nothing: deals the units out to them, and fills each with the most alike processes."""

import math
import random
import statistics

import numpy as np

from kwg.arithmetic import ceil_div
from kwg.jit.arrays import Ints
from kwg.search.evolution.genome import Genome
from kwg.search.problem import SECTION_PLAN, Problem

MOST_UNIT_SET_UPS = 20_000  # variants times units; a larger schedule is slow to build, let alone to search


def fewest_sections(problem: Problem) -> int:
    """In one variant that uses every unit; more where the limit on processes would else make a vast schedule."""
    more = len(problem.processes) // problem.section_processes * problem.units // MOST_UNIT_SET_UPS
    return max(ceil_div(problem.units, problem.section_units), more and min(more, _routings_held(problem)))


def most_sections(problem: Problem) -> int:
    """That are worth having in one variant. Only the limit on processes makes more than the fewest pay."""
    if problem.section_processes >= len(problem.processes):
        return fewest_sections(problem)
    return max(fewest_sections(problem), _routings_held(problem))


def _routings_held(problem: Problem) -> int:
    """About how many sections of one process the plant can hold at once."""
    slots = float(problem.kinds["slots"] @ problem.kinds["units"])
    tools = statistics.fmean(map(len, problem.process_tools)) if problem.shop else problem.processes["steps"].mean()
    routings = math.ceil(slots / max(1.0, tools)) + 1
    return min(problem.units, len(problem.processes), routings)


def deal_units(problem: Problem, sections: int, sections_per_variant: int) -> Ints:
    """Deals the units evenly to so many sections. The first gets the roomiest if a process would not fit otherwise."""
    kinds, longest = problem.unit_kinds, problem.processes["steps"].max()
    slots = problem.unit_slots
    owner = np.arange(problem.units) % sections
    if slots[owner == 0].sum() < longest:
        first = max(int(np.searchsorted(slots.cumsum(), longest)) + 1, int((owner == 0).sum()))
        owner = np.concatenate([np.zeros(first, int), 1 + np.arange(problem.units - first) % (sections - 1)])
    unit_counts = np.zeros((sections_per_variant, len(problem.kinds)), np.int64)
    np.add.at(unit_counts, (owner, kinds), 1)
    return unit_counts


def first_fit(problem: Problem, unit_counts: Ints, rng: random.Random) -> Genome:
    """A valid genome that splits no forecast, with these units, by section and kind, in every variant."""
    steps, forecasts = problem.processes["steps"].astype(float), problem.processes["forecast"]
    # A process goes first if it adds few operation types, and then if it shares many.
    preference = (np.random.default_rng(rng.getrandbits(64)).random(len(steps)) - steps) / (steps.max() + 2)
    plans: list[tuple[int, int, int]] = []
    rooms, section, too_small = unit_counts @ problem.kinds["slots"], 0, 0
    while len(plans) < len(steps):
        if (room := int(rooms[section % len(rooms)])) > too_small:
            chosen = _fill(problem, room, steps, preference)
            plans += [(section, process, forecasts[process]) for process in chosen]
            too_small = too_small if chosen else room
        section += 1
    variants = ceil_div(section, len(rooms))
    return Genome.of(np.repeat(unit_counts[None], variants, axis=0), np.array(plans, SECTION_PLAN))


def _fill(problem: Problem, room: int, lengths: np.ndarray, preference: np.ndarray) -> list[int]:
    """Chooses one section's processes, and strikes them off `preference`."""
    rank, process = preference + lengths, int(preference.argmin())
    if lengths[process] > room:
        process = int(np.where(lengths <= room, preference, np.inf).argmin())
    chosen: list[int] = []
    operations: set[int] = set()
    while len(chosen) < problem.section_processes and preference[process] < np.inf:
        _, _, first, steps = problem.processes[process].item()
        added = set(problem.steps["operation"][first : first + steps].tolist()) - operations
        if len(operations) + len(added) > room:
            break
        for operation in added:
            _, first, count = problem.operations[operation].item()
            rank[problem.needed_by[first : first + count]] -= 1
        operations |= added
        chosen.append(process)
        preference[process] = rank[process] = np.inf
        process = int(rank.argmin())
    return chosen
