"""A section as the arrays that a balancer gets. A plain one has only factors of 1, and a tool for each operation."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple, Self

import numpy as np

from kwg.balancing.tools import Fixtures
from kwg.jit.arrays import Ints
from kwg.model.errors import InputError
from kwg.model.packing import Need, Packing, packing_of

PlainBalancer = Callable[[Ints, Ints, Ints], Ints]  # from times, quantities and slots to the answer


class Centre(NamedTuple):
    """A work centre: equal units, and operations that no others can do. It is one of the paper's sections."""

    operations: Ints  # their places in the whole section
    units: Ints
    times: Ints
    quantities: Ints
    slots: Ints

    @property
    def arrays(self) -> tuple[Ints, Ints, Ints]:
        return self.times, self.quantities, self.slots

    @property
    def cells(self) -> tuple[Ints, ...]:
        """The index of its part of the whole section's answer."""
        return np.ix_(self.operations, self.units)


@dataclass(frozen=True, eq=False)
class SectionArrays:
    """One execution takes `times[o] * factors[o, j]` ticks. A factor is whole: `one` stands for 1, and 0 for unable."""

    times: Ints
    quantities: Ints
    slots: Ints
    factors: Ints
    one: int
    tools: list[frozenset[int]]
    earlier: Ints | None = None  # a valid answer, where a search has come with one
    packing: Packing | None = None  # where one is known
    is_plain: bool = False
    fixtures: Fixtures | None = None  # where set-ups take time

    @classmethod
    def plain(cls, times: Ints, quantities: Ints, slots: Ints) -> Self:
        """Makes one of the paper's sections."""
        factors, tools = _plain_equipment(len(times), len(slots))
        return cls(times, quantities, slots, factors, 1, tools, is_plain=True)

    @property
    def arrays(self) -> tuple[Ints, Ints, Ints]:
        return self.times, self.quantities, self.slots

    @cached_property
    def unit_times(self) -> Ints:
        """The ticks of one execution, operations by units."""
        return self.times[:, None] * self.factors

    @cached_property
    def start(self) -> Ints:
        """A valid answer. In a shop, just finding one is a packing problem."""
        if self.earlier is not None:
            return self.earlier
        if (packing := self.packing or packing_of(self.needs, self.slots.tolist())) is None:
            raise InputError("the section's operations do not fit on the units that can do them; add units or slots")
        answer = np.zeros(self.factors.shape, np.int64)
        answer[np.arange(len(answer)), packing] = self.quantities
        return answer

    @property
    def needs(self) -> list[Need]:
        able = (np.flatnonzero(factors).tolist() for factors in self.factors)
        return [Need(units, tools) for units, tools in zip(able, self.tools, strict=True)]

    @property
    def has_tools(self) -> bool:
        """Tells whether any operation has other tools than just one of its own."""
        return any(len(tools) != 1 for tools in self.tools) or len(set(self.tools)) < len(self.tools)

    @property
    def has_factors(self) -> bool:
        return bool((self.factors != self.one).any())

    @cached_property
    def with_free_set_ups(self) -> Self:
        """The section as a balancer sees it that knows nothing of set-up times."""
        return replace(self, fixtures=None) if self.fixtures else self

    @cached_property
    def centres(self) -> list[Centre] | None:
        """The work centres that the section falls apart into, or None if it does not. A plain section is one."""
        if self.is_plain:
            return [Centre(np.arange(len(self.times)), np.arange(len(self.slots)), *self.arrays)]
        able = self.factors > 0
        factor = self.factors.max(axis=1)
        if self.fixtures or self.has_tools or (self.factors != able * factor[:, None]).any():
            return None
        first_units = able.argmax(axis=1)
        centres = []
        for first in np.unique(first_units):
            operations = np.flatnonzero(first_units == first)
            units = np.flatnonzero(able[operations[0]])
            if (able[operations] != able[operations[0]]).any() or able[:, units].sum() > len(operations) * len(units):
                return None
            times = self.times[operations] * factor[operations]
            centres.append(Centre(operations, units, times, self.quantities[operations], self.slots[units]))
        return centres

    def centre_by_centre(self, balancer: PlainBalancer, earlier: Ints | None = None) -> Ints:
        """Balances each work centre alone.

        An earlier answer stays in each centre where it is better, or lies below the section's load anyway.
        """
        if self.is_plain:
            return balancer(*self.arrays)
        answer = np.zeros(self.factors.shape, np.int64) if earlier is None else earlier.copy()
        loads = self.loads(answer)
        largest = 0
        for centre in sorted(self.centres or (), key=lambda centre: -loads[centre.units].max()):
            if earlier is None:
                answer[centre.cells] = balancer(*centre.arrays)
            elif (before := loads[centre.units].max()) > largest:
                part = balancer(*centre.arrays)
                if (after := (centre.times @ part).max()) < before:
                    answer[centre.cells] = part
                largest = max(largest, min(before, after))
        return answer

    def loads(self, answer: Ints) -> Ints:
        work = np.asarray(self.times @ (answer if self.is_plain else self.factors * answer))
        return work + self.fixtures.caused_by(answer) if self.fixtures else work

    def load(self, answer: Ints) -> int:
        return int(self.loads(answer).max())

    def load_and_set_up_time(self, answer: Ints) -> tuple[int, int]:
        """Ranks answers. Of two with the same load, that with less set-up time on all units is the better."""
        return self.load(answer), int(self.fixtures.caused_by(answer).sum()) if self.fixtures else 0

    def filled(self, answer: Ints) -> Ints:
        """Counts the slots that an answer takes on each unit."""
        if self.is_plain:
            return np.asarray((answer > 0).sum(axis=0))
        held: list[set[int]] = [set() for _ in self.slots]
        for operation, unit in np.argwhere(answer).tolist():
            held[unit] |= self.tools[operation]
        return np.array([len(tools) for tools in held], np.int64)


@lru_cache(maxsize=256)
def _plain_equipment(operations: int, units: int) -> tuple[Ints, list[frozenset[int]]]:
    """A search makes very many plain sections of few sizes."""
    return np.broadcast_to(np.int64(1), (operations, units)), [frozenset([o]) for o in range(operations)]
