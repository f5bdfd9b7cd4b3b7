"""The decorators that make a function compiled code.

Compiled code takes NamedTuples of arrays, cannot allocate, and checks neither indices nor overflow.
"""

import ctypes
import inspect
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

from kwg.arithmetic import ceil_div
from kwg.jit.arrays import Ints
from kwg.jit.cache import CacheFolder, cache_folder
from kwg.jit.first_use import first_use
from kwg.jit.internals import INNER_OPTIONS, JIT_DISABLED, NO_C_ENTRY, OPTIONS, WITH_RUNTIME, caching_in
from kwg.jit.interpreted import interpreted, interpreted_pointer

Function = TypeVar("Function", bound=Callable[..., Any])

Address = Any  # where an array of int64 or a record starts
Pointer = Callable[[Address], int]  # to a C function; Python and kernels alike call it as `pointer(array.ctypes)`
POINTER_TYPE = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p)

_INLINED = {**INNER_OPTIONS, "forceinline": True}


def inner(function: Function) -> Function:
    """Marks a function that only compiled code calls."""
    return cast(Function, numba.njit(**INNER_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Marks an inner function that takes a tuple of arrays by value, which would make a real call slow."""
    return cast(Function, numba.njit(**_INLINED)(function))


def embedded(function: Function) -> Function:
    """Marks an inner function that is compiled only as a part of its caller.

    It can return part of an array. And all that it calls is optimised once less, which pays near the top of a kernel.
    """
    return cast(Function, numba.njit(inline="always", **_INLINED)(function))


def shared(function: Function) -> Function:
    """Marks a function that stays plain Python, and that compiled code can call too."""
    return cast(Function, register_jitable(**_INLINED)(function))


def kernel(function: Function) -> Function:
    """Marks compiled code that Python calls. It is cached, and runs without the GIL."""
    return cast(Function, interpreted(function) if JIT_DISABLED else _Kernel(function))


def c_function(function: Callable[[Address], int]) -> "CFunction":
    """Marks compiled code that kernels call through a pointer, so that one kernel serves any such function."""
    return CFunction(function)


def no_literal(value: int) -> int:
    """Makes a constant for an argument. For a plain number, Numba would compile the function that gets it anew."""
    return cast(int, np.int64(value))


@numba.njit(**_INLINED | WITH_RUNTIME)  # type: ignore[untyped-decorator]
def memory_at(address: Address, size: int) -> Ints:
    """The array that a C function was given the address of."""
    return numba.carray(address, size, np.int64)  # type: ignore[no-any-return]


class _Kernel:
    """It is compiled and cached apart for each class of its first argument, whose methods it may call."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._folders: dict[type, CacheFolder | None] = {}
        self.dispatchers: dict[type, Any] = {}

    def __call__(self, *arguments: Any) -> Any:
        first = type(arguments[0])
        if (dispatcher := self.dispatchers.get(first)) is None:
            modules = [_module_of(self._function)]
            if issubclass(first, tuple):
                modules.append(_module_of(first))
            self._folders[first] = cache_folder(f"{self._function.__name__}-{first.__name__}", modules)
            return first_use(self._folders[first], partial(self._first_call, arguments))
        known = len(dispatcher.signatures)
        result = dispatcher(*arguments)
        if len(dispatcher.signatures) > known and (folder := self._folders[first]):  # such as for a read-only array
            folder.seal()
        return result

    def _first_call(self, arguments: tuple[Any, ...], folder: Path | None) -> Any:
        with caching_in(folder):
            dispatcher = numba.njit(cache=folder is not None, nogil=True, **OPTIONS, **NO_C_ENTRY)(self._function)
        result = dispatcher(*arguments)
        self.dispatchers.setdefault(type(arguments[0]), dispatcher)
        return result


class CFunction:
    """A function of one address that returns an int64. It is compiled when its pointer is first asked for."""

    def __init__(self, function: Callable[[Address], int]) -> None:
        self._function = function
        self._compiled: list[Any] = []  # they own the machine code

    def pointer(self, record: object | None = None) -> Pointer:
        """The address is that of an array, or else of a record like this one."""
        if JIT_DISABLED:
            return self._function if record else interpreted_pointer(self._function)
        if not self._compiled:
            folder = cache_folder(self._function.__name__, [_module_of(self._function)])
            self._compiled.append(first_use(folder, partial(self._compile, c_signature(record))))
        return self._pointer

    @cached_property
    def _pointer(self) -> Pointer:
        return POINTER_TYPE(self._compiled[0].address)

    def _compile(self, signature: object, folder: Path | None) -> object:
        with caching_in(folder):
            return numba.cfunc(signature, cache=folder is not None, **OPTIONS)(self._function)


def c_signature(record: object | None) -> object:
    return numba.int64(numba.types.voidptr if record is None else numba.typeof(record))


def pointer_to_python(function: Callable[[Any], int]) -> Pointer:
    """Lets kernels call back into Python."""
    return function if JIT_DISABLED else POINTER_TYPE(function)


def _module_of(definition: Any) -> Path:
    return Path(inspect.getfile(definition))


shared(ceil_div)
