"""Lays a genome out on a state, and finds sections for the pieces that it lacks."""

from kwg.jit.arrays import Structs
from kwg.jit.compiler import inner, kernel
from kwg.jit.rng import uniform
from kwg.search.local_search.state import (
    SearchState,
    add_entries,
    add_pieces,
    is_full,
    lacking_in,
    place_of,
    sort_entries,
    update_sections_of,
)
from kwg.search.problem import Problem


@kernel
def lay_out(problem: Problem, state: SearchState, plans: Structs) -> None:
    """Adds section plans to the state. One whose section is -1 goes where it fits best, even if that overruns."""
    for plan in plans:
        section = plan.section if plan.section >= 0 else _best_section(problem, state, plan.process)
        add_pieces(problem, state, section, plan.process, plan.pieces)
        add_entries(problem, state, section, section, plan.process, plan.pieces)
        update_sections_of(state, section, plan.process)
    for section in range(len(state.unit_counts)):
        sort_entries(state, section, section)


@inner
def _best_section(problem: Problem, state: SearchState, process: int) -> int:
    """The section with the fewest new overruns, and then with the fewest new operation types."""
    chosen, least = 0, 1e300
    for section in range(len(state.unit_counts)):
        summary = state.sections[section]
        if summary.units == 0 or is_full(state, section):
            continue
        lacking = lacking_in(problem, state, section, process)
        overrun = min(lacking, max(0, summary.operations + lacking - summary.slots))
        if summary.processes >= problem.section_processes and place_of(state, section, process) < 0:
            overrun += 1
        score = 1000 * overrun + lacking + (summary.processes == 0) + uniform(state.rng)
        if score < least:
            chosen, least = section, score
    return chosen
