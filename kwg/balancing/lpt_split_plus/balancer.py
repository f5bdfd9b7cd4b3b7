"""lpt-split-plus: the better of LPT-split and the sliding window, improved by exchanges."""

from kwg.arithmetic import ceil_div
from kwg.balancing.loading import (
    Loading,
    clear,
    copy_loading,
    give,
    held,
    load_in,
    most_loaded,
    section_load,
    set_up,
    take,
)
from kwg.balancing.lpt_split import phase_1, phase_2
from kwg.balancing.lpt_split_plus.window import fill
from kwg.balancing.workspace import Workspace, workspace_at
from kwg.jit.compiler import Address, c_function, inlined

TARGETS = 4  # that the window tries; each costs about as much as LPT-split, and halves what is left to gain
CLOSE_ENOUGH = 1024  # within a 1,024th of the lowest target, no other is worth trying
# Where work can be split, an exchange matters less and takes longer the more operations a unit holds. So there are at
# most so many for each unit, divided by its operations.
SPLITTABLE_EXCHANGES = 4


@c_function
def lpt_split_plus(address: Address) -> int:
    workspace = workspace_at(address)
    loading = workspace.loading
    units = len(workspace.units)
    if loading.width == 1:
        _allot_units(workspace)
        return 0
    phase_1(workspace)
    moves = phase_2(loading)
    exchanges = units + 1
    if loading.quantities.sum() > len(loading.times):
        exchanges = min(exchanges, SPLITTABLE_EXCHANGES * units * units // len(loading.times) + 1)
        if len(loading.times) < loading.slots.sum():
            _try_windows(workspace)
    for _ in range(exchanges):
        if not _exchange(loading):
            break
    phase_2(loading)
    return moves


@inlined
def _allot_units(workspace: Workspace) -> None:
    """Gives each further unit to the operation that takes longest. With one slot on every unit, that is optimal."""
    loading = workspace.loading
    units_of = workspace.order
    longest = workspace.work
    for operation in range(len(units_of)):
        units_of[operation] = 1
        longest[operation] = loading.times[operation] * loading.quantities[operation]
    for _ in range(len(loading.slots) - len(units_of)):
        slowest = 0
        for operation in range(len(units_of)):
            slowest = operation if longest[operation] > longest[slowest] else slowest
        units_of[slowest] += 1
        longest[slowest] = ceil_div(loading.quantities[slowest], units_of[slowest]) * loading.times[slowest]
    clear(loading)
    unit = 0
    for operation in range(len(units_of)):
        for turn in range(units_of[operation]):
            quantity = (loading.quantities[operation] + turn) // units_of[operation]
            if quantity > 0:
                set_up(loading, unit, operation, quantity)
            unit += 1


@inlined
def _try_windows(workspace: Workspace) -> None:
    """Bisects on the window's target, from the mean load up, and keeps the best loading."""
    low, high = ceil_div(workspace.work.sum(), len(workspace.units)), section_load(workspace.loading)
    for attempt in range(TARGETS):
        if high - low <= low // CLOSE_ENOUGH:
            return
        target = low if attempt == 0 else (low + high) // 2
        fill(workspace, target)
        load = section_load(workspace.draft)
        if load < high:
            copy_loading(workspace.draft, workspace.loading)
            high = load
        if load > target:
            low = target


@inlined
def _exchange(loading: Loading) -> bool:
    """Makes the swap of two slots' contents that relieves the most loaded unit most, if there is one."""
    top = most_loaded(loading)
    relief = 0
    x = -1
    ours = 0
    theirs = 0
    for unit in range(len(loading.slots)):
        gap = loading.loads[top] - loading.loads[unit]
        if gap <= 2 * relief:
            continue
        for other in held(loading, unit):
            back = load_in(loading, other)
            for slot in held(loading, top):
                moved = load_in(loading, slot) - back
                if min(moved, gap - moved) > relief:
                    relief = min(moved, gap - moved)
                    x = unit
                    ours = slot
                    theirs = other
    if x >= 0:
        swap(loading, top, ours, loading.quantity[ours], x, theirs, loading.quantity[theirs])
    return x >= 0


@inlined
def swap(loading: Loading, a: int, slot_a: int, quantity_a: int, b: int, slot_b: int, quantity_b: int) -> None:
    """Units a and b trade executions from one slot each."""
    operation_a = loading.operation[slot_a]
    operation_b = loading.operation[slot_b]
    take(loading, a, slot_a, quantity_a)
    take(loading, b, slot_b, quantity_b)
    give(loading, a, operation_b, quantity_b)
    give(loading, b, operation_a, quantity_a)
