"""The small changes to a search state that repair and moves are made of."""

from kwg.jit.compiler import inner
from kwg.search.local_search.state import MOST_SECTIONS_OF, SearchState, plan_index
from kwg.search.problem import Problem, steps_of


@inner
def add_pieces(problem: Problem, state: SearchState, section: int, process: int, pieces: int) -> None:
    """Adds to a section plan, or takes from it. The section's demands are left to `add_demands`."""
    summary, index, arrival = state.sections[section], plan_index(state, section, process), 0
    if index < 0:
        index, arrival = summary.processes, 1
        state.plans[section, index].process, state.plans[section, index].pieces = process, 0
    state.plans[section, index].pieces += pieces
    summary.work += pieces * problem.processes[process].work
    if state.plans[section, index].pieces == 0:
        state.plans[section, index], arrival = state.plans[section, summary.processes - 1], -1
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
def add_demands(problem: Problem, state: SearchState, section: int, row: int, process: int, pieces: int) -> None:
    """Follows `add_pieces` in a row of demands: the section's own, or a spare one."""
    summary, index = state.sections[section], plan_index(state, section, process)
    arrival = -1 if index < 0 else int(state.plans[section, index].pieces == pieces)
    for number in steps_of(problem, process):
        step, at = problem.steps[number], 0
        while at < summary.demands and state.demands[row, at].operation != step.operation:
            at += 1
        demand = state.demands[row, at]
        if at == summary.demands:
            summary.demands += 1
            demand.operation, demand.grains, demand.work, demand.times = step.operation, 0, 0, 0
        demand.grains += pieces * step.grains
        demand.work += pieces * step.count * step.time
        demand.times += arrival * step.time


@inner
def sort_demands(state: SearchState, section: int, row: int) -> None:
    """Drops unused demands and sorts the rest, so that equal sections reach the balancer in the same order."""
    demands, kept = state.demands, 0
    for at in range(state.sections[section].demands):
        demand = demands[row, at]
        operation, grains, work, times = demand.operation, demand.grains, demand.work, demand.times
        if state.uses[section, operation]:
            index = kept
            while index and (demands[row, index - 1].work, operation) < (work, demands[row, index - 1].operation):
                demands[row, index] = demands[row, index - 1]
                index -= 1
            demand = demands[row, index]
            demand.operation, demand.grains, demand.work, demand.times = operation, grains, work, times
            kept += 1
    state.sections[section].demands = kept


@inner
def update_sections_of(state: SearchState, section: int, process: int) -> None:
    """Brings a process's list of sections up to date for one section."""
    listed, at = state.sections_of, 1
    while at <= listed[process, 0] and listed[process, at] != section:
        at += 1
    if plan_index(state, section, process) >= 0:
        if listed[process, 0] < at <= MOST_SECTIONS_OF:
            listed[process, 0], listed[process, at] = at, section
    elif at <= listed[process, 0]:
        listed[process, at] = listed[process, listed[process, 0]]
        listed[process, 0] -= 1
