"""Tells LPT-split's moves in words, by running its own kernels a move at a time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kwg.balancing import lpt_split
from kwg.balancing.sections import arrays_of, shop_arrays_of
from kwg.balancing.shop import kernels
from kwg.balancing.shop.balancers import loading_with, most_moves
from kwg.balancing.shop.section import ShopSection
from kwg.balancing.workspace import answer_in, memory_with, section_in
from kwg.jit.arrays import Ints
from kwg.model.section import Section
from kwg.model.times import Clock, written

_REASONS = {
    lpt_split.EXACTLY_HALF_SHARED: "its load is exactly half the gap, and the unit has it already (14, 15)",
    lpt_split.EXACTLY_HALF: "its load is exactly half the gap, and the unit has a free slot (14, 16)",
    lpt_split.ABOVE_HALF: "the fewest executions that pass half the gap (17, 18)",
    lpt_split.BELOW_HALF: "the largest load below half the gap, moved whole (19)",
}
_GUARDED = "one execution fewer than (17, 18) ask for, by the guard"
_PHASE_1 = "Phase 1: by falling work, each operation goes whole to the least loaded unit with a free slot (3)."
_PHASE_2 = "Phase 2: the most loaded unit gives work to the least loaded candidate (8-12)."
_STOP = "  No candidate can take a move (12), so it stops."

# The same in a shop, where none of it is the paper's.
_SHOP_REASONS = {
    lpt_split.EXACTLY_HALF_SHARED: "all of it levels the two at their own paces, and the unit has it already",
    lpt_split.EXACTLY_HALF: "all of it levels the two at their own paces, and the unit has room for its tools",
    lpt_split.ABOVE_HALF: "the fewest executions that more than level the two at their own paces",
    lpt_split.BELOW_HALF: "the largest load that falls short of levelling the two, moved whole",
}
_SHOP_GUARDED = "the most executions that leave the unit below the load it relieves, by the guard"
_SHOP = "Units differ here, or operations share tools, so these rules are our generalisation of the paper's."
_SHOP_PHASE_1 = (
    "Phase 1: by falling work on its fastest unit, each operation goes whole to the unit that would finish it first, "
    "of those that can do it and have room for its tools."
)
_RESERVING = "  That left an operation with no room, so each keeps a place where all of them fit until its turn comes."
_SHOP_PHASE_2 = "Phase 2: the most loaded unit gives work to the least loaded one that can do it and has room for it."


class _Words(NamedTuple):
    """The names that the arrays' rows and columns stand for."""

    operations: list[str]
    units: list[str]
    clock: Clock

    def time(self, ticks: int) -> str:
        return written(self.clock.time(ticks))

    def move(self, move: lpt_split.SplitMove, before: list[int], after: Ints, reason: str, gap: str = "") -> str:
        giver, taker = (f"{self.units[j]} ({self.time(before[j])})" for j in (move.top, move.x))
        return (
            f"  Move {move.quantity} of {self.operations[move.operation]} from {giver} to {taker}, "
            f"gap {self.time(before[move.top] - before[move.x])}{gap}: {reason}. "
            f"Their loads are now {self.time(after[move.top])} and {self.time(after[move.x])}."
        )


def trace(section: Section, *, splitting: bool) -> Iterator[str]:
    """The lines for `lpt`, followed by those of phase 2 if `splitting`."""
    if not section.wanted:
        return
    words = _Words([o.name for o in section.wanted], [unit.name for unit in section.units], section.clock)
    if section.is_plain:
        yield from _plain_trace(words, memory_with(*arrays_of(section)), splitting)
    elif (arrays := shop_arrays_of(section)).centres is None:
        yield from _shop_trace(words, arrays, splitting)
    else:
        for centre in arrays.centres:
            operations, units = [words.operations[o] for o in centre.operations], [words.units[j] for j in centre.units]
            yield f"The work centre of {', '.join(units)} is one of the paper's sections, with {', '.join(operations)}."
            yield from _plain_trace(_Words(operations, units, section.clock), memory_with(*centre.arrays), splitting)


def _plain_trace(words: _Words, memory: Ints, splitting: bool) -> Iterator[str]:
    lpt_split.lpt.pointer(memory.ctypes)
    yield _PHASE_1
    (times, quantities, _, loads), units = section_in(memory), answer_in(memory).argmax(axis=1)
    for o in np.argsort(-times * quantities, kind="stable"):
        yield f"  {words.operations[o]} (work {words.time(times[o] * quantities[o])}) goes to {words.units[units[o]]}."
    if not splitting:
        return
    yield _PHASE_2
    while True:
        before, move = loads.tolist(), lpt_split.single_move(memory)
        if move.rule == lpt_split.NO_MOVE:
            break
        closed, gap = 2 * move.quantity * times[move.operation], before[move.top] - before[move.x]
        guarded = move.rule == lpt_split.ABOVE_HALF and closed <= gap
        yield words.move(move, before, loads, _GUARDED if guarded else _REASONS[move.rule], " (13)")
    yield _STOP


def _shop_trace(words: _Words, section: ShopSection, splitting: bool) -> Iterator[str]:
    loading, reserving = loading_with(section, section.start, anew=True)
    yield from (_SHOP, _SHOP_PHASE_1, *[_RESERVING] * reserving)
    loads, magazines = loading.units["load"], [frozenset[int]()] * len(section.slots)
    units = kernels.answer_in(loading).argmax(axis=1)
    for o, quantity in loading.pending[["operation", "quantity"]][: len(units)].tolist():
        j = units[o]
        magazines[j] |= section.tools[o]
        work, factor = words.time(quantity * section.unit_times[o, j]), section.factors[o, j] / section.one
        yield (
            f"  {words.operations[o]} goes to {words.units[j]}: {work} there, at the factor {factor:.12g}; "
            f"{len(magazines[j])} of {section.slots[j]} slots are now filled."
        )
    if not splitting:
        return
    yield _SHOP_PHASE_2
    for _ in range(most_moves(section)):
        before, (_, move) = loads.tolist(), kernels.phase_2(loading, 1)
        if move.rule == lpt_split.NO_MOVE:
            yield "  No unit can take a move, so it stops."
            return
        guarded = move.rule == lpt_split.ABOVE_HALF and loads[move.x] <= loads[move.top]
        yield words.move(move, before, loads, _SHOP_GUARDED if guarded else _SHOP_REASONS[move.rule])
    yield "  That is the most moves that it makes, so it stops."
