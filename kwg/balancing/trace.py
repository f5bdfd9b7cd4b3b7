"""Tells LPT-split's moves in words, by running its own kernels a move at a time."""

from collections.abc import Iterator

import numpy as np

from kwg.balancing import lpt_split
from kwg.balancing.sections import arrays_of
from kwg.balancing.workspace import answer_in, memory_with, section_in
from kwg.jit.arrays import Ints
from kwg.model.section import Section
from kwg.model.times import written

_REASONS = {
    lpt_split.EXACTLY_HALF_SHARED: "its load is exactly half the gap, and the unit has it already (14, 15)",
    lpt_split.EXACTLY_HALF: "its load is exactly half the gap, and the unit has a free slot (14, 16)",
    lpt_split.ABOVE_HALF: "the fewest executions that pass half the gap (17, 18)",
    lpt_split.BELOW_HALF: "the largest load below half the gap, moved whole (19)",
}
_GUARDED = "one execution fewer than (17, 18) ask for, by the guard"


def trace(section: Section, *, splitting: bool) -> Iterator[str]:
    """The lines for `lpt`, followed by those of phase 2 if `splitting`."""
    if not section.wanted:
        return
    memory = memory_with(*arrays_of(section))
    lpt_split.lpt.pointer(memory.ctypes)
    yield "Phase 1: by falling work, each operation goes whole to the least loaded unit with a free slot (3)."
    times, quantities, _, _ = section_in(memory)
    units, wanted = answer_in(memory).argmax(axis=1), section.wanted
    for o in np.argsort(-times * quantities, kind="stable"):
        work = _time(section, times[o] * quantities[o])
        yield f"  {wanted[o].name} (work {work}) goes to {section.units[units[o]].name}."
    if splitting:
        yield "Phase 2: the most loaded unit gives work to the least loaded candidate (8-12)."
        yield from _phase_2(section, memory)
        yield "  No candidate can take a move (12), so it stops."


def _phase_2(section: Section, memory: Ints) -> Iterator[str]:
    (times, _, _, loads), wanted = section_in(memory), section.wanted
    while True:
        before = loads.tolist()
        rule, top, x, operation, quantity = lpt_split.single_move(memory)
        if rule == lpt_split.NO_MOVE:
            return
        gap = before[top] - before[x]
        guarded = rule == lpt_split.ABOVE_HALF and 2 * quantity * times[operation] <= gap
        giver, taker = (f"{section.units[j].name} ({_time(section, before[j])})" for j in (top, x))
        yield (
            f"  Move {quantity} of {wanted[operation].name} from {giver} to {taker}, gap {_time(section, gap)} (13): "
            f"{_GUARDED if guarded else _REASONS[rule]}. "
            f"Their loads are now {_time(section, loads[top])} and {_time(section, loads[x])}."
        )


def _time(section: Section, ticks: int) -> str:
    return written(section.clock.time(ticks))
