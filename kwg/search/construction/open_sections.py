"""A section while it is being filled with processes.

In a plain plant, counting tells whether another one fits. In a shop, the section has to show which unit holds what.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable

import numpy as np

from kwg.model.packing import Need, quick_packing
from kwg.search.forms.genome import Section
from kwg.search.forms.problem import Problem
from kwg.search.forms.shop_sections import Share, grains_needed, shop_section


class Routings:
    """What each process needs, as Python lists. They are slow to make, so all open sections use the same."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.slots: list[int] = problem.kinds["slots"].tolist()  # by kind
        self.operations = problem.routings
        self.tools = [frozenset(tools) for tools in problem.process_tools]

    def open_section(self, kinds: list[int]) -> "OpenSection":
        return (_OpenShopSection if self.problem.shop else _OpenPlainSection)(self, kinds)


class OpenSection(ABC):
    def __init__(self, routings: Routings, kinds: list[int]) -> None:
        self._routings = routings
        self._problem = routings.problem
        self._kinds = kinds
        self._slots = [routings.slots[kind] for kind in kinds]
        self._shares: list[Share] = []
        self.tools: set[int] = set()  # that any of its units holds
        self.plans: dict[int, int] = {}

    def section(self) -> Section:
        return Section(self._kinds, self.plans, self._shares)

    def most_slots(self) -> int:
        """Counts the slots of the roomiest section that these units can form."""
        return sum(sorted(self._slots, reverse=True)[: self._problem.section_units])

    def lacking(self, process: int) -> int:
        """Counts the tools of a process that none of the units holds."""
        return len(self._routings.tools[process] - self.tools)

    def has_slots_for(self, process: int) -> bool:
        """Tells whether the limit on processes, and the slots of all units together, leave room for a process."""
        if process not in self.plans and len(self.plans) >= self._problem.section_processes:
            return False
        return bool(self._kinds) and len(self.tools) + self.lacking(process) <= sum(self._slots)

    def add(self, process: int, pieces: int) -> bool:
        """Adds to the section's plans, or returns False and changes nothing if the process does not fit."""
        if not (self.has_slots_for(process) and self._find_units(process)):
            return False
        self.tools |= self._routings.tools[process]
        self.plans[process] = self.plans.get(process, 0) + pieces
        return True

    @abstractmethod
    def _find_units(self, process: int) -> bool:
        """Gives each new operation of a process a unit, or returns False."""

    @abstractmethod
    def home_of(self, process: int, size: int) -> list[int] | None:
        """Chooses among these units those that a section of about this size needs for a process, or returns None."""

    @abstractmethod
    def settle(self, process: int, home: list[int]) -> None:
        """Readies an empty section for the process whose home lies at these places among its units."""

    @abstractmethod
    def take_over(self, section: Section) -> None:
        """Readies an empty section for the plans of one with the same units."""


class _OpenPlainSection(OpenSection):
    def _find_units(self, process: int) -> bool:
        return True

    def home_of(self, process: int, size: int) -> list[int] | None:
        """A section takes the roomiest units, which come first, only if it would not hold the process otherwise."""
        steps = len(self._routings.tools[process])
        if sum(self._slots[at] for at in evenly_spread(len(self._slots), size)) >= steps:
            return []
        needed = int(np.searchsorted(np.cumsum(self._slots), steps)) + 1
        return list(range(needed)) if needed <= min(len(self._slots), self._problem.section_units) else None

    def settle(self, process: int, home: list[int]) -> None:
        """Any unit can hold any operation, so nothing has to be decided."""

    def take_over(self, section: Section) -> None:
        """Any unit can hold any operation, so nothing has to be decided."""


class _OpenShopSection(OpenSection):
    def __init__(self, routings: Routings, kinds: list[int]) -> None:
        super().__init__(routings, kinds)
        assert self._problem.shop
        self._shop = self._problem.shop
        self._magazines: list[frozenset[int]] = [frozenset() for _ in kinds]
        self._operations: set[int] = set()

    def _find_units(self, process: int) -> bool:
        """The operations with the fewest able units choose first, each the unit where it adds the fewest tools."""
        magazines = list(self._magazines)
        able = {o: self._able(o) for o in self._routings.operations[process] if o not in self._operations}
        shares = []
        for operation in sorted(able, key=lambda o: (len(able[o]), -len(self._shop.tools[o]))):
            tools = self._shop.tools[operation]
            options = [(len(tools - magazines[j]), len(magazines[j]) - self._slots[j], j) for j in able[operation]]
            roomy = [option for option in options if option[0] + option[1] <= 0]
            if not roomy:
                return False
            unit = min(roomy)[2]
            magazines[unit] |= tools
            shares.append((unit, operation, 1))
        self._hold(shares)
        return True

    def home_of(self, process: int, size: int) -> list[int] | None:
        """The home has a unit for each step. Among all units of the plant, reading it has found one already."""
        if len(self._kinds) == self._problem.units:
            _, _, first, steps = self._problem.processes[process].item()
            return list(self._shop.homes[first : first + steps].tolist())
        needs = [Need(self._able(o), self._shop.tools[o]) for o in self._routings.operations[process]]
        return quick_packing(needs, self._slots, self._problem.section_units)

    def settle(self, process: int, home: list[int]) -> None:
        self._hold((unit, o, 1) for unit, o in zip(home, self._routings.operations[process], strict=True))

    def take_over(self, section: Section) -> None:
        """It holds all their operations if the section's shares, or else a quick packing, show that they fit.

        Where a plant is planned again, it holds each of the shares that fits instead.
        """
        if self._problem.earlier:
            for unit, operation, grains in section.shares:
                if len(self._magazines[unit] | self._shop.tools[operation]) <= self._slots[unit]:
                    self._hold([(unit, operation, grains)])
            return
        needed = grains_needed(self._problem, section.plans)
        if not (needed and section.kinds and len(section.plans) <= self._problem.section_processes):
            return
        arrays = shop_section(self._problem, section.kinds, needed, section.shares)
        operations = list(needed)
        if (earlier := arrays.earlier) is not None:
            self._hold((j, operations[o], int(earlier[o, j])) for o, j in np.argwhere(earlier).tolist())
        elif packing := quick_packing(arrays.needs, self._slots):
            self._hold((unit, operation, 1) for unit, operation in zip(packing, operations, strict=True))

    def _able(self, operation: int) -> list[int]:
        return list(np.flatnonzero(self._shop.factors[operation, self._kinds]).tolist())

    def _hold(self, shares: Iterable[Share]) -> None:
        for unit, operation, grains in shares:
            self._shares.append((unit, operation, grains))
            self._operations.add(operation)
            self._magazines[unit] |= self._shop.tools[operation]
            self.tools |= self._shop.tools[operation]


def evenly_spread(count: int, chosen: int) -> list[int]:
    """Chooses so many of `count` places at equal distances, the first among them."""
    return [at * count // chosen for at in range(chosen)]
