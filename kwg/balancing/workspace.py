"""The workspace: one block of memory with a section, its loading and room to work in.

A compiled balancer is a C function of the workspace's address. So the search is compiled once, and calls any balancer.
"""

from typing import NamedTuple

import numpy as np

from kwg.balancing.loading import Loading, clear, held, set_up
from kwg.jit.arrays import Ints
from kwg.jit.compiler import Address, CFunction, Pointer, inner, kernel, memory_at, shared

_HEADER = 3  # operations, units, width


class Workspace(NamedTuple):
    loading: Loading  # the balancer's answer
    draft: Loading  # a second loading of the same section
    by_work: Ints  # operations, by falling work
    order: Ints  # operations, as far as they are left, sorted by `work`
    work: Ints
    units: Ints


def new_memory(operations: int, units: int, most_slots: int) -> Ints:
    """Memory for the workspace of any section up to this size."""
    return np.zeros(_size(operations, units, min(most_slots, operations)), np.int64)


def memory_with(times: Ints, quantities: Ints, slots: Ints) -> Ints:
    """The memory of a workspace that holds this section."""
    width = min(int(slots.max()), len(times))
    memory = new_memory(len(times), len(slots), width)
    given = np.concatenate([[len(times), len(slots), width], times, quantities, np.minimum(slots, width)])
    memory[: len(given)] = given
    return memory


def section_in(memory: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """For Python, views of the times, quantities, slots and loads in a workspace."""
    operations, units, _ = memory[:_HEADER].tolist()
    middle, end = _HEADER + operations, _HEADER + 2 * operations
    return memory[_HEADER:middle], memory[middle:end], memory[end : end + units], memory[end + units : end + 2 * units]


def answer_in(memory: Ints) -> Ints:
    """The loading as an array of operations by units."""
    times, _, slots, _ = section_in(memory)
    answer = np.zeros((len(times), len(slots)), np.int64)
    _write_answer(memory, answer)
    return answer


def answer_of(balancer: CFunction, times: Ints, quantities: Ints, slots: Ints) -> Ints:
    """Calls a compiled balancer as any other is called."""
    memory = memory_with(times, quantities, slots)
    balancer.pointer(memory.ctypes)
    return answer_in(memory)


@shared
def _size(operations: int, units: int, width: int) -> int:
    return _HEADER + 5 * operations + 6 * units + 4 * units * width


@inner
def workspace_at(address: Address) -> Workspace:
    header = memory_at(address, _HEADER)
    return workspace_in(memory_at(address, _size(header[0], header[1], header[2])))


@inner
def workspace_in(memory: Ints) -> Workspace:
    operations, units, width = memory[0], memory[1], memory[2]
    loading, size = _HEADER + 2 * operations + units, 2 * units * (1 + width)
    by_work = loading + 2 * size
    order, work, end = by_work + operations, by_work + 2 * operations, by_work + 3 * operations
    return Workspace(
        _loading_in(memory, loading),
        _loading_in(memory, loading + size),
        memory[by_work:order],
        memory[order:work],
        memory[work:end],
        memory[end : end + units],
    )


@inner
def resized(memory: Ints, operations: int, units: int, most_slots: int) -> Loading:
    """Readies the memory for a section of this size. The caller fills in the times, quantities and slots."""
    memory[0], memory[1], memory[2] = operations, units, min(most_slots, operations)
    return workspace_in(memory).loading


@inner
def _loading_in(memory: Ints, loads: int) -> Loading:
    """Both loadings share the section, which follows the header. Each has its own arrays from `loads` on."""
    operations, units, width = memory[0], memory[1], memory[2]
    quantities, slots = _HEADER + operations, _HEADER + 2 * operations
    used, operation, quantity = loads + units, loads + 2 * units, loads + 2 * units + units * width
    return Loading(
        width,
        memory[_HEADER:quantities],
        memory[quantities:slots],
        memory[slots : slots + units],
        memory[loads:used],
        memory[used:operation],
        memory[operation:quantity],
        memory[quantity : quantity + units * width],
    )


@kernel
def _write_answer(memory: Ints, answer: Ints) -> None:
    """Writes the loading into a zeroed array of operations by units."""
    loading = workspace_in(memory).loading
    for unit in range(len(loading.slots)):
        for slot in held(loading, unit):
            answer[loading.operation[slot], unit] = loading.quantity[slot]


@kernel
def read_answer(memory: Ints, answer: Ints) -> None:
    """Makes an array of operations by units the loading."""
    loading = workspace_in(memory).loading
    clear(loading)
    for operation in range(len(loading.times)):
        for unit in range(len(loading.slots)):
            if answer[operation, unit]:
                set_up(loading, unit, operation, answer[operation, unit])


@kernel
def repeat(balancer: Pointer, memory: Ints, times: int) -> int:
    """Calls a compiled balancer so many times, for timing it. Returns what it last returned."""
    returned = 0
    for _ in range(times):
        returned = balancer(memory.ctypes)
    return returned
