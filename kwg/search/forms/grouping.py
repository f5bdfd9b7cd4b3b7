"""A grouping is the plain data by which users say what stands where: variants, each a list of sections."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any, Self

import numpy as np

from kwg.model.errors import MOST_FAULTS_SHOWN, InputError, suggest
from kwg.model.fields import Count, Name
from kwg.model.plan import PlannedUnit, Variant
from kwg.model.plant import Plant
from kwg.model.record import Record
from kwg.model.times import Clock
from kwg.search.forms.from_plant import kinds_of_units, planned_processes, problem_of
from kwg.search.forms.problem import Problem
from kwg.search.forms.shop_sections import Share

Grouping = list[list[dict[str, Any]]]


class GroupedSection(Record):
    plans: Mapping[Name, Count]
    units: tuple[Name, ...] | None = None
    shares: Mapping[Name, Mapping[Name, Count]] | None = None  # in a shop, by unit and operation


ReadGrouping = tuple[tuple[GroupedSection, ...], ...]


class _Grouping(Record):
    variants: ReadGrouping


@dataclass(frozen=True, eq=False)
class NamedProblem:
    """A Problem with as much of its plant as a grouping speaks of. It is far quicker to pickle than the plant."""

    problem: Problem
    processes: dict[str, int]  # the index of each that has a forecast
    unwanted: frozenset[str]  # the processes that have none
    units: dict[str, int]  # the kind of each, in the order of kinds
    clock: Clock
    operations: dict[str, int]  # the index of each, in a shop

    @classmethod
    def of(cls, plant: Plant) -> Self:
        problem = problem_of(plant)
        processes = {process.name: p for p, process in enumerate(planned_processes(plant))}
        unwanted = frozenset(plant.steps.keys() - processes.keys())
        operations = {operation.name: o for o, operation in enumerate(plant.operations)} if problem.shop else {}
        return cls(problem, processes, unwanted, kinds_of_units(plant), plant.clock, operations)

    @cached_property
    def digest(self) -> str:
        """A checksum that two named problems have in common if a genome means the same in both."""
        *parts, shop, orders, _ = self.problem
        parts += orders if self.problem.is_dated else ()
        names: tuple[object, ...] = self.processes, self.units, self.clock
        if shop:
            parts = [*parts, shop.factors, *shop.tool_arrays, *(shop.fixtures[2:] if shop.fixtures else ())]
            names = (*names, self.operations)
        numbers = b"".join(np.asarray(part).tobytes() for part in parts)
        return hashlib.sha256(numbers + ascii(names).encode()).hexdigest()

    def read(self, variants: object) -> ReadGrouping:
        """Raises InputError unless it has a grouping's form and this plant's names. It may yet break any rule."""
        if isinstance(variants, list | tuple):
            variants = [self._grouped(variant) if isinstance(variant, Variant) else variant for variant in variants]
        read = _Grouping.from_dict({"variants": variants}).variants
        if faults := list(islice(self._naming_faults(read), MOST_FAULTS_SHOWN)):
            raise InputError(*faults)
        return read

    def units_of(self, section: GroupedSection) -> tuple[str, ...]:
        return tuple(self.units) if section.units is None else section.units

    def plans_of(self, section: GroupedSection) -> dict[int, int]:
        """Returns a section's pieces by the number of the process, in the order that the search has them."""
        plans = section.plans.items()
        return dict(sorted((self.processes[name], n) for name, n in plans if n and name in self.processes))

    def shares_of(self, section: GroupedSection, units: Sequence[str]) -> list[Share]:
        """Returns the shares of these units.

        They are only a start, so those of other units or operations are left out.
        """
        given = section.shares or {}
        return [
            (place, self.operations[name], grains)
            for place, unit in enumerate(units if self.problem.shop else ())
            for name, grains in given.get(unit, {}).items()
            if name in self.operations
        ]

    def _grouped(self, variant: Variant) -> list[dict[str, Any]]:
        return [
            {"plans": section.plans, "units": [unit.name for unit in section.units]}
            | ({"shares": {unit.name: self._shares(unit) for unit in section.units}} if self.problem.shop else {})
            for section in variant.sections
        ]

    def _shares(self, unit: PlannedUnit) -> dict[str, int]:
        shares: Counter[str] = Counter()
        for work in unit.work:
            step = self.processes.get(work.process), self.operations.get(work.operation)
            shares[work.operation] += max(1, work.quantity * self._grains.get(step, 1))
        return dict(shares)

    @cached_property
    def _grains(self) -> dict[tuple[int | None, int | None], int]:
        """The grains of one execution, by process and operation."""
        return {(process, o): grains // count for process, o, count, _, grains in self.problem.steps.tolist()}

    def _naming_faults(self, variants: ReadGrouping) -> Iterator[str]:
        for v, variant in enumerate(variants):
            for s, section in enumerate(variant):
                place = f"variants[{v}][{s}]"
                if section.units is None and len(variant) > 1:
                    yield f"{place}.units: only a variant's one section may leave its units out; list them"
                for name in section.units or ():
                    if name not in self.units:
                        yield f"{place}.units: the plant has no unit {name!r}; {suggest(name, self.units)}"
                for name in section.plans:
                    if name not in self.processes and name not in self.unwanted:
                        yield f"{place}.plans: the plant has no process {name!r}; {suggest(name, self.processes)}"
