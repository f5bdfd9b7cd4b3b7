"""The workspace: one block of memory with a section, its loading and room to work in.

A compiled balancer is a C function of the workspace's address. So the search is compiled once, and calls any balancer.
"""

from typing import NamedTuple

import numpy as np

from kwg.balancing.loading import Loading, clear, held, set_up
from kwg.jit.arrays import Ints
from kwg.jit.compiler import Address, CFunction, Pointer, inlined, kernel, memory_at, shared

# What a balancer returns through its pointer. A built-in returns the moves of phase 2, and so never less than BALANCED.
BALANCED = 0
FAULTY = -1

_HEADER = 3  # operations, units, width


class Workspace(NamedTuple):
    loading: Loading  # the balancer's answer
    draft: Loading  # a second loading of the same section
    by_work: Ints  # operations, by falling work
    order: Ints  # operations, as far as they are left, sorted by `work`
    work: Ints
    units: Ints


def new_memory(operations: int, units: int, most_slots: int) -> Ints:
    """Allocates the workspace for any section up to this size."""
    return np.zeros(allocated_size(operations, units, min(most_slots, operations)), np.int64)


def memory_with(times: Ints, quantities: Ints, slots: Ints) -> Ints:
    """Allocates a workspace, and writes this section into it."""
    width = min(int(slots.max()), len(times))
    memory = new_memory(len(times), len(slots), width)
    given = np.concatenate([[len(times), len(slots), width], times, quantities, np.minimum(slots, width)])
    memory[: len(given)] = given
    return memory


def section_in(memory: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """Gives Python views of the times, quantities, slots and loads in a workspace."""
    operations, units, _ = memory[:_HEADER].tolist()
    middle = _HEADER + operations
    end = _HEADER + 2 * operations
    return memory[_HEADER:middle], memory[middle:end], memory[end : end + units], memory[end + units : end + 2 * units]


def answer_in(memory: Ints) -> Ints:
    """Returns the workspace's loading as an array of operations by units."""
    times, _, slots, _ = section_in(memory)
    answer = np.zeros((len(times), len(slots)), np.int64)
    _copy_answer(memory, answer)
    return answer


def answer_of(balancer: CFunction, times: Ints, quantities: Ints, slots: Ints) -> Ints:
    """Calls a compiled balancer as any other is called."""
    memory = memory_with(times, quantities, slots)
    balancer.pointer()(memory.ctypes)
    return answer_in(memory)


@shared
def allocated_size(operations: int, units: int, width: int) -> int:
    return _HEADER + 5 * operations + 6 * units + 4 * units * width


@inlined
def workspace_at(address: Address) -> Workspace:
    header = memory_at(address, _HEADER)
    return workspace_in(memory_at(address, allocated_size(header[0], header[1], header[2])))


@inlined
def workspace_in(memory: Ints) -> Workspace:
    operations = memory[0]
    units = memory[1]
    width = memory[2]
    loading = _HEADER + 2 * operations + units
    size = 2 * units * (1 + width)
    by_work = loading + 2 * size
    order = by_work + operations
    work = by_work + 2 * operations
    end = by_work + 3 * operations
    return Workspace(
        _loading_in(memory, loading),
        _loading_in(memory, loading + size),
        memory[by_work:order],
        memory[order:work],
        memory[work:end],
        memory[end : end + units],
    )


@inlined
def resized(memory: Ints, operations: int, units: int, most_slots: int) -> Loading:
    """Readies the memory for a section of this size. The caller fills in the times, quantities and slots."""
    memory[0] = operations
    memory[1] = units
    memory[2] = min(most_slots, operations)
    return workspace_in(memory).loading


@inlined
def _loading_in(memory: Ints, loads: int) -> Loading:
    """Both loadings share the section, which follows the header. Each has its own arrays from `loads` on."""
    operations = memory[0]
    units = memory[1]
    width = memory[2]
    quantities = _HEADER + operations
    slots = _HEADER + 2 * operations
    used = loads + units
    operation = loads + 2 * units
    quantity = loads + 2 * units + units * width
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
def _copy_answer(memory: Ints, answer: Ints) -> None:
    write_answer(workspace_in(memory).loading, answer)


@inlined
def write_answer(loading: Loading, answer: Ints) -> None:
    """Writes the loading into a zeroed array of operations by units."""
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
