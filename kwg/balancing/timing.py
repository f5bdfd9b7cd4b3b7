"""Times a balancer as a search calls it: on a plain section from compiled code, if it has that form."""

import timeit

from kwg.balancing.adapters.choice import Sections
from kwg.balancing.balancers import Balancer, BuiltIn, PluggedIn
from kwg.balancing.sections import arrays_of
from kwg.balancing.workspace import memory_with, repeat
from kwg.model.errors import InputError
from kwg.model.section import Section

BATCHES = 5  # of which the quickest counts, as the least disturbed
BATCH_OPERATIONS = 2000  # so many in all calls of a compiled batch together hide the call from Python


def cost_of(section: Section, balancer: Balancer) -> dict[str, float]:
    """Measures one call. A kernel that is repeated on one section runs somewhat faster than on a new one."""
    if not section.wanted:
        raise InputError("the section has no quantity above 0, so no balancer is called; give an operation one")
    arrays = arrays_of(section)
    if arrays.is_plain and isinstance(balancer, PluggedIn):
        balancer = balancer.adapted(Sections.PLAIN)
    balancer.answer(arrays)  # which verifies it, and compiles what it needs
    if not (arrays.is_plain and (pointer := balancer.pointer)):
        return {"microseconds": 1e6 * min(timeit.repeat(lambda: balancer.answer(arrays), number=1, repeat=BATCHES))}
    memory = memory_with(*arrays.arrays)
    calls = max(1, BATCH_OPERATIONS // len(section.wanted))
    counted = {"moves": repeat(pointer, memory, 1)} if isinstance(balancer, BuiltIn) else {}
    seconds = min(timeit.repeat(lambda: repeat(pointer, memory, calls), number=1, repeat=BATCHES))
    return counted | {"microseconds": 1e6 * seconds / calls}
