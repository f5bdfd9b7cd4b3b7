"""A loading, which says how many executions of each operation each unit does, and the small steps that change it."""

from typing import NamedTuple

from kwg.jit.arrays import Ints
from kwg.jit.compiler import inlined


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


@inlined
def held(loading: Loading, unit: int) -> range:
    """Returns the indices of the slots that a unit has filled."""
    return range(unit * loading.width, unit * loading.width + loading.used[unit])


@inlined
def slot_of(loading: Loading, unit: int, operation: int) -> int:
    """Returns the slot in which a unit holds an operation, or -1."""
    found = -1
    for slot in held(loading, unit):
        if loading.operation[slot] == operation:
            found = slot
    return found


@inlined
def has_free_slot(loading: Loading, unit: int) -> bool:
    return bool(loading.used[unit] < loading.slots[unit])


@inlined
def load_in(loading: Loading, slot: int) -> int:
    return int(loading.quantity[slot] * loading.times[loading.operation[slot]])


@inlined
def most_loaded(loading: Loading) -> int:
    top = 0
    load = -1
    for unit in range(len(loading.loads)):
        if loading.loads[unit] > load:
            top = unit
            load = loading.loads[unit]
    return top


@inlined
def section_load(loading: Loading) -> int:
    return int(loading.loads[most_loaded(loading)])


@inlined
def clear(loading: Loading) -> None:
    for unit in range(len(loading.slots)):
        loading.used[unit] = loading.loads[unit] = 0


@inlined
def set_up(loading: Loading, unit: int, operation: int, quantity: int) -> None:
    """Puts an operation that the unit does not hold into a free slot."""
    slot = unit * loading.width + loading.used[unit]
    loading.operation[slot] = operation
    loading.quantity[slot] = quantity
    loading.used[unit] += 1
    loading.loads[unit] += quantity * loading.times[operation]


@inlined
def give(loading: Loading, unit: int, operation: int, quantity: int) -> None:
    slot = slot_of(loading, unit, operation)
    if slot < 0:
        set_up(loading, unit, operation, quantity)
    else:
        loading.quantity[slot] += quantity
        loading.loads[unit] += quantity * loading.times[operation]


@inlined
def take(loading: Loading, unit: int, slot: int, quantity: int) -> None:
    """Takes executions off a unit. An operation that leaves entirely frees its slot."""
    loading.loads[unit] -= quantity * loading.times[loading.operation[slot]]
    loading.quantity[slot] -= quantity
    if loading.quantity[slot] == 0:
        loading.used[unit] -= 1
        last = unit * loading.width + loading.used[unit]
        loading.operation[slot] = loading.operation[last]
        loading.quantity[slot] = loading.quantity[last]


@inlined
def copy_loading(source: Loading, target: Loading) -> None:
    for unit in range(len(source.slots)):
        target.used[unit] = source.used[unit]
        target.loads[unit] = source.loads[unit]
        for slot in held(source, unit):
            target.operation[slot] = source.operation[slot]
            target.quantity[slot] = source.quantity[slot]
