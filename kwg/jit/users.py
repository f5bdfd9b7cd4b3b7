"""Users' own Numba functions, and compiled code that calls one."""

import warnings
from collections.abc import Callable
from typing import Any, cast

import numba
from numba.extending import is_jitted

from kwg.jit.compiler import POINTER_TYPE, Function, Pointer, c_signature
from kwg.jit.internals import NO_C_ENTRY, NO_PYTHON_ENTRY, WITH_RUNTIME

_compiled: list[object] = []  # they own the machine code, which a thread may be running at any later time


def is_in_numba(function: Callable[..., Any]) -> bool:
    return bool(is_jitted(function))


def calling(function: Callable[..., Any], keywords: dict[str, Callable[..., Any]]) -> Callable[..., Any]:
    """Returns compiled code that calls a Numba function with three arrays and these keywords.

    Its fourth argument goes to the function that makes each keyword's value. Numba has no `**`, so the call is spelt
    out as text.
    """
    passed = "".join(f", {keyword}={keyword}(source)" for keyword in keywords)
    text = f"lambda one, two, three, source: function(one, two, three{passed})"
    call: Callable[..., Any] = eval(text, {"function": function} | keywords)
    return allocating(call)


def allocating(function: Function) -> Function:
    """Marks a function that only the code round a user's function calls. Unlike a kernel, it may allocate arrays."""
    return cast(Function, numba.njit(error_model="numpy", **WITH_RUNTIME, **NO_PYTHON_ENTRY, **NO_C_ENTRY)(function))


def pointer_to(function: Callable[[Any], int], record: object | None = None) -> Pointer | None:
    """Compiles a C function of an address, or of a record like this one. Returns None if Numba cannot.

    It is not cached, and it may allocate.
    """
    try:
        with warnings.catch_warnings(action="ignore", category=numba.NumbaWarning):
            compiled = numba.cfunc(c_signature(record))(function)
    except Exception:
        return None
    _compiled.append(compiled)
    return POINTER_TYPE(compiled.address)


def allows_threads() -> bool:
    """Numba's simplest threading layer ends the process if two threads run a `parallel=True` function at once."""
    try:
        return bool(numba.threading_layer() != "workqueue")
    except ValueError:  # no such function has been compiled
        return True
