"""Lets a user's Numba function call objects of ours, for which compiled code then stands in."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numba
import numpy as np
from numba.extending import overload, typeof_impl

from kwg.jit.arrays import Ints
from kwg.jit.internals import announce_overloads
from kwg.jit.users import allocating


def stand_in_for(kind: type, compiled_form: Callable[[Any], Callable[..., Any]]) -> None:
    """Numba takes any object of this class for its compiled form, which is made when it is first needed."""
    made_once = cache(compiled_form)
    typeof_impl.register(kind)(lambda value, _: numba.typeof(made_once(value)))


def look_up_when_compiling(find: Callable[[str], object]) -> None:
    """Where a Numba function calls `find` with a constant name, that call is made once, as it is compiled."""

    def compiled(name: Any) -> Callable[..., object] | None:
        if not isinstance(name, numba.types.StringLiteral):
            return None
        found = find(name.literal_value)
        return lambda name: found

    overload(find, prefer_literal=True, strict=False)(compiled)
    announce_overloads()


def through_python(function: Callable[..., Ints]) -> Callable[[tuple[Any, ...]], Ints]:
    """Returns compiled code that calls a Python function with a tuple of arguments, for an array of two dimensions."""

    def caught(arguments: tuple[Any, ...]) -> tuple[Ints, str]:
        """Compiled code cannot catch an exception of Python's, so it raises one of its own with the same words."""
        try:
            return np.ascontiguousarray(function(*arguments)), ""
        except Exception as error:
            return np.zeros((0, 0), np.int64), str(error) or type(error).__name__

    def call(arguments: tuple[Any, ...]) -> Ints:
        with numba.objmode(result="int64[:, ::1]", fault="unicode_type"):
            result, fault = caught(arguments)
        if len(fault):
            raise ValueError(fault)
        return result

    return allocating(call)
