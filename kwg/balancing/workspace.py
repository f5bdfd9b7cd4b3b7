"""The workspace: one block of memory with a section, its loading and room to work in.

A compiled balancer is a C function of the workspace's address. So the search is compiled once, and calls any balancer.
"""

from typing import Any, NamedTuple

import numpy as np

from kwg.jit.compiler import Ints, inner, kernel
from kwg.jit.pointers import address_of, view

_HEADER = 3  # operations, units, width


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


class Workspace(NamedTuple):
    loading: Loading  # the balancer's answer
    draft: Loading  # a second loading of the same section
    by_work: Ints  # operations, by falling work
    order: Ints  # operations, as far as they are left, sorted by `work`
    work: Ints
    units: Ints


def new_memory(operations: int, units: int, most_slots: int) -> Ints:
    """Memory for the workspace of any section up to this size."""
    return np.zeros(_HEADER + 5 * operations + 6 * units + 4 * units * min(most_slots, operations), np.int64)


def memory_with(times: Ints, quantities: Ints, slots: Ints) -> Ints:
    """The memory of a workspace that holds this section."""
    width = min(int(slots.max()), len(times))
    memory = new_memory(len(times), len(slots), width)
    given = np.concatenate([[len(times), len(slots), width], times, quantities, np.minimum(slots, width)])
    memory[: len(given)] = given
    return memory


def section_in(memory: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """For Python, views of the times, quantities, slots and loads on a workspace."""
    operations, units, _ = memory[:_HEADER].tolist()
    middle, end = _HEADER + operations, _HEADER + 2 * operations
    return memory[_HEADER:middle], memory[middle:end], memory[end : end + units], memory[end + units : end + 2 * units]


@inner
def workspace_at(address: Any) -> Workspace:
    operations, units, width = address[0], address[1], address[2]
    first = _HEADER + 2 * operations + units
    size = 2 * units * (1 + width)
    rest = first + 2 * size
    return Workspace(
        _loading_at(address, first),
        _loading_at(address, first + size),
        view(address, rest, operations),
        view(address, rest + operations, operations),
        view(address, rest + 2 * operations, operations),
        view(address, rest + 3 * operations, units),
    )


@inner
def _loading_at(address: Any, start: int) -> Loading:
    operations, units, width = address[0], address[1], address[2]
    return Loading(
        width,
        view(address, _HEADER, operations),
        view(address, _HEADER + operations, operations),
        view(address, _HEADER + 2 * operations, units),
        view(address, start, units),
        view(address, start + units, units),
        view(address, start + 2 * units, units * width),
        view(address, start + 2 * units + units * width, units * width),
    )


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


@kernel
def write_answer(memory: Ints, answer: Ints) -> None:
    """Writes the loading into a zeroed array of operations by units."""
    loading = workspace_at(address_of(memory)).loading
    for unit in range(len(loading.slots)):
        for slot in held(loading, unit):
            answer[loading.operation[slot], unit] = loading.quantity[slot]


@kernel
def read_answer(memory: Ints, answer: Ints) -> None:
    """The reverse of `write_answer`."""
    loading = workspace_at(address_of(memory)).loading
    clear(loading)
    for operation in range(len(loading.times)):
        for unit in range(len(loading.slots)):
            if answer[operation, unit]:
                set_up(loading, unit, operation, answer[operation, unit])
