"""From a user's grouping to a genome that the kernels can take, and back."""

import copy
from itertools import islice
from typing import Any, Self

from kwg.model.errors import InputError
from kwg.search.annealing.state import fits_in_memory
from kwg.search.construction.staffing import room_for_sections
from kwg.search.forms.genome import Genome, Section
from kwg.search.forms.grouping import GroupedSection, Grouping, NamedProblem, ReadGrouping
from kwg.search.forms.shop_sections import fitted, grains_needed


class LentGrouping:
    """A grouping in a user's hands, who may change it in place."""

    def __init__(self, variants: Grouping) -> None:
        self.variants = variants
        self._as_lent = copy.deepcopy(variants)

    @classmethod
    def of(cls, given: Grouping, read: ReadGrouping) -> Self:
        """Keeps the user's own lists, as any attribute would, if they are plain data.

        Else it makes plain data of them.
        """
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
    """Names equal units in the plant's order, and leaves out sections and variants that make nothing."""
    processes = list(named.processes)
    operations = list(named.operations if named.problem.shop else ())
    grouping = []
    for variant in genome.sections():
        names: dict[int, list[str]] = {}
        for unit, kind in reversed(named.units.items()):
            names.setdefault(kind, []).append(unit)
        sections: list[dict[str, Any]] = []
        for kinds, plans, shares in (section for section in variant if section.plans):
            units = [names[kind].pop() for kind in kinds]
            sections.append({"plans": {processes[p]: pieces for p, pieces in plans.items()}, "units": units})
            if named.problem.shop:
                sections[-1]["shares"] = by_unit = {unit: dict[str, int]() for unit in units}
                for place, operation, grains in fitted(
                    named.problem, kinds, grains_needed(named.problem, plans), shares
                ):
                    by_unit[units[place]][operations[operation]] = grains
        grouping += [sections] if sections else []
    return grouping


def genome_from(named: NamedProblem, grouping: ReadGrouping) -> Genome:
    """Makes a genome with no unit twice, no section too large and no pieces too many.

    It may still lack pieces and overrun its slots.
    """
    problem = named.problem
    variants = [_sections(named, variant) for variant in grouping or [()]]
    width = max(room_for_sections(problem), *map(len, variants))
    if not fits_in_memory(problem, len(variants) * width):
        raise InputError(f"variants: {len(variants):,} of {width:,} sections are too many to search; use fewer")
    return Genome.of_sections(problem, variants, width).cut_to_forecasts(problem)


def _sections(named: NamedProblem, variant: tuple[GroupedSection, ...]) -> list[Section]:
    """A unit stays where it is first listed. Idle ones form sections with no plans, for the search to take from."""
    idle = dict(named.units)
    most = named.problem.section_units
    slots = named.problem.kinds["slots"].tolist()
    sections: list[Section] = []
    for section in variant:
        listed = (unit for unit in dict.fromkeys(named.units_of(section)) if unit in idle)
        if units := sorted(listed, key=lambda unit: -slots[idle[unit]])[:most]:
            kinds = [idle.pop(unit) for unit in units]
            sections.append(Section(kinds, named.plans_of(section), named.shares_of(section, units)))
    left = iter(idle.values())
    while kinds := list(islice(left, most)):
        sections.append(Section(kinds, {}))
    return sections
