"""The cost that the annealing minimises, from the loads of units.

A variant's time is set by its busiest unit alone, which hides most progress from a local search. So a variant costs
the power mean of all its unit loads, with the exponent p = 2 ** status.log_exponent. That tends to its duration as p
grows. A section keeps its part of the mean as its load and its power sum, the sum of (unit load / load) ** p.

Lateness and the charge for changes from an earlier plan are two more terms. Where orders have dates, cooling.py
sets one weight for the lateness, and one for the variants and the charge. The latter is otherwise 1.
"""

import math

from kwg.jit.arrays import Ints
from kwg.jit.compiler import inner, shared
from kwg.jit.powers import power, root
from kwg.search.annealing.lateness import trial_lateness
from kwg.search.annealing.state import SearchState
from kwg.search.cost import time_of_variants
from kwg.search.forms.problem import Problem, has_dates


@inner
def set_loads(state: SearchState, section: int, loads: Ints) -> None:
    """Sets a section's load and power sum from the loads of its units."""
    largest = 0
    for load in loads:
        largest = max(largest, load)
    scale = 1 / max(largest, 1)
    power_sum = 0.0
    for load in loads:
        power_sum += power(load * scale, state.status[0].log_exponent)
    state.sections[section].load = largest
    state.sections[section].power_sum = power_sum


@inner
def set_idle(state: SearchState, section: int) -> None:
    state.sections[section].load = 0
    state.sections[section].power_sum = 0.0


@inner
def variant_cost(problem: Problem, state: SearchState, variant: int) -> tuple[float, int]:
    """Returns a variant's cost and its true time.

    The cost leaves the changeover out, or cheap overruns would empty one variant after another.
    """
    log_exponent = state.status[0].log_exponent
    duration = 0
    plans = 0
    for index in range(state.variant_sections.shape[1]):
        summary = state.sections[state.variant_sections[variant, index]]
        duration = max(duration, summary.load)
        plans += summary.processes
    scale = 1 / max(duration, 1)
    power_sum = 0.0
    for index in range(state.variant_sections.shape[1]):
        summary = state.sections[state.variant_sections[variant, index]]
        if summary.load:
            power_sum += summary.power_sum * power(summary.load * scale, log_exponent)
    power_mean = duration * root(power_sum / problem.units, log_exponent) if power_sum else 0.0
    cost = time_cost(power_mean, duration, state.status[0].discount, state.status[0].duration_weight)
    return cost, time_of_variants(problem.changeover, 1, duration) if plans else 0


@shared
def time_cost(power_mean: float, duration: int, discount: float, duration_weight: float) -> float:
    """Where set-ups take time, two terms may join the power mean.

    A merged variant never has a larger power mean than its two parts, so variants would merge while the annealing is
    hot, and not part again. The discount makes work cheap in a variant that is not much longer than the discount.
    A great weight on the duration leaves the power mean only to tell equal totals apart.
    """
    saved = discount * math.log1p(power_mean / discount) if discount else 0.0
    return power_mean - saved + duration_weight * duration


@inner
def cost_rise(problem: Problem, state: SearchState, sections: tuple[int, int]) -> float:
    """Returns how much the cost has risen since the last update, by a move between these two sections."""
    first = state.sections[sections[0]].variant
    second = state.sections[sections[1]].variant
    rise = variant_rise(problem, state, first)
    if second != first:
        rise += variant_rise(problem, state, second)
    if has_dates(problem):
        rise += lateness_rise(problem, state)
    status = state.status[0]
    return float(rise + status.rise_elsewhere + status.time_weight * (status.trial_charge - status.charge))


@inner
def variant_rise(problem: Problem, state: SearchState, variant: int) -> float:
    """Returns how much more a variant costs than at its last update, and notes its time for the lateness."""
    summary = state.variants[variant]
    cost, summary.trial_time = variant_cost(problem, state, variant)
    summary.trial = state.status[0].trial
    return float(state.status[0].time_weight * (cost - summary.cost))


@inner
def lateness_rise(problem: Problem, state: SearchState) -> float:
    status = state.status[0]
    return float(status.lateness_weight * (trial_lateness(problem, state) - status.lateness))


@inner
def update_variant(problem: Problem, state: SearchState, variant: int) -> None:
    """Brings a variant's cost and time, and the total, up to date with its sections."""
    summary = state.variants[variant]
    state.status[0].total -= summary.time
    summary.cost, summary.time = variant_cost(problem, state, variant)
    state.status[0].total += summary.time
    summary.slack = summary.cost
    for index in range(state.variant_sections.shape[1]):
        summary.slack -= state.sections[state.variant_sections[variant, index]].work / problem.units
