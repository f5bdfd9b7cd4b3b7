"""Notes the genes that an annealing meets, for the crossover to choose from.

A gene is a variant, or a few that split forecasts among them, with the whole forecasts of its processes. So it can take
the place of those processes in any other plan. The table has a fixed size: of two genes that fall into one row, that
with the lower reduced cost stays, which is its time less the prices of its processes.
"""

from typing import NamedTuple

import numpy as np

from kwg.jit.arrays import Floats, Ints, Structs, struct_type
from kwg.jit.compiler import inner
from kwg.search.local_search.state import SearchState, overruns
from kwg.search.problem import SECTION_PLAN, Problem

SIGHTING = struct_type("plans time", "reduced_cost")  # plans: 0 in an empty row

MOST_PLANS = 16  # of a gene; a larger one seldom fits together with others
ROWS_PER_PROCESS, MOST_ROWS = 10, 20_000  # a few times what the crossover can use, as rows fill unevenly
KEYS = 1 << 20  # so few that a sum of keys times pieces cannot overflow
PRIME = 999_983  # the sum is taken modulo this first, or round forecasts would all fall into a few rows


class Sightings(NamedTuple):
    rows: Structs  # none, if nothing is to be noted
    plans: Structs  # by row, the first `plans`, with sections counted within the gene
    keys: Ints  # by process, random
    prices: Floats  # by process, of one piece
    sections: Ints  # of the gene that is being looked at


def new_sightings(problem: Problem, prices: Floats | None, seed: int) -> Sightings:
    """With the prices of whole forecasts. Every variant must be one section."""
    forecasts = problem.processes["forecast"]
    rows = 0 if prices is None else min(ROWS_PER_PROCESS * len(forecasts), MOST_ROWS)
    return Sightings(
        np.zeros(rows, SIGHTING),
        np.zeros((rows, MOST_PLANS), SECTION_PLAN),
        np.random.default_rng(seed).integers(KEYS, size=len(forecasts)),
        np.zeros(0) if prices is None else prices / forecasts,
        np.zeros(MOST_PLANS + 1, np.int64),
    )


@inner
def note(problem: Problem, state: SearchState, sightings: Sightings, section: int, linked: bool) -> None:
    """The gene of an evaluated section. In the middle of a move, those `linked` to it by splits are not to be had."""
    if len(sightings.rows) == 0 or state.status[0].stopped:
        return
    count = _find_sections(problem, state, sightings, section, linked)
    key, time, price = 0, 0, 0.0
    for member in sightings.sections[:count]:
        time += problem.changeover + state.sections[member].load
        for plan in state.plans[member, : state.sections[member].processes]:
            key += sightings.keys[plan.process] * plan.pieces
            price += sightings.prices[plan.process] * plan.pieces
    at = key % PRIME % len(sightings.rows)
    row = sightings.rows[at]
    if count == 0 or (row.plans and row.reduced_cost <= time - price):
        return
    row.plans, row.time, row.reduced_cost = 0, time, time - price
    for place, member in enumerate(sightings.sections[:count]):
        for plan in state.plans[member, : state.sections[member].processes]:
            noted = sightings.plans[at, row.plans]
            noted.section, noted.process, noted.pieces = place, plan.process, plan.pieces
            row.plans += 1


@inner
def _find_sections(problem: Problem, state: SearchState, sightings: Sightings, section: int, linked: bool) -> int:
    """Lists the gene's sections and returns their number, or 0 if it is too large or not valid."""
    sightings.sections[0], count, done, plans = section, 1, 0, 0
    while done < count:
        member, done = sightings.sections[done], done + 1
        plans += state.sections[member].processes
        if not 0 < plans <= MOST_PLANS or overruns(problem, state, member):
            return 0
        for plan in state.plans[member, : state.sections[member].processes]:
            if plan.pieces < problem.processes[plan.process].forecast:
                if not linked:
                    return 0
                for other in state.sections_of[plan.process, 1 : 1 + state.sections_of[plan.process, 0]]:
                    count = _listed(sightings.sections, count, other)
    return count


@inner
def _listed(sections: Ints, count: int, section: int) -> int:
    """Adds a section that is new. A full list has too many plans as it is."""
    for at in range(count):
        if sections[at] == section:
            return count
    sections[min(count, MOST_PLANS)] = section
    return min(count, MOST_PLANS) + 1
