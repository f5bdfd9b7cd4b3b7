"""Runs the compiled balancers from Python."""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from kwg.balancing.workspace import memory_with, new_memory, section_in, write_answer
from kwg.jit.compiler import Ints, c_function, compiling

WorkspaceFunction = Callable[[Any], int]
C_BALANCER = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p)


@cache
def compiled(function: WorkspaceFunction) -> Any:
    with compiling():
        write_answer(new_memory(0, 0, 0), np.zeros((0, 0), np.int64))
        return c_function(function)


def run(function: WorkspaceFunction, memory: Ints) -> int:
    """Balances the section on a workspace. Returns the moves of LPT-split's phase 2."""
    return int(C_BALANCER(compiled(function).address)(memory.ctypes.data))


def answer_on(memory: Ints) -> Ints:
    times, _, slots, _ = section_in(memory)
    answer = np.zeros((len(times), len(slots)), np.int64)
    write_answer(memory, answer)
    return answer


def answer_of(function: WorkspaceFunction, times: Ints, quantities: Ints, slots: Ints) -> Ints:
    memory = memory_with(times, quantities, slots)
    run(function, memory)
    return answer_on(memory)
