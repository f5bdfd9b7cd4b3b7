"""Estimates what a move does to a shop's section, from the slots and the mean load of each department."""

from typing import NamedTuple

import numpy as np

from kwg.balancing.shop.loading import UNABLE, ShopLoading, has_set_up_times, members_in
from kwg.balancing.shop.sequence import set_up_freed
from kwg.jit.arrays import Ints, Structs, struct_type
from kwg.jit.compiler import inner
from kwg.jit.powers import power
from kwg.jit.records import by_reference
from kwg.search.annealing.move import Move
from kwg.search.annealing.state import SearchState, pieces_gained, takes_whole_plan
from kwg.search.forms.problem import Problem, steps_of

FORESEEN = struct_type("slots", "load")  # that a department would gain

FASTER_BY = 0.002  # of the mean load: about the most that levelling saves by finding faster units

# What a move can gain in loads, but for rare cases. One whose overruns cost more is given up early.
GAIN_IN_PENALTIES = 1.5
GAIN_IN_WORK = 0.5  # of the mean load that its plans take off their section


@by_reference
class Estimates(NamedTuple):
    fastest: Ints  # by operation, the time of a grain on its fastest unit
    foreseen: Structs  # by department


def new_estimates(loading: ShopLoading) -> Estimates:
    fastest = np.where(loading.times == UNABLE, loading.times.max(), loading.times).min(axis=1)
    return Estimates(fastest, np.zeros(loading.spare.shape[1], FORESEEN))


@inner
def most_gain(estimates: Estimates, problem: Problem, state: SearchState, move: Move) -> float:
    source, target = move.sections
    work = 0.0
    for index in range(state.status[0].transfers):
        pieces = pieces_gained(state, index, target)
        for number in steps_of(problem, state.transfers[index].process):
            work += pieces * problem.steps[number].grains * estimates.fastest[problem.steps[number].operation]
    mean = abs(work) / max(1, state.sections[source].units)
    return float(GAIN_IN_PENALTIES * state.sections[target].penalty + GAIN_IN_WORK * mean)


@inner
def foresee(estimates: Estimates, loading: ShopLoading, problem: Problem, state: SearchState, section: int) -> None:
    """Notes what the move under way, which has not been made yet, would bring to each department of a section."""
    for index in range(state.status[0].transfers):
        pieces = pieces_gained(state, index, section)
        leaves = pieces < 0 and takes_whole_plan(state, index)
        for number in steps_of(problem, state.transfers[index].process):
            step = problem.steps[number]
            uses = state.uses[section, step.operation]
            arrival = int(uses == 0) - int(leaves and uses == 1 and not _comes(problem, state, section, step.operation))
            foreseen = estimates.foreseen[loading.department_of[step.operation]]
            foreseen.slots += arrival * loading.tools.of_operations[step.operation].own
            foreseen.load += pieces * step.grains * estimates.fastest[step.operation]
            share = loading.first[section, step.operation] if arrival < 0 and has_set_up_times(loading) else 0
            while share:
                foreseen.load -= set_up_freed(loading, loading.shares[share].unit, step.operation)
                share = loading.shares[share].next_of_operation


@inner
def _comes(problem: Problem, state: SearchState, section: int, operation: int) -> bool:
    """Tells whether a plan that the move under way brings to a section needs an operation."""
    for index in range(state.status[0].transfers):
        if state.transfers[index].target == section:
            for number in steps_of(problem, state.transfers[index].process):
                if problem.steps[number].operation == operation:
                    return True
    return False


@inner
def assume_level(estimates: Estimates, loading: ShopLoading, state: SearchState, section: int) -> int:
    """Sets a load and power sum that levelling will hardly beat, and returns the overruns that are certain.

    It takes in, and clears, what `foresee` has noted.
    """
    log_exponent = state.status[0].log_exponent
    largest = 1.0
    power_sum = 0.0
    overruns = 0
    for department in range(len(estimates.foreseen)):
        foreseen = estimates.foreseen[department]
        overruns += max(0, foreseen.slots - loading.spare[section, department])
        total = foreseen.load
        foreseen.slots = 0
        foreseen.load = 0.0
        members = members_in(loading, section, department)
        for unit in members:
            total += loading.units[unit].load
        mean = total / max(len(members), 1)
        if mean > largest:
            power_sum = len(members) + power_sum * power(largest / mean, log_exponent)
            largest = mean
        else:
            power_sum += len(members) * power(mean / largest, log_exponent)
    state.sections[section].load = int(largest * (1 - FASTER_BY * loading.status[0].paced))
    state.sections[section].power_sum = power_sum
    return int(overruns)
