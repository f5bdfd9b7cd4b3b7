"""Users' own Numba functions, and compiled code that calls one."""

import inspect
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, Self, cast

import numba
from numba.extending import is_jitted

from kwg.jit.compiler import POINTER_TYPE, Function, Pointer, c_signature
from kwg.jit.internals import NO_C_ENTRY, NO_PYTHON_ENTRY, WITH_RUNTIME
from kwg.plugins.functions import is_plain

_compiled: list[object] = []  # they own the machine code, which a thread may be running at any later time


class Bound(NamedTuple):
    """A Numba function, and the plain values that a partial gives to some of its parameters."""

    function: Any
    arguments: dict[str, Any]

    @classmethod
    def of(cls, function: Callable[..., Any]) -> Self:
        """Any other callable is kept whole, with no arguments."""
        if isinstance(function, partial) and is_jitted(function.func) and not function.args:
            known = inspect.signature(function.func).parameters
            if all(name in known and is_plain(value) for name, value in function.keywords.items()):
                return cls(function.func, function.keywords)
        return cls(function, {})


def is_in_numba(function: Callable[..., Any]) -> bool:
    return bool(is_jitted(Bound.of(function).function))


def calling(function: Callable[..., Any], keywords: dict[str, Callable[..., Any]]) -> Callable[..., Any]:
    """Returns compiled code that calls a Numba function with three arrays and these keywords.

    Its fourth argument goes to the function that makes each keyword's value. Numba has no `**`, so the call is spelt
    out as text.
    """
    function, arguments = Bound.of(function)
    passed = {name: f"given_{name}" for name in arguments} | {name: f"given_{name}(source)" for name in keywords}
    spelt = "".join(f", {name}={value}" for name, value in passed.items())
    given = {f"given_{name}": value for name, value in (arguments | keywords).items()}
    text = f"lambda one, two, three, source: function(one, two, three{spelt})"
    call: Callable[..., Any] = eval(text, {"function": function} | given)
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
