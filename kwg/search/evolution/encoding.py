"""From a user's grouping to a genome that the kernels can take, and back."""

import copy
from itertools import islice
from typing import Self

import numpy as np

from kwg.model.errors import InputError
from kwg.search.evolution.first_fit import most_sections
from kwg.search.evolution.genome import Genome, Section
from kwg.search.grouping import GroupedSection, Grouping, NamedProblem, ReadGrouping
from kwg.search.local_search.state import fits_in_memory
from kwg.search.problem import SECTION_PLAN


class LentGrouping:
    """A grouping in a user's hands, who may change it in place."""

    def __init__(self, variants: Grouping) -> None:
        self.variants, self._as_lent = variants, copy.deepcopy(variants)

    @classmethod
    def of(cls, given: Grouping, read: ReadGrouping) -> Self:
        """The user's own lists, as with any attribute, if they are plain data. Else the same as plain data."""
        plain = [[section.to_dict() for section in variant] for variant in read]
        return cls(plain if _differ(given, plain) else given)

    def has_changed(self) -> bool:
        return _differ(self.variants, self._as_lent)


def _differ(one: object, other: object) -> bool:
    try:
        return bool(one != other)
    except ValueError:  # a NumPy array is among them
        return True


def grouping_of(named: NamedProblem, genome: Genome) -> Grouping:
    """Equal units are named in the plant's order. Sections and variants that make nothing are left out."""
    processes, grouping = list(named.processes), []
    for variant in genome.sections():
        names: dict[int, list[str]] = {}
        for unit, kind in reversed(named.units.items()):
            names.setdefault(kind, []).append(unit)
        sections = [
            {"plans": {processes[p]: pieces for p, pieces in plans.items()}, "units": [names[k].pop() for k in kinds]}
            for kinds, plans in variant
            if plans
        ]
        grouping += [sections] if sections else []
    return grouping


def genome_from(named: NamedProblem, grouping: ReadGrouping) -> Genome:
    """With no unit twice, no section too large and no pieces too many. It may lack pieces and overrun its slots."""
    problem = named.problem
    variants = [_sections(named, variant) for variant in grouping or [()]]
    width = max(most_sections(problem), *map(len, variants))
    if not fits_in_memory(problem, len(variants) * width):
        raise InputError(f"variants: {len(variants):,} of {width:,} sections are too many to search; use fewer")
    unit_counts, plans = np.zeros((len(variants), width, len(problem.kinds)), np.int64), []
    for v, variant in enumerate(variants):
        for k, (kinds, its_plans) in enumerate(variant):
            np.add.at(unit_counts[v, k], kinds, 1)
            plans += [(v * width + k, *plan) for plan in its_plans.items()]
    return Genome.of(unit_counts, np.array(plans, SECTION_PLAN)).cut_to_forecasts(problem)


def _sections(named: NamedProblem, variant: tuple[GroupedSection, ...]) -> list[Section]:
    """A unit stays where it is first listed. Idle ones form sections with no plans, for the search to take from."""
    idle, most = dict(named.units), named.problem.section_units
    sections: list[Section] = []
    for section in variant:
        units = sorted((unit for unit in dict.fromkeys(named.units_of(section)) if unit in idle), key=idle.__getitem__)
        if kinds := [idle.pop(unit) for unit in units[:most]]:
            sections.append((kinds, named.plans_of(section)))
    left = iter(idle.values())
    while kinds := list(islice(left, most)):
        sections.append((kinds, {}))
    return sections
