"""Evaluates sections through the balancer, and variants from their sections.

A variant's time is set by its busiest unit alone, which hides most progress from a local search. So the search
minimises a cost instead: the power mean of all unit loads, with an exponent of 2 ** status.power. It tends to the
time as the exponent grows. A section keeps its share as its load and its mass, the sum of (unit load / load) ** p.
"""

import math

from kwg.balancing.loading import Loading, section_load
from kwg.balancing.workspace import workspace_in
from kwg.jit.compiler import inner
from kwg.search.local_search.state import SearchState
from kwg.search.problem import Problem, one_time


@inner
def balance(problem: Problem, state: SearchState, section: int, row: int) -> None:
    """Sets a section's load and mass by calling the balancer on a row of entries."""
    summary, status = state.sections[section], state.status[0]
    summary.load, summary.mass = 0, 0.0
    if summary.listed == 0:
        return
    loading = _hand_over(problem, state, section, row)
    status.evaluations += 1
    status.moves += 1 + (summary.listed + 8) * (summary.units + 4) // 40
    if state.balancer(state.workspace.ctypes) < 0:
        status.failed = 1
        return
    summary.load = section_load(loading)
    scale = 1 / max(summary.load, 1)
    for load in loading.loads:
        summary.mass += _raised(load * scale, status.power)


@inner
def _hand_over(problem: Problem, state: SearchState, section: int, row: int) -> Loading:
    """Puts a section on the workspace. One that overruns its slots is lent the slots that it lacks."""
    summary = state.sections[section]
    lent = max(0, summary.listed - summary.slots)
    most = problem.kinds[0].slots + (lent + summary.units - 1) // summary.units
    state.workspace[0], state.workspace[1], state.workspace[2] = (
        summary.listed,
        summary.units,
        min(most, summary.listed),
    )
    loading, unit = workspace_in(state.workspace).loading, 0
    for kind in range(len(problem.kinds)):
        for _ in range(state.unit_counts[section, kind]):
            extra = (lent + unit) // summary.units if lent else 0
            loading.slots[unit] = min(problem.kinds[kind].slots + extra, loading.width)
            unit += 1
    for at in range(summary.listed):
        entry = state.entries[row, at]
        time, quantity = problem.operations[entry.operation].grain, entry.grains
        if entry.times != time * state.users[section, entry.operation] or quantity == 0:
            time, quantity = one_time(entry.work, entry.times // state.users[section, entry.operation], time)
        loading.times[at], loading.quantities[at] = time, quantity
    return loading


@inner
def assume_even(state: SearchState, section: int) -> None:
    """Sets a load and mass that no balancer can beat."""
    summary = state.sections[section]
    summary.load, summary.mass = summary.work // max(summary.units, 1), float(summary.units)


@inner
def variant_cost(problem: Problem, state: SearchState, variant: int) -> tuple[float, int]:
    """A variant's cost and its true time. A cost with the changeover would let cheap overruns empty variants."""
    duration, plans, mass, power = 0, 0, 0.0, state.status[0].power
    for place in range(state.members.shape[1]):
        summary = state.sections[state.members[variant, place]]
        duration, plans = max(duration, summary.load), plans + summary.processes
    scale = 1 / max(duration, 1)
    for place in range(state.members.shape[1]):
        summary = state.sections[state.members[variant, place]]
        if summary.load:
            mass += summary.mass * _raised(summary.load * scale, power)
    mean = duration * _root(mass / problem.units, power) if mass else 0.0
    return mean, problem.changeover + duration if plans else 0


@inner
def update_variant(problem: Problem, state: SearchState, variant: int) -> None:
    summary = state.variants[variant]
    state.status[0].total -= summary.time
    summary.cost, summary.time = variant_cost(problem, state, variant)
    state.status[0].total += summary.time


@inner
def _raised(ratio: float, power: int) -> float:
    for _ in range(power):
        ratio = ratio * ratio if ratio > 1e-9 else 0.0
    return ratio


@inner
def _root(value: float, power: int) -> float:
    return math.exp(math.log(value) / (1 << power))
