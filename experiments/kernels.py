"""The compiled balancers as solvers that also measure the kernel alone, without Python around it."""

import time

import numba

import kwg
from kwg.balancing.balancers import BUILT_IN
from kwg.balancing.sections import arrays_of
from kwg.balancing.workspace import memory_with
from kwg.jit.arrays import Ints
from kwg.jit.compiler import Pointer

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
    assert function is not None
    pointer, repeats = function.pointer, max(1, 2000 // len(section.operations))
    for _ in range(5):
        started = time.perf_counter()
        moves = _repeat(pointer, memory, repeats)
        batches.append(time.perf_counter() - started)
    return kwg.balance(section, name), {"moves": moves, "microseconds": 1e6 * min(batches) / repeats}


@numba.njit  # type: ignore[untyped-decorator]
def _repeat(pointer: Pointer, memory: Ints, repeats: int) -> int:
    moves = 0
    for _ in range(repeats):
        moves = pointer(memory.ctypes)
    return moves
