"""Kernels as plain Python, for debugging under NUMBA_DISABLE_JIT=1. They compute the same, far more slowly."""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np


def interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    def run(*arguments: Any) -> Any:
        with np.errstate(over="ignore"):  # the random number generator wraps round on purpose
            return function(*map(_with_attributes, arguments))

    return run


def interpreted_pointer(function: Callable[[Any], int]) -> Callable[[Any], int]:
    """Stands in for a C function. A real ctypes callback would swallow exceptions, and a debugger's `quit` too."""
    return lambda address: function(address.data_as(ctypes.c_void_p))


def _with_attributes(value: Any) -> Any:
    """NumPy offers a struct's fields as attributes only on a view of type `np.record`."""
    if isinstance(value, tuple):
        return type(value)(*map(_with_attributes, value))
    if isinstance(value, np.ndarray) and value.dtype.names:
        return value.view((np.record, value.dtype))
    return value
