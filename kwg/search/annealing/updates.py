"""The small changes to a search state that repair and moves are made of."""

from kwg.jit.compiler import inner
from kwg.search.annealing.state import MOST_SECTIONS_OF, SearchState, plan_index
from kwg.search.forms.problem import Problem, steps_of


@inner
def add_pieces(problem: Problem, state: SearchState, section: int, process: int, pieces: int) -> None:
    """Adds pieces to a section plan, or takes them away if they are negative."""
    summary = state.sections[section]
    index = plan_index(state, section, process)
    arrival = 0  # 1 if the process comes to the section, and -1 if it leaves
    if index < 0:
        index = summary.processes
        arrival = 1
        state.plans[section, index].process = process
        state.plans[section, index].pieces = 0
    state.plans[section, index].pieces += pieces
    summary.work += pieces * problem.processes[process].work
    if state.plans[section, index].pieces == 0:
        state.plans[section, index] = state.plans[section, summary.processes - 1]
        arrival = -1
    if arrival:
        summary.processes += arrival
        change = 0
        for step in steps_of(problem, process):
            operation = problem.steps[step].operation
            before = state.uses[section, operation]
            state.uses[section, operation] = before + arrival
            change += int(before == 0) - int(before + arrival == 0)
        summary.operations += change


@inner
def add_units(problem: Problem, state: SearchState, section: int, kind: int, units: int) -> None:
    state.unit_counts[section, kind] += units
    state.sections[section].units += units
    state.sections[section].slots += units * problem.kinds[kind].slots


@inner
def update_sections_of(state: SearchState, section: int, process: int) -> None:
    """Brings a process's list of sections up to date for one section."""
    listed = state.sections_of
    count = listed[process, 0]
    at = 1
    while at <= count and listed[process, at] != section:
        at += 1
    if plan_index(state, section, process) >= 0:
        if count < at <= MOST_SECTIONS_OF:
            listed[process, at] = section
            listed[process, 0] = at
    elif at <= count:
        listed[process, at] = listed[process, count]
        listed[process, 0] = count - 1
