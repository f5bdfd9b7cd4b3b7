"""Notes the genes that an annealing meets, for the crossover to choose from. genes/genes.py says what a gene is.

The table has a fixed size. Of two genes that fall into one row, that with the lower reduced cost stays, which is its
time less the prices of its processes.
"""

from typing import NamedTuple

import numpy as np

from kwg.jit.arrays import Floats, Ints, Structs, struct_type
from kwg.jit.compiler import inner, no_literal
from kwg.jit.records import by_reference
from kwg.search.annealing.state import SearchState
from kwg.search.cost import time_of_variants
from kwg.search.forms.problem import SECTION_PLAN, Problem

NOTED_GENE = struct_type("plans time", "reduced_cost")  # plans: 0 in an empty row

MOST_PLANS = 16  # of a gene; a larger one seldom fits together with others
ROWS_PER_PROCESS = 10  # a few times what the crossover can use, as rows fill unevenly
MOST_ROWS = 20_000
KEYS = 1 << 20  # so few that a sum of keys times pieces cannot overflow
PRIME = 999_983  # the sum is taken modulo this first, or round forecasts would all fall into a few rows
_ONE = no_literal(1)


@by_reference
class GeneTable(NamedTuple):
    rows: Structs  # none, if nothing is to be noted
    plans: Structs  # by row, with sections counted within the gene; the first `plans` count
    keys: Ints  # by process, random
    prices: Floats  # by process, of one piece
    sections: Ints  # of the gene that is being looked at


def new_gene_table(problem: Problem, prices: Floats | None, seed: int) -> GeneTable:
    """The prices are those of whole forecasts. Without them, nothing is noted. Every variant must be one section."""
    forecasts = problem.processes["forecast"]
    rows = 0 if prices is None else min(ROWS_PER_PROCESS * len(forecasts), MOST_ROWS)
    return GeneTable(
        rows=np.zeros(rows, NOTED_GENE),
        plans=np.zeros((rows, MOST_PLANS), SECTION_PLAN),
        keys=np.random.default_rng(seed).integers(KEYS, size=len(forecasts)),
        prices=np.zeros(0) if prices is None else prices / forecasts,
        sections=np.zeros(MOST_PLANS + 1, np.int64),
    )


@inner
def note_gene(table: GeneTable, problem: Problem, state: SearchState, section: int) -> None:
    """Notes the gene of a section that has been evaluated.

    While its move is under way, the other sections of a split forecast are not known, and such a gene is left out.
    """
    if len(table.rows) == 0 or state.status[0].stopped:
        return
    count = _find_sections(table, problem, state, section)
    if count == 0:
        return
    key = 0
    durations = 0
    price = 0.0
    for member in table.sections[:count]:
        durations += state.sections[member].load
        for plan in state.plans[member, : state.sections[member].processes]:
            key += table.keys[plan.process] * plan.pieces
            price += table.prices[plan.process] * plan.pieces
    time = time_of_variants(problem.changeover, count, durations)
    at = key % PRIME % len(table.rows)
    row = table.rows[at]
    if row.plans and row.reduced_cost <= time - price:
        return
    row.plans = 0
    row.time = time
    row.reduced_cost = time - price
    for place in range(count):
        member = table.sections[place]
        for plan in state.plans[member, : state.sections[member].processes]:
            noted = table.plans[at, row.plans]
            noted.section = place
            noted.process = plan.process
            noted.pieces = plan.pieces
            row.plans += 1


@inner
def _find_sections(table: GeneTable, problem: Problem, state: SearchState, section: int) -> int:
    """Lists the gene's sections and returns their number, or 0 if the gene is too large or not valid."""
    table.sections[0] = section
    count = _ONE
    done = 0
    plans = 0
    while done < count:
        member = table.sections[done]
        summary = state.sections[member]
        done += 1
        plans += summary.processes
        is_valid = summary.operations <= summary.slots and summary.processes <= problem.section_processes
        if not (is_valid and 0 < plans <= MOST_PLANS):
            return 0
        for plan in state.plans[member, : summary.processes]:
            if plan.pieces < problem.processes[plan.process].forecast:
                if state.status[0].transfers:
                    return 0
                for at in range(state.sections_of[plan.process, 0]):
                    count = _list_once(table.sections, count, state.sections_of[plan.process, 1 + at])
    return count


@inner
def _list_once(sections: Ints, count: int, section: int) -> int:
    """Adds a section that is new, and returns the new count. A full list has too many plans as it is."""
    for at in range(count):
        if sections[at] == section:
            return count
    sections[min(count, MOST_PLANS)] = section
    return min(count, MOST_PLANS) + 1
