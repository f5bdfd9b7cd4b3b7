"""Makes a Numba plug-in a C function of the workspace, like a built-in, with verification.py's rules compiled in.

It only says that an answer is faulty. Python then calls the plug-in again on the same section, to say why.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from kwg.balancing.loading import Loading, clear, has_free_slot, set_up
from kwg.balancing.workspace import workspace_at
from kwg.jit.compiler import Address, Pointer, inner
from kwg.jit.users import compiled_form, pointer_to

BALANCED, FAULTY = 0, -1
LARGEST = 2.0**62  # above any quantity, and safely turned into an int64


def adapter_for(function: Callable[..., Any]) -> Pointer | None:
    """None unless it is a Numba function that compiled code can call, and that answers with a 2-D array."""
    form = compiled_form(function)
    return None if form is None else _adapter(function, form)


@lru_cache(maxsize=32)
def _adapter(function: Callable[..., Any], _form: object) -> Pointer | None:
    def adapter(address: Address) -> int:
        loading = workspace_at(address).loading
        try:
            answer = function(loading.times.copy(), loading.quantities.copy(), loading.slots.copy())
            operations, units = answer.shape
        except Exception:
            return FAULTY
        if operations != len(loading.times) or units != len(loading.slots) or isinstance(answer[0, 0], bool):
            return FAULTY
        return _take_over(loading, answer)

    return pointer_to(adapter)


@inner
def _take_over(loading: Loading, answer: Any) -> int:
    clear(loading)
    for operation in range(len(loading.times)):
        left = loading.quantities[operation]
        for unit in range(len(loading.slots)):
            value = answer[operation, unit]
            if value != 0:
                quantity: Any = np.int64(value) if 0 < value < LARGEST else 0
                if quantity != value or quantity > left or not has_free_slot(loading, unit):
                    return FAULTY
                set_up(loading, unit, operation, quantity)
                left -= quantity
        if left:
            return FAULTY
    return BALANCED
