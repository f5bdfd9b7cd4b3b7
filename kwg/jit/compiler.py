"""The decorators that make a function compiled code.

Compiled code takes NamedTuples of arrays, cannot allocate, and checks neither indices nor overflow.
"""

import ctypes
import inspect
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

from kwg.arithmetic import ceil_div
from kwg.jit.arrays import Ints
from kwg.jit.cache import cache_folder, cache_lock
from kwg.jit.internals import (
    JIT_DISABLED,
    NO_C_ENTRY,
    NO_PYTHON_ENTRY,
    NO_RUNTIME,
    WITH_RUNTIME,
    caching_in,
    on_compile,
)
from kwg.jit.interpreted import interpreted, interpreted_pointer

Function = TypeVar("Function", bound=Callable[..., Any])

Address = Any  # where an array of int64 starts
Pointer = Callable[[Address], int]  # to a C function; Python and kernels alike call it as `pointer(array.ctypes)`
POINTER_TYPE = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p)

_OPTIONS = {"error_model": "numpy", **NO_RUNTIME}
_INLINED = {**_OPTIONS, "forceinline": True, **NO_PYTHON_ENTRY, **NO_C_ENTRY}


def inner(function: Function) -> Function:
    """For a function that only compiled code calls. It is inlined, so passing it tuples of arrays costs nothing."""
    return cast(Function, numba.njit(**_INLINED)(function))


def embedded(function: Function) -> Function:
    """An inner function that is compiled only as a part of its caller.

    It can return part of an array, and if it is large and has one caller, it is not optimised twice.
    """
    return cast(Function, numba.njit(inline="always", **_INLINED)(function))


def shared(function: Function) -> Function:
    """For a function that stays plain Python, and that compiled code can call too."""
    return cast(Function, register_jitable(**_INLINED)(function))


def kernel(function: Function) -> Function:
    """For compiled code that Python calls. It is cached, and runs without the GIL."""
    return cast(Function, interpreted(function) if JIT_DISABLED else _Kernel(function))


def c_function(function: Callable[[Address], int]) -> "CFunction":
    """For compiled code that kernels call through a pointer, so that one kernel serves any such function."""
    return CFunction(function)


@numba.njit(**_INLINED | WITH_RUNTIME)  # type: ignore[untyped-decorator]
def memory_at(address: Address, size: int) -> Ints:
    """The array that a C function was given the address of."""
    return numba.carray(address, size, np.int64)  # type: ignore[no-any-return]


class _Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        folder, self._ready = _folder_of(function), False
        with caching_in(folder):
            self.dispatcher = numba.njit(cache=folder is not None, nogil=True, **_OPTIONS, **NO_C_ENTRY)(function)

    def __call__(self, *arguments: Any) -> Any:
        if self._ready:
            return self.dispatcher(*arguments)
        with _compiling():
            result = self.dispatcher(*arguments)
        self._ready = True
        return result


class CFunction:
    """`int64 function(int64 *)`. It is compiled, or read from the cache, when its pointer is first asked for."""

    def __init__(self, function: Callable[[Address], int]) -> None:
        self._function, self._folder = function, _folder_of(function)

    @cached_property
    def pointer(self) -> Pointer:
        if JIT_DISABLED:
            return interpreted_pointer(self._function)
        decorator = numba.cfunc(numba.int64(numba.types.voidptr), cache=self._folder is not None, **_OPTIONS)
        with _compiling(), caching_in(self._folder):
            self._compiled = decorator(self._function)  # which owns the machine code
        return POINTER_TYPE(self._compiled.address)


def _folder_of(function: Callable[..., Any]) -> Path | None:
    return cache_folder(Path(inspect.getfile(function)))


@contextmanager
def _compiling() -> Iterator[None]:
    with cache_lock(), on_compile(_give_compile_notice):
        yield


@cache
def _give_compile_notice() -> None:
    logging.getLogger("kwg").warning(
        "Compiling kernels, once for each kind of plant: a minute or so, outside any time limit."
    )


shared(ceil_div)
