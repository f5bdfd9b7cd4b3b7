"""The sliding window: fills units one by one up to a target load, spending a spare slot only where it pays.

The operations left are `workspace.order[:left]`, sorted by the falling work `workspace.work` that remains of each.
"""

from kwg.arithmetic import ceil_div
from kwg.balancing.loading import clear, set_up
from kwg.balancing.workspace import Workspace
from kwg.jit.compiler import inlined

IDLE_ALLOWANCE = 2  # a unit may leave twice its even part of the idle time unused before a spare slot is spent on it


@inlined
def fill(workspace: Workspace, target: int) -> None:
    """Loads the whole section into the draft, after phase 1. A target that is too low overloads the last units."""
    draft = workspace.draft
    left = len(workspace.order)
    clear(draft)
    for index, operation in enumerate(workspace.by_work):
        workspace.order[index] = operation
        workspace.work[index] = draft.times[operation] * draft.quantities[operation]
    _sort_by_rising_slots(workspace)
    work = workspace.work.sum()
    slots = draft.slots.sum()
    for done in range(len(workspace.units)):
        unit = workspace.units[done]
        units = len(workspace.units) - done
        if left == 0:
            break
        aim = max(target, ceil_div(work, units))
        size = min(draft.slots[unit], left)
        spare = slots - left
        first = 1
        cut = False
        if units > 1:
            size = _fitting(workspace, left, draft.slots[unit] - spare + 1, size, aim)
            first, cut = _choose(workspace, left, size, aim, float(aim) * units - work, units - spare, spare > 0)
        left = _load_unit(workspace, unit, left, first, size, aim if cut else -1)
        work -= draft.loads[unit]
        slots -= draft.slots[unit]


@inlined
def _sort_by_rising_slots(workspace: Workspace) -> None:
    for unit in range(len(workspace.units)):
        index = unit
        while index > 0 and workspace.draft.slots[workspace.units[index - 1]] > workspace.draft.slots[unit]:
            workspace.units[index] = workspace.units[index - 1]
            index -= 1
        workspace.units[index] = unit


@inlined
def _fitting(workspace: Workspace, left: int, least: int, most: int, aim: int) -> int:
    """Returns how many slots to fill: fewer than `most` if even the lightest operations would pass the aim."""
    size = 1
    work = 0
    while size < most and (size < least or work + workspace.work[left - size] <= aim):
        work += workspace.work[left - size]
        size += 1
    return size


@inlined
def _choose(
    workspace: Workspace, left: int, size: int, aim: int, idle: float, blocks: int, may_cut: bool
) -> tuple[int, bool]:
    """Chooses the heaviest operation and size - 1 neighbours for a unit.

    It returns the index of the first neighbour, and whether the heaviest operation is to be cut. With s spare slots the
    units fall into units - s `blocks` that share no operation, and the last unit of each takes whole operations only.
    The `idle` time that the aim leaves falls on those units.
    """
    first = left - size + 1
    load = workspace.work[0]
    for index in range(first, left):
        load += workspace.work[index]
    while size > 1 and first > 1 and load + workspace.work[first - 1] - workspace.work[first + size - 2] <= aim:
        first -= 1
        load += workspace.work[first] - workspace.work[first + size - 1]
    if load > aim or not may_cut:
        return first, may_cut
    if first == 1 or size == 1 or (blocks > 1 and float(aim - load) * blocks <= IDLE_ALLOWANCE * idle):
        return first, False
    return first - 1, True


@inlined
def _load_unit(workspace: Workspace, unit: int, left: int, first: int, size: int, cut_at: int) -> int:
    """Sets the unit up with its operations and strikes them off. Returns how many are left."""
    draft = workspace.draft
    for index in range(first, first + size - 1):
        set_up(draft, unit, workspace.order[index], _executions(workspace, index))
    for index in range(first, left - size + 1):
        workspace.order[index] = workspace.order[index + size - 1]
        workspace.work[index] = workspace.work[index + size - 1]
    left -= size - 1

    heaviest = workspace.order[0]
    whole = _executions(workspace, 0)
    time = draft.times[heaviest]
    quantity = whole
    if cut_at >= 0 and time > 0:
        quantity = min(whole, max(0, cut_at - draft.loads[unit]) // time)
    if quantity > 0:
        set_up(draft, unit, heaviest, quantity)
    rest = workspace.work[0] - quantity * time
    index = 0
    while index + 1 < left and (quantity == whole or workspace.work[index + 1] > rest):
        workspace.order[index] = workspace.order[index + 1]
        workspace.work[index] = workspace.work[index + 1]
        index += 1
    workspace.order[index] = heaviest
    workspace.work[index] = rest
    return left - 1 if quantity == whole else left


@inlined
def _executions(workspace: Workspace, index: int) -> int:
    operation = workspace.order[index]
    time = workspace.draft.times[operation]
    return int(workspace.work[index] // time if time else workspace.draft.quantities[operation])
