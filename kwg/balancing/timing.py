"""Times a balancer as a search calls it: from compiled code, if it has that form."""

import time
import timeit

from kwg.balancing.balancers import Balancer, BuiltIn, adapted
from kwg.balancing.sections import arrays_of, shop_arrays_of
from kwg.balancing.workspace import memory_with, repeat
from kwg.model.errors import InputError
from kwg.model.section import Section

BATCHES = 5  # of which the quickest counts, as the least disturbed
BATCH_OPERATIONS = 2000  # so many in all calls of a compiled batch together hide the call from Python


def cost_of(section: Section, balancer: Balancer) -> dict[str, float]:
    """A kernel repeated on one section runs somewhat faster than on a new one."""
    if not section.wanted:
        raise InputError("the section has no quantity above 0, so no balancer is called; give an operation one")
    if not section.is_plain:
        return _cost_in_shop(section, balancer)
    balancer, arrays = adapted(balancer), arrays_of(section)
    balancer.answer(*arrays)  # which verifies it, and compiles what it needs
    pointer, memory = balancer.pointer, memory_with(*arrays)
    repeats, seconds, moves = max(1, BATCH_OPERATIONS // len(section.wanted)) if pointer else 1, [], 0
    for _ in range(BATCHES):
        started = time.perf_counter()
        if pointer:
            moves = repeat(pointer, memory, repeats)
        else:
            balancer.answer(*arrays)
        seconds.append(time.perf_counter() - started)
    counted = {"moves": moves} if pointer and isinstance(balancer, BuiltIn) else {}
    return counted | {"microseconds": 1e6 * min(seconds) / repeats}


def _cost_in_shop(section: Section, balancer: Balancer) -> dict[str, float]:
    """From Python, as a search calls it on what an annealing ends with."""
    balancer.shop_answer(arrays := shop_arrays_of(section))
    return {"microseconds": 1e6 * min(timeit.repeat(lambda: balancer.shop_answer(arrays), number=1, repeat=BATCHES))}
