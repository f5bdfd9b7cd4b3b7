"""The sliding window: fills units one by one up to a target load, spending a spare slot only where it pays.

The operations left are `desk.order[:left]`, sorted by the falling work `desk.work` that remains of each.
"""

from kwg.balancing.workspace import Desk, clear, set_up
from kwg.jit.compiler import inner


@inner
def fill(desk: Desk, target: int) -> None:
    """Loads the whole section into `desk.draft`, after phase 1. A target that is too low overloads the last units."""
    draft, left = desk.draft, len(desk.order)
    clear(draft)
    for place, operation in enumerate(desk.by_work):
        desk.order[place], desk.work[place] = operation, draft.times[operation] * draft.quantities[operation]
    _sort_by_rising_slots(desk)
    work, slots = desk.work.sum(), draft.slots.sum()
    for done in range(len(desk.units)):
        unit, units = desk.units[done], len(desk.units) - done
        if left == 0:
            break
        aim, size, spare = max(target, -(-work // units)), min(draft.slots[unit], left), slots - left
        first, cut = 1, False
        if units > 1:
            size = _fitting(desk, left, draft.slots[unit] - spare + 1, size, aim)
            first, cut = _choose(desk, left, size, aim, float(aim) * units - work, units - spare, spare > 0)
        left = _load_unit(desk, unit, left, first, size, aim if cut else -1)
        work -= draft.loads[unit]
        slots -= draft.slots[unit]


@inner
def _sort_by_rising_slots(desk: Desk) -> None:
    for unit in range(len(desk.units)):
        place = unit
        while place > 0 and desk.draft.slots[desk.units[place - 1]] > desk.draft.slots[unit]:
            desk.units[place] = desk.units[place - 1]
            place -= 1
        desk.units[place] = unit


@inner
def _fitting(desk: Desk, left: int, least: int, most: int, aim: int) -> int:
    """How many slots to fill: fewer than `most` if even the lightest operations would pass the aim."""
    size, work = 1, 0
    while size < most and (size < least or work + desk.work[left - size] <= aim):
        work += desk.work[left - size]
        size += 1
    return size


@inner
def _choose(desk: Desk, left: int, size: int, aim: int, idle: float, groups: int, may_cut: bool) -> tuple[int, bool]:
    """A unit takes the heaviest operation and size - 1 neighbours. Returns their first, and if the heaviest is cut.

    With s spare slots the units fall into units - s `groups` that share no operation, and the last unit of each
    takes whole operations only. Those units share the `idle` time that the aim leaves.
    """
    first, load = left - size + 1, desk.work[0]
    for place in range(first, left):
        load += desk.work[place]
    while size > 1 and first > 1 and load + desk.work[first - 1] - desk.work[first + size - 2] <= aim:
        first -= 1
        load += desk.work[first] - desk.work[first + size - 1]
    if load > aim or not may_cut:
        return first, may_cut
    if first == 1 or size == 1 or (groups > 1 and float(aim - load) * groups <= 2 * idle):
        return first, False
    return first - 1, True


@inner
def _load_unit(desk: Desk, unit: int, left: int, first: int, size: int, cut_at: int) -> int:
    """Sets the unit up with its operations and strikes them off. Returns how many are left."""
    draft = desk.draft
    for place in range(first, first + size - 1):
        set_up(draft, unit, desk.order[place], _executions(desk, place))
    for place in range(first, left - size + 1):
        desk.order[place], desk.work[place] = desk.order[place + size - 1], desk.work[place + size - 1]
    left -= size - 1

    heaviest, whole = desk.order[0], _executions(desk, 0)
    time, quantity = draft.times[heaviest], whole
    if cut_at >= 0 and time > 0:
        quantity = min(whole, max(0, cut_at - draft.loads[unit]) // time)
    if quantity > 0:
        set_up(draft, unit, heaviest, quantity)
    rest, place = desk.work[0] - quantity * time, 0
    while place + 1 < left and (quantity == whole or desk.work[place + 1] > rest):
        desk.order[place], desk.work[place] = desk.order[place + 1], desk.work[place + 1]
        place += 1
    desk.order[place], desk.work[place] = heaviest, rest
    return left - 1 if quantity == whole else left


@inner
def _executions(desk: Desk, place: int) -> int:
    operation = desk.order[place]
    time = desk.draft.times[operation]
    return int(desk.work[place] // time if time else desk.draft.quantities[operation])
