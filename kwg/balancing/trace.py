"""Tells LPT-split's moves in words, by running its own kernels a move at a time."""

from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from kwg.balancing import lpt_split
from kwg.balancing.arrays import SectionArrays
from kwg.balancing.sections import arrays_of
from kwg.balancing.shop import kernels
from kwg.balancing.shop.balancers import loading_with, most_moves
from kwg.balancing.workspace import answer_in, memory_with, section_in
from kwg.jit.arrays import Ints
from kwg.model.section import Section
from kwg.model.times import Clock, written


class _Wording(NamedTuple):
    phase_1: str
    phase_2: str
    reasons: dict[int, str]  # by the rule behind a move
    guarded: str  # the reason where the guard has cut a move short
    gap: str
    stop: str


_PLAIN = _Wording(
    phase_1="Phase 1: by falling work, each operation goes whole to the least loaded unit with a free slot (3).",
    phase_2="Phase 2: the most loaded unit gives work to the least loaded candidate (8-12).",
    reasons={
        lpt_split.EXACTLY_HALF_SHARED: "its load is exactly half the gap, and the unit has it already (14, 15)",
        lpt_split.EXACTLY_HALF: "its load is exactly half the gap, and the unit has a free slot (14, 16)",
        lpt_split.ABOVE_HALF: "the fewest executions that pass half the gap (17, 18)",
        lpt_split.BELOW_HALF: "the largest load below half the gap, moved whole (19)",
    },
    guarded="one execution fewer than (17, 18) ask for, by the guard",
    gap=" (13)",
    stop="  No candidate can take a move (12), so it stops.",
)
_SHOP = _Wording(
    phase_1=(
        "Phase 1: by falling work on its fastest unit, each operation goes whole to the unit that would finish it "
        "first, of those that can do it and have room for its tools."
    ),
    phase_2="Phase 2: the most loaded unit gives work to the least loaded one that can do it and has room for it.",
    reasons={
        lpt_split.EXACTLY_HALF_SHARED: "all of it levels the two at their own paces, and the unit has it already",
        lpt_split.EXACTLY_HALF: "all of it levels the two at their own paces, and the unit has room for its tools",
        lpt_split.ABOVE_HALF: "the fewest executions that more than level the two at their own paces",
        lpt_split.BELOW_HALF: "the largest load that falls short of levelling the two, moved whole",
    },
    guarded="the most executions that leave the unit below the load it relieves, by the guard",
    gap="",
    stop="  No unit can take a move, so it stops.",
)
_NOT_THE_PAPERS = "Units differ here, or operations share tools, so these rules are our generalisation of the paper's."
_WITH_SET_UPS = (
    "Set-ups take time here, so these rules are our generalisation of the paper's. A load includes its set-ups, and a "
    "unit takes work only if the gap is larger than the set-up that it would need."
)
_RESERVING = "  That left an operation with no room, so each keeps a place where all of them fit until its turn comes."


class _Narrator(NamedTuple):
    """Knows the names that the arrays' rows and columns stand for."""

    operations: list[str]
    units: list[str]
    clock: Clock
    splitting: bool

    def of_plain_section(self, times: Ints, quantities: Ints, slots: Ints) -> Iterator[str]:
        memory = memory_with(times, quantities, slots)
        lpt_split.lpt.pointer()(memory.ctypes)
        yield _PLAIN.phase_1
        unit_of = answer_in(memory).argmax(axis=1)
        for o in np.argsort(-times * quantities, kind="stable"):
            work = self._time(times[o] * quantities[o])
            yield f"  {self.operations[o]} (work {work}) goes to {self.units[unit_of[o]]}."
        *_, loads = section_in(memory)
        yield from self._phase_2(_PLAIN, loads, lambda: lpt_split.single_move(memory))

    def of_shop_section(self, section: SectionArrays) -> Iterator[str]:
        loading, reserving = loading_with(section, section.start, anew=True)
        yield _WITH_SET_UPS if section.fixtures else _NOT_THE_PAPERS
        yield _SHOP.phase_1
        if reserving:
            yield _RESERVING
        magazines = [frozenset[int]()] * len(section.slots)
        fixtures_on = magazines.copy()
        unit_of = kernels.answer_in(loading).argmax(axis=1)
        for o, quantity in loading.pending[["operation", "quantity"]][: len(unit_of)].tolist():
            j = unit_of[o]
            magazines[j] |= section.tools[o]
            work = self._time(quantity * section.unit_times[o, j])
            factor = section.factors[o, j] / section.one
            set_up = ""
            if fixtures := section.fixtures:
                new = fixtures.needed[o] - fixtures_on[j]
                fixtures_on[j] |= new
                set_up = f", after a set-up of {self._time(fixtures.costs[list(new), j].sum())}"
            yield (
                f"  {self.operations[o]} goes to {self.units[j]}: {work} there, at the factor {factor:.12g}{set_up}; "
                f"{len(magazines[j])} of {section.slots[j]} slots are now filled."
            )
        loads = loading.units["load"]
        yield from self._phase_2(_SHOP, loads, lambda: kernels.phase_2(loading, 1)[1], most_moves(section))

    def _phase_2(
        self, wording: _Wording, loads: Ints, make_move: Callable[[], lpt_split.SplitMove], most: int | None = None
    ) -> Iterator[str]:
        """Tells the moves of phase 2. Each call of `make_move` changes the `loads` in place."""
        if not self.splitting:
            return
        yield wording.phase_2
        for _ in count() if most is None else range(most):
            before = loads.tolist()
            move = make_move()
            if move.rule == lpt_split.NO_MOVE:
                yield wording.stop
                return
            guarded = move.rule == lpt_split.ABOVE_HALF and loads[move.x] <= loads[move.top]
            reason = wording.guarded if guarded else wording.reasons[move.rule]
            giver, taker = (f"{self.units[j]} ({self._time(before[j])})" for j in (move.top, move.x))
            yield (
                f"  Move {move.quantity} of {self.operations[move.operation]} from {giver} to {taker}, "
                f"gap {self._time(before[move.top] - before[move.x])}{wording.gap}: {reason}. "
                f"Their loads are now {self._time(loads[move.top])} and {self._time(loads[move.x])}."
            )
        yield "  That is the most moves that it makes, so it stops."

    def _time(self, ticks: int) -> str:
        return written(self.clock.time(ticks))


def trace(section: Section, *, splitting: bool) -> Iterator[str]:
    """Yields the lines for `lpt`, followed by those of phase 2 if `splitting`."""
    if not section.wanted:
        return
    arrays = arrays_of(section)
    operations = [operation.name for operation in section.wanted]
    units = [unit.name for unit in section.units]
    if arrays.centres is None:
        yield from _Narrator(operations, units, section.clock, splitting).of_shop_section(arrays)
    for centre in arrays.centres or ():
        narrator = _Narrator(
            [operations[o] for o in centre.operations], [units[j] for j in centre.units], section.clock, splitting
        )
        if not arrays.is_plain:
            yield (
                f"The work centre of {', '.join(narrator.units)} is one of the paper's sections, "
                f"with {', '.join(narrator.operations)}."
            )
        yield from narrator.of_plain_section(*centre.arrays)
