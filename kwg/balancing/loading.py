"""A loading, which says how many executions of each operation each unit does, and the small steps that change it."""

from typing import NamedTuple

from kwg.jit.arrays import Ints
from kwg.jit.compiler import inner


class Loading(NamedTuple):
    """Zo(o,j), kept by slot: unit j fills the first `used[j]` of the `width` slots from j * width on."""

    width: int
    times: Ints  # by operation
    quantities: Ints
    slots: Ints  # by unit
    loads: Ints
    used: Ints
    operation: Ints  # by slot
    quantity: Ints


@inner
def held(loading: Loading, unit: int) -> range:
    """The slots that a unit has filled."""
    return range(unit * loading.width, unit * loading.width + loading.used[unit])


@inner
def slot_of(loading: Loading, unit: int, operation: int) -> int:
    """Where a unit holds an operation, or -1."""
    found = -1
    for slot in held(loading, unit):
        if loading.operation[slot] == operation:
            found = slot
    return found


@inner
def has_free_slot(loading: Loading, unit: int) -> bool:
    return bool(loading.used[unit] < loading.slots[unit])


@inner
def load_in(loading: Loading, slot: int) -> int:
    return int(loading.quantity[slot] * loading.times[loading.operation[slot]])


@inner
def most_loaded(loading: Loading) -> int:
    top, load = 0, -1
    for unit in range(len(loading.loads)):
        if loading.loads[unit] > load:
            top, load = unit, loading.loads[unit]
    return top


@inner
def section_load(loading: Loading) -> int:
    return int(loading.loads[most_loaded(loading)])


@inner
def clear(loading: Loading) -> None:
    for unit in range(len(loading.slots)):
        loading.used[unit] = loading.loads[unit] = 0


@inner
def set_up(loading: Loading, unit: int, operation: int, quantity: int) -> None:
    """Puts an operation that the unit does not hold into a free slot."""
    slot = unit * loading.width + loading.used[unit]
    loading.operation[slot], loading.quantity[slot] = operation, quantity
    loading.used[unit] += 1
    loading.loads[unit] += quantity * loading.times[operation]


@inner
def give(loading: Loading, unit: int, operation: int, quantity: int) -> None:
    slot = slot_of(loading, unit, operation)
    if slot < 0:
        set_up(loading, unit, operation, quantity)
    else:
        loading.quantity[slot] += quantity
        loading.loads[unit] += quantity * loading.times[operation]


@inner
def take(loading: Loading, unit: int, slot: int, quantity: int) -> None:
    """Takes executions off a unit. An operation that leaves entirely frees its slot."""
    loading.loads[unit] -= quantity * loading.times[loading.operation[slot]]
    loading.quantity[slot] -= quantity
    if loading.quantity[slot] == 0:
        loading.used[unit] -= 1
        last = unit * loading.width + loading.used[unit]
        loading.operation[slot], loading.quantity[slot] = loading.operation[last], loading.quantity[last]


@inner
def copy_loading(source: Loading, target: Loading) -> None:
    for unit in range(len(source.slots)):
        target.used[unit], target.loads[unit] = source.used[unit], source.loads[unit]
        for slot in held(source, unit):
            target.operation[slot], target.quantity[slot] = source.operation[slot], source.quantity[slot]
