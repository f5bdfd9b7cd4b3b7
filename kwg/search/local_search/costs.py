"""Evaluates sections through the balancer, and variants from their sections.

A variant's time is set by its busiest unit alone, which hides most progress from a local search. So the search
minimises a cost instead: the power mean of all unit loads, with an exponent of 2 ** status.power. It tends to the
time as the exponent grows. A section keeps its share as its load and its mass, the sum of (unit load / load) ** p.
"""

import math

from kwg.balancing.workspace import Loading, desk_at, section_load
from kwg.jit.compiler import inner
from kwg.jit.pointers import address_of, call
from kwg.search.local_search.state import Floor
from kwg.search.problem import Problem, one_time

_one_time = inner(one_time)


@inner
def balance(problem: Problem, floor: Floor, section: int, row: int) -> None:
    """Sets a section's load and mass by calling the balancer on a row of entries."""
    state, status = floor.sections[section], floor.status[0]
    state.load, state.mass = 0, 0.0
    if state.listed == 0:
        return
    loading = _hand_over(problem, floor, section, row)
    status.evaluations += 1
    status.moves += 1 + (state.listed + 8) * (state.units + 4) // 40
    if call(status.balancer, address_of(floor.desk)) < 0:
        status.failed = 1
        return
    state.load = section_load(loading)
    scale = 1 / max(state.load, 1)
    for load in loading.loads:
        state.mass += _raised(load * scale, status.power)


@inner
def _hand_over(problem: Problem, floor: Floor, section: int, row: int) -> Loading:
    """Puts a section on the desk. One that overruns its slots is lent the slots that it lacks."""
    state = floor.sections[section]
    lent = max(0, state.listed - state.slots)
    most = problem.kinds[0].slots + (lent + state.units - 1) // state.units
    floor.desk[0], floor.desk[1], floor.desk[2] = state.listed, state.units, min(most, state.listed)
    loading, unit = desk_at(address_of(floor.desk)).loading, 0
    for kind in range(len(problem.kinds)):
        for _ in range(floor.crews[section, kind]):
            extra = (lent + unit) // state.units if lent else 0
            loading.slots[unit] = min(problem.kinds[kind].slots + extra, loading.width)
            unit += 1
    for at in range(state.listed):
        entry = floor.entries[row, at]
        time, quantity = problem.operations[entry.operation].grain, entry.grains
        if entry.times != time * floor.users[section, entry.operation] or quantity == 0:
            time, quantity = _one_time(entry.work, entry.times // floor.users[section, entry.operation], time)
        loading.times[at], loading.quantities[at] = time, quantity
    return loading


@inner
def assume_even(floor: Floor, section: int) -> None:
    """Sets a load and mass that no balancer can beat."""
    state = floor.sections[section]
    state.load, state.mass = state.work // max(state.units, 1), float(state.units)


@inner
def variant_cost(problem: Problem, floor: Floor, variant: int) -> tuple[float, int]:
    """A variant's cost and its true time. A cost with the changeover would let cheap overruns empty variants."""
    duration, plans, mass, power = 0, 0, 0.0, floor.status[0].power
    for place in range(floor.members.shape[1]):
        state = floor.sections[floor.members[variant, place]]
        duration, plans = max(duration, state.load), plans + state.processes
    scale = 1 / max(duration, 1)
    for place in range(floor.members.shape[1]):
        state = floor.sections[floor.members[variant, place]]
        if state.load:
            mass += state.mass * _raised(state.load * scale, power)
    mean = duration * _root(mass / problem.units, power) if duration else 0.0
    return mean, problem.changeover + duration if plans else 0


@inner
def settle_variant(problem: Problem, floor: Floor, variant: int) -> None:
    state = floor.variants[variant]
    floor.status[0].total -= state.time
    state.cost, state.time = variant_cost(problem, floor, variant)
    floor.status[0].total += state.time


@inner
def _raised(ratio: float, power: int) -> float:
    for _ in range(power):
        ratio = ratio * ratio if ratio > 1e-9 else 0.0
    return ratio


@inner
def _root(value: float, power: int) -> float:
    return math.exp(math.log(value) / (1 << power))
