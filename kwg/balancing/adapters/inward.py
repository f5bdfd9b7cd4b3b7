"""The other direction: lets a user's Numba function call a balancer that `kwg.find_balancer` has returned."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from kwg.balancing.keywords import KEYWORDS
from kwg.balancing.workspace import allocated_size, resized, write_answer
from kwg.jit.arrays import Ints
from kwg.jit.compiler import Pointer, inner
from kwg.jit.stand_ins import through_python
from kwg.jit.users import allocating
from kwg.model import limits


def compiled_form(balancer: Callable[..., Ints], pointer: Pointer | None) -> Callable[..., Ints]:
    """A compiled balancer gets a plain section by its pointer. All else goes through Python, which names any fault."""
    in_python = through_python(partial(_ask, balancer))

    def call(
        times: Ints,
        quantities: Ints,
        slots: Ints,
        factors: Any = None,
        tools: Any = None,
        start: Any = None,
        set_up_times: Any = None,
    ) -> Ints:
        if pointer is not None and factors is None and tools is None and start is None and set_up_times is None:  # noqa: SIM102
            if _is_sound(times, quantities, slots):
                return _answer(pointer, times, quantities, slots)
        return in_python((times, quantities, slots, factors, tools, start, set_up_times))

    return allocating(call)


def _ask(balancer: Callable[..., Ints], *arguments: Any) -> Ints:
    return balancer(*arguments[:3], **dict(zip(KEYWORDS, arguments[3:], strict=True)))


@allocating
def _is_sound(times: Ints, quantities: Ints, slots: Ints) -> bool:
    """Tells whether a kernel can be trusted with these arrays, by the rules of arguments.py."""
    if len(times) == 0 or len(times) != len(quantities):
        return False
    work = 0.0
    for o in range(len(times)):
        if times[o] < 0 or quantities[o] < 1 or times[o] % 1 or quantities[o] % 1:
            return False
        work += max(1.0, times[o]) * quantities[o]
    room = 0.0
    for count in slots:
        if not 1 <= count <= limits.SLOTS or count % 1:
            return False
        room += count
    return len(times) <= room and work <= limits.TICKS


@allocating
def _answer(pointer: Pointer, times: Ints, quantities: Ints, slots: Ints) -> Ints:
    width = 0
    for count in slots:
        width = max(width, min(int(np.int64(count)), len(times)))
    memory = np.zeros(allocated_size(len(times), len(slots), width), np.int64)
    answer = np.zeros((len(times), len(slots)), np.int64)
    _balance(pointer, memory, (times, quantities, slots), width, answer)
    return answer


@inner
def _balance(pointer: Pointer, memory: Ints, arrays: tuple[Ints, Ints, Ints], width: int, answer: Ints) -> None:
    """A loading's views do not count as references to the memory, so they must not reach code that allocates."""
    times, quantities, slots = arrays
    loading = resized(memory, len(times), len(slots), width)
    for o in range(len(times)):
        loading.times[o] = times[o]
        loading.quantities[o] = quantities[o]
    for j in range(len(slots)):
        loading.slots[j] = min(int(np.int64(slots[j])), width)
    pointer(memory.ctypes)
    write_answer(loading, answer)
