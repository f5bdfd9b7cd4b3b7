"""Evaluates a shop's section. Variants then cost what they do in a plain plant."""

from kwg.balancing.lpt_split import NO_MOVE
from kwg.balancing.shop.changes import may_go_on
from kwg.balancing.shop.levelling import level
from kwg.balancing.shop.loading import members_in, members_of
from kwg.balancing.shop.lpt_split import make_move, phase_1
from kwg.jit.compiler import inner
from kwg.jit.powers import power
from kwg.search.local_search.shop.state import CALLBACK, LPT, LPT_SPLIT, ShopState
from kwg.search.local_search.state import SearchState
from kwg.search.problem import Problem, steps_of

EVALUATION_MOVES = 4  # that balancing a section counts as, so that effort stays a measure of time
FASTER_BY = 0.002  # of the mean load: about the most that levelling saves by finding faster units


@inner
def evaluate_loading(state: SearchState, shop: ShopState, section: int) -> None:
    """Balances a section, and sets its load and power sum. A callback reads its number and writes its loads."""
    loading, summary, status = shop.loading, state.sections[section], state.status[0]
    summary.load, summary.power_sum = 0, 0.0
    if summary.processes == 0 or status.stopped:
        return
    status.evaluations += 1
    if shop.method in (LPT, LPT_SPLIT):
        phase_1(loading, section)
        splitting = shop.method == LPT_SPLIT
        while splitting and may_go_on(loading):
            splitting = make_move(loading, section).rule != NO_MOVE
    else:
        level(loading, section, 1 << status.log_exponent)
    status.moves += EVALUATION_MOVES
    loads = state.workspace[1 : 1 + summary.units]
    for at, unit in enumerate(members_of(loading, section)):
        loads[at] = loading.units[unit].load
    if shop.method == CALLBACK:
        state.workspace[0] = section
        status.stopped = state.balancer(state.workspace.ctypes) < 0
    for load in loads:
        summary.load = max(summary.load, load)
    scale = 1 / max(summary.load, 1)
    for load in loads:
        summary.power_sum += power(load * scale, status.log_exponent)


@inner
def foresee(problem: Problem, state: SearchState, shop: ShopState, section: int, sign: int) -> None:
    """Notes what the plans that pass mean for each department of a section, before its loading has followed them."""
    loading = shop.loading
    for transfer in state.transfers[: state.status[0].transfers]:
        for number in steps_of(problem, transfer.process):
            step = problem.steps[number]
            change, held = shop.changes[loading.department_of[step.operation]], loading.first[section, step.operation]
            arrival = int(state.uses[section, step.operation] > 0) - int(held > 0)
            change.slots += arrival * loading.tools.of_operations[step.operation].own
            change.load += sign * transfer.pieces * step.grains * shop.fastest[step.operation]


@inner
def assume_level(state: SearchState, shop: ShopState, section: int) -> int:
    """Sets a load and power sum that levelling will hardly beat, and returns the overrun that is certain.

    It takes in, and clears, what `foresee` has noted.
    """
    loading, summary, log_exponent = shop.loading, state.sections[section], state.status[0].log_exponent
    largest, power_sum, overrun = 1.0, 0.0, 0
    for department, change in enumerate(shop.changes):
        members, total = members_in(loading, section, department), change.load
        overrun += max(0, change.slots - loading.spare[section, department])
        change.slots, change.load = 0, 0.0
        for unit in members:
            total += loading.units[unit].load
        mean = total / max(len(members), 1)
        if mean > largest:
            largest, power_sum = mean, len(members) + power_sum * power(largest / mean, log_exponent)
        else:
            power_sum += len(members) * power(mean / largest, log_exponent)
    summary.load, summary.power_sum = int(largest * (1 - FASTER_BY * loading.status[0].paced)), power_sum
    return int(overrun)
