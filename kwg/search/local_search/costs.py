"""Evaluates sections through the balancer, and variants from their sections.

A variant's time is set by its busiest unit alone, which hides most progress from a local search. So the search
minimises a cost instead: the power mean of all unit loads, with the exponent p = 2 ** status.log_exponent. It tends to
the time as p grows. A section keeps its share as its load and its power sum, that of (unit load / load) ** p.
"""

from kwg.arithmetic import ceil_div
from kwg.balancing.loading import Loading, section_load
from kwg.balancing.workspace import resized
from kwg.jit.compiler import inner
from kwg.jit.powers import power, root
from kwg.search.local_search.state import SearchState
from kwg.search.problem import Problem, time_and_quantity

# A balancer call counts as 1 + (operations + 8) * (units + 4) // 40 moves, so that effort stays a measure of time.
CALL_OPERATIONS, CALL_UNITS, CELLS_PER_MOVE = 8, 4, 40


@inner
def evaluate_section(problem: Problem, state: SearchState, section: int, row: int) -> None:
    """Sets a section's load and power sum by calling the balancer on a row of demands."""
    summary, status = state.sections[section], state.status[0]
    summary.load, summary.power_sum = 0, 0.0
    if summary.demands == 0 or status.stopped:
        return
    loading = _write_section(problem, state, section, row)
    status.evaluations += 1
    status.moves += 1 + (summary.demands + CALL_OPERATIONS) * (summary.units + CALL_UNITS) // CELLS_PER_MOVE
    if state.balancer(state.workspace.ctypes) < 0:
        status.stopped = 1
        return
    summary.load = section_load(loading)
    scale = 1 / max(summary.load, 1)
    for load in loading.loads:
        summary.power_sum += power(load * scale, status.log_exponent)


@inner
def _write_section(problem: Problem, state: SearchState, section: int, row: int) -> Loading:
    """Puts a section in the workspace. One that overruns its slots is lent the slots that it lacks."""
    summary = state.sections[section]
    lent = max(0, summary.demands - summary.slots)
    most_slots = problem.kinds[0].slots + ceil_div(lent, summary.units)
    loading, unit = resized(state.workspace, summary.demands, summary.units, most_slots), 0
    for kind in range(len(problem.kinds)):
        for _ in range(state.unit_counts[section, kind]):
            extra = (lent + unit) // summary.units if lent else 0
            loading.slots[unit] = min(problem.kinds[kind].slots + extra, loading.width)
            unit += 1
    for at in range(summary.demands):
        demand = state.demands[row, at]
        time, quantity = problem.operations[demand.operation].grain, demand.grains
        uses = state.uses[section, demand.operation]
        if demand.times != time * uses or quantity == 0:
            time, quantity = time_and_quantity(demand.work, demand.times // uses, time)
        loading.times[at], loading.quantities[at] = time, quantity
    return loading


@inner
def assume_even(state: SearchState, section: int) -> None:
    """Sets a load and power sum that no balancer can beat."""
    summary = state.sections[section]
    summary.load, summary.power_sum = summary.work // max(summary.units, 1), float(summary.units)


@inner
def variant_cost(problem: Problem, state: SearchState, variant: int) -> tuple[float, int]:
    """A variant's cost and its true time. A cost with the changeover would let cheap overruns empty variants."""
    duration, plans, power_sum, log_exponent = 0, 0, 0.0, state.status[0].log_exponent
    for index in range(state.variant_sections.shape[1]):
        summary = state.sections[state.variant_sections[variant, index]]
        duration, plans = max(duration, summary.load), plans + summary.processes
    scale = 1 / max(duration, 1)
    for index in range(state.variant_sections.shape[1]):
        summary = state.sections[state.variant_sections[variant, index]]
        if summary.load:
            power_sum += summary.power_sum * power(summary.load * scale, log_exponent)
    power_mean = duration * root(power_sum / problem.units, log_exponent) if power_sum else 0.0
    return power_mean, problem.changeover + duration if plans else 0


@inner
def cost_rise(problem: Problem, state: SearchState, a: int, b: int) -> float:
    """How much more the variants of two sections cost than at their last update."""
    first, second = state.sections[a].variant, state.sections[b].variant
    rise = variant_cost(problem, state, first)[0] - state.variants[first].cost
    if second != first:
        rise += variant_cost(problem, state, second)[0] - state.variants[second].cost
    return float(rise)


@inner
def update_variant(problem: Problem, state: SearchState, variant: int) -> None:
    """Brings its cost and time, and the total, up to date with its sections."""
    summary = state.variants[variant]
    state.status[0].total -= summary.time
    summary.cost, summary.time = variant_cost(problem, state, variant)
    state.status[0].total += summary.time
    summary.slack = summary.cost
    for index in range(state.variant_sections.shape[1]):
        summary.slack -= state.sections[state.variant_sections[variant, index]].work / problem.units
