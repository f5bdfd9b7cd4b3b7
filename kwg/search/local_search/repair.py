"""Lays a genome out on a floor, and finds sections for the pieces that it lacks."""

from kwg.jit.compiler import inner, kernel
from kwg.jit.rng import uniform
from kwg.search.local_search.state import (
    Floor,
    add_entries,
    add_pieces,
    is_full,
    lacking_in,
    note_home,
    place_of,
    sort_entries,
)
from kwg.search.problem import Problem, Records


@kernel
def lay_out(problem: Problem, floor: Floor, plans: Records) -> None:
    """Adds section plans to the floor. One whose section is -1 goes where it fits best, even if that overruns."""
    for plan in plans:
        section = plan.section if plan.section >= 0 else _best_section(problem, floor, plan.process)
        add_pieces(problem, floor, section, plan.process, plan.pieces)
        add_entries(problem, floor, section, section, plan.process, plan.pieces)
        note_home(floor, section, plan.process)
    for section in range(len(floor.crews)):
        sort_entries(floor, section, section)


@inner
def _best_section(problem: Problem, floor: Floor, process: int) -> int:
    """The section with the fewest new overruns, and then with the fewest new operation types."""
    chosen, least = 0, 1e300
    for section in range(len(floor.crews)):
        state = floor.sections[section]
        if state.units == 0 or is_full(floor, section):
            continue
        lacking = lacking_in(problem, floor, section, process)
        overrun = min(lacking, max(0, state.operations + lacking - state.slots))
        if state.processes >= problem.section_processes and place_of(floor, section, process) < 0:
            overrun += 1
        score = 1000 * overrun + lacking + (state.processes == 0) + uniform(floor.dice)
        if score < least:
            chosen, least = section, score
    return chosen
