"""A section whose units differ or whose operations share tools, as arrays."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from kwg.jit.arrays import Ints
from kwg.model.errors import InputError
from kwg.model.packing import Need, Packing, packing_of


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
        """Of the whole section's answer."""
        return np.ix_(self.operations, self.units)


@dataclass(frozen=True, eq=False)
class ShopSection:
    """One execution takes `times[o] * factors[o, j]` ticks. A factor is whole: `one` stands for 1, and 0 for unable."""

    times: Ints
    quantities: Ints
    slots: Ints
    factors: Ints
    one: int
    tools: list[frozenset[int]]
    earlier: Ints | None = None  # a valid answer, where a search has come with one
    packing: Packing | None = None  # where one is known

    @classmethod
    def plain(cls, times: Ints, quantities: Ints, slots: Ints) -> Self:
        """One of the paper's sections in this form."""
        factors, tools = np.ones((len(times), len(slots)), np.int64), [frozenset([o]) for o in range(len(times))]
        return cls(times, quantities, slots, factors, 1, tools)

    @cached_property
    def unit_times(self) -> Ints:
        return self.times[:, None] * self.factors

    @cached_property
    def start(self) -> Ints:
        """A valid answer. Just finding one is a packing problem."""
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
        """Other than one of its own for each operation."""
        return any(len(tools) != 1 for tools in self.tools) or len(set(self.tools)) < len(self.tools)

    @property
    def has_factors(self) -> bool:
        return bool((self.factors != self.one).any())

    @cached_property
    def centres(self) -> list[Centre] | None:
        """None unless it falls apart into work centres."""
        able, factor = self.factors > 0, self.factors.max(axis=1)
        if self.has_tools or (self.factors != able * factor[:, None]).any():
            return None
        first_units, centres = able.argmax(axis=1), []
        for first in np.unique(first_units):
            operations = np.flatnonzero(first_units == first)
            units = np.flatnonzero(able[operations[0]])
            if (able[operations] != able[operations[0]]).any() or able[:, units].sum() > len(operations) * len(units):
                return None
            times = self.times[operations] * factor[operations]
            centres.append(Centre(operations, units, times, self.quantities[operations], self.slots[units]))
        return centres

    def loads(self, answer: Ints) -> Ints:
        return np.asarray((self.unit_times * answer).sum(axis=0))

    def load(self, answer: Ints) -> int:
        return int(self.loads(answer).max())

    def filled(self, answer: Ints) -> Ints:
        """By unit, the slots that an answer takes."""
        held: list[set[int]] = [set() for _ in self.slots]
        for operation, unit in np.argwhere(answer).tolist():
            held[unit] |= self.tools[operation]
        return np.array([len(tools) for tools in held], np.int64)
