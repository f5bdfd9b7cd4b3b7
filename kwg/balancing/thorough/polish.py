"""Simulated annealing on a loading itself, true to slots and to whole executions."""

from kwg.arithmetic import ceil_div
from kwg.balancing.loading import Loading, copy_loading, give, has_free_slot, section_load, slot_of, take
from kwg.balancing.workspace import workspace_in
from kwg.jit.arrays import Ints
from kwg.jit.compiler import inlined, kernel
from kwg.jit.rng import Rng, below, tolerance, uniform

HOPELESS = 12  # temperatures: a greater rise has no real chance, so it is rejected without a draw

# A trade draws once, and these parts of the draw's range overlap so that every combination occurs.
TO_HOLDER = 0.4  # below it a split operation goes to a unit that holds it already, which takes no slot
BACK_BELOW, BACK_ABOVE = 0.1, 0.7  # outside these, executions come back, so that even full units can trade

FEW_BACK = 0.5  # the chance that only a few come back, which fine-tunes both loads
FEW = 4  # executions, at most: small multiples of two times make most remainders

# How many to give, by another draw. Above both, as many as fill the taker up to the target.
GIVE_ALL = 0.2  # which frees a slot
GIVE_EXCESS = 0.6  # as many as bring the giver down to the target


@kernel
def polish(memory: Ints, best_load: int, bound: int, hot: float, cold: float, moves: int, rng: Rng) -> None:
    """Improves the loading, by annealing a draft on how far its units pass a target just below the best load."""
    workspace = workspace_in(memory)
    draft = workspace.draft
    copy_loading(workspace.loading, draft)
    target = min(best_load, section_load(draft)) - 1
    excess = _excess(draft, target)
    temperature = hot
    cooling = (cold / hot) ** (1 / moves)
    for _ in range(moves):
        if target < bound:
            return
        temperature *= cooling
        excess += _try_trade(draft, target, temperature, rng)
        if excess == 0:
            copy_loading(draft, workspace.loading)
            target = section_load(draft) - 1
            excess = _excess(draft, target)


@inlined
def _excess(loading: Loading, target: int) -> int:
    excess = 0
    for load in loading.loads:
        excess += max(0, load - target)
    return excess


@inlined
def _try_trade(loading: Loading, target: int, temperature: float, rng: Rng) -> int:
    """Unit a gives executions to unit b, which may give some back. Returns the change in excess."""
    a, b = below(rng, len(loading.slots)), below(rng, len(loading.slots))
    if loading.loads[b] > target:
        a, b = b, a
    if loading.used[a] == 0:
        return 0
    ours = a * loading.width + below(rng, loading.used[a])
    draw = uniform(rng)
    given = loading.operation[ours]
    giving = loading.quantity[ours]
    if draw < TO_HOLDER and giving < loading.quantities[given]:
        b = _other_holder(loading, given, a, b)
    if a == b:
        return 0

    open_to_b = has_free_slot(loading, b) or slot_of(loading, b, given) >= 0
    theirs = 0
    taken = given
    taking = 0
    if loading.used[b] and (draw > BACK_ABOVE or draw < BACK_BELOW or not open_to_b):
        theirs = b * loading.width + below(rng, loading.used[b])
        taken = loading.operation[theirs]
        taking = loading.quantity[theirs]
        if taken == given:
            return 0
    open_to_a = taking == 0 or has_free_slot(loading, a) or slot_of(loading, a, taken) >= 0
    if taking and open_to_b and uniform(rng) < FEW_BACK:
        taking = min(taking, 1 + below(rng, FEW))
    if open_to_a:
        giving = _amount(loading, a, b, given, giving, taking * loading.times[taken], target, rng)

    moved = giving * loading.times[given] - taking * loading.times[taken]
    rise = max(0, loading.loads[a] - moved - target) + max(0, loading.loads[b] + moved - target)
    rise -= max(0, loading.loads[a] - target) + max(0, loading.loads[b] - target)
    if rise > HOPELESS * temperature or (rise > 0 and rise > tolerance(rng, temperature)):
        return 0
    take(loading, a, ours, giving)
    if taking:
        take(loading, b, theirs, taking)
        give(loading, a, taken, taking)
    give(loading, b, given, giving)
    return int(rise)


@inlined
def _other_holder(loading: Loading, operation: int, a: int, start: int) -> int:
    """Returns the next unit from `start` on, other than a, that holds a split operation."""
    unit = start
    while unit == a or slot_of(loading, unit, operation) < 0:
        unit = unit + 1 if unit + 1 < len(loading.slots) else 0
    return unit


@inlined
def _amount(loading: Loading, a: int, b: int, operation: int, most: int, back: int, target: int, rng: Rng) -> int:
    """Draws the executions to give: all, those that bring a down to the target, or those that fill b up to it."""
    time = max(loading.times[operation], 1)
    draw = uniform(rng)
    if draw < GIVE_ALL:
        return most
    if draw < GIVE_EXCESS:
        return int(min(most, max(1, ceil_div(loading.loads[a] + back - target, time))))
    return int(min(most, max(1, (target - loading.loads[b] + back) // time)))
