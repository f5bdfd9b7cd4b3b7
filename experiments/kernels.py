"""The compiled balancers as solvers that also measure the kernel alone, without Python around it."""

import time

import numba

import kwg
from kwg.balancing.balancers import BUILT_IN
from kwg.balancing.c_interface import compiled
from kwg.balancing.sections import arrays_of
from kwg.balancing.workspace import memory_with
from kwg.jit.compiler import Ints
from kwg.jit.pointers import address_of, call

Measured = tuple[kwg.Balance, dict[str, float]]


def lpt(section: kwg.Section, time_limit: float, seed: int) -> Measured:
    return _measured(section, "lpt")


def lpt_split(section: kwg.Section, time_limit: float, seed: int) -> Measured:
    return _measured(section, "lpt-split")


def lpt_split_plus(section: kwg.Section, time_limit: float, seed: int) -> Measured:
    return _measured(section, "lpt-split-plus")


def _measured(section: kwg.Section, name: str) -> Measured:
    """The least of five batches. A kernel repeated on one section runs somewhat faster than on a new one."""
    function, memory, batches = BUILT_IN[name].c_function, memory_with(*arrays_of(section)), []
    address, repeats = compiled(function).address, max(1, 2000 // len(section.operations))
    for _ in range(5):
        started = time.perf_counter()
        moves = _repeat(address, memory, repeats)
        batches.append(time.perf_counter() - started)
    return kwg.balance(section, name), {"moves": moves, "microseconds": 1e6 * min(batches) / repeats}


@numba.njit  # type: ignore[untyped-decorator]
def _repeat(function: int, memory: Ints, repeats: int) -> int:
    moves = 0
    for _ in range(repeats):
        moves = call(function, address_of(memory))
    return moves
