"""Users' own Numba functions, and compiled code that calls one."""

import warnings
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted

from kwg.jit.compiler import POINTER_TYPE, Address, Pointer
from kwg.jit.internals import machine_code_of

_ARGUMENTS = (numba.typeof(np.zeros(1, np.int64)),) * 3
_compiled: list[object] = []  # they own the machine code, which a thread may be running at any later time


def is_in_numba(function: Callable[..., Any]) -> bool:
    return bool(is_jitted(function))


def compiled_form(function: Callable[..., Any]) -> object | None:
    """Compiles a Numba function for three int64 arrays. What is returned differs after its `recompile()`."""
    if not is_in_numba(function):
        return None
    try:
        return machine_code_of(function, _ARGUMENTS)
    except Exception:  # calling it from Python will say why
        return None


def pointer_to(function: Callable[[Address], int]) -> Pointer | None:
    """Compiles it now, uncached and free to allocate. None if Numba cannot."""
    try:
        with warnings.catch_warnings(action="ignore", category=numba.NumbaWarning):
            _compiled.append(compiled := numba.cfunc(numba.int64(numba.types.voidptr))(function))
    except Exception:
        return None
    return POINTER_TYPE(compiled.address)


def allows_threads() -> bool:
    """Numba's simplest threading layer ends the process if two threads run a `parallel=True` function at once."""
    try:
        return bool(numba.threading_layer() != "workqueue")
    except ValueError:  # no such function has been compiled
        return True
