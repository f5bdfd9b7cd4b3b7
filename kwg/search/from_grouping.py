"""From a user's grouping to its plan, with no search: just those sections, units and order."""

from collections import Counter
from collections.abc import Iterator

from kwg.balancing.balancers import Balancer
from kwg.model.errors import InputError
from kwg.model.packing import UndecidedError, packing_of
from kwg.model.plan import Plan
from kwg.model.plant import Plant
from kwg.search.bounds.total import lower_bound
from kwg.search.finishing.ordering import Position
from kwg.search.finishing.to_plan import arranged_plan
from kwg.search.forms.from_plant import require_fit
from kwg.search.forms.genome import Section
from kwg.search.forms.grouping import GroupedSection, NamedProblem, ReadGrouping
from kwg.search.forms.schedule import calls_for, schedule_of
from kwg.search.forms.shop_sections import grains_needed, shop_section


def plan_of_grouping(plant: Plant, variants: object, balancer: Balancer) -> Plan:
    require_fit(plant, balancer)
    named = NamedProblem.of(plant)
    grouping = named.read(variants)
    if faults := list(_broken_rules(plant, named, grouping)):
        raise InputError(*faults)
    laid_out = [_laid_out(named, variant) for variant in grouping]
    schedule = schedule_of(named.problem, [sections for sections, _ in laid_out], balancer)
    calls = calls_for(schedule)
    arranged = [(variant, positions) for variant, (_, positions) in zip(schedule, laid_out, strict=True)]
    about = {"parameters": balancer.recorded, "unanswered": calls.unanswered_share}
    return arranged_plan(plant, named.problem, arranged, lower_bound(named.problem), **about)


def _laid_out(named: NamedProblem, variant: tuple[GroupedSection, ...]) -> tuple[list[Section], list[Position]]:
    idle = named.units.keys() - {unit for section in variant for unit in named.units_of(section)}
    sections = []
    positions = dict[str, Position]()
    for s, section in enumerate([*variant, GroupedSection(plans={}, units=tuple(idle))]):
        units = _in_order(named, section)
        positions |= {unit: (s, place) for place, unit in enumerate(units)}
        kinds = [named.units[unit] for unit in units]
        shares = named.shares_of(section, units)
        sections.append(Section(kinds, named.plans_of(section), shares))
    return sections, [positions[unit] for unit in named.units]


def _in_order(named: NamedProblem, section: GroupedSection) -> list[str]:
    """Lists a section's units in the order in which the balancer gets them in a search."""
    listed = set(named.units_of(section))
    return [unit for unit in named.units if unit in listed]


def _broken_rules(plant: Plant, named: NamedProblem, grouping: ReadGrouping) -> Iterator[str]:
    made: Counter[str] = Counter()
    for v, variant in enumerate(grouping):
        if not any(any(section.plans.values()) for section in variant):
            yield f"variants[{v}]: it makes nothing; remove it"
        for unit, uses in Counter(unit for section in variant for unit in named.units_of(section)).items():
            if uses > 1:
                yield f"variants[{v}]: unit {unit!r} is used {uses} times; keep it in one section"
        for s, section in enumerate(variant):
            made.update(section.plans)
            rules = _rules_of_a_section(plant, named, section)
            yield from (f"variants[{v}][{s}]: {rule}" for rule in rules)
    for process in plant.processes:
        if excess := made[process.name] - process.forecast:
            remedy = f"take {excess} out" if excess > 0 else f"add {-excess}"
            rule = f"{made[process.name]} of {process.name!r} are made, but the forecast is {process.forecast}"
            yield f"variants: {rule}; {remedy}"


def _rules_of_a_section(plant: Plant, named: NamedProblem, section: GroupedSection) -> Iterator[str]:
    slots = [plant.units[plant.equipment.unit_numbers[unit]].slots for unit in named.units_of(section)]
    processes = [name for name, pieces in section.plans.items() if pieces]
    operations = {operation for name in processes for operation in plant.steps[name]}
    if processes and not slots:
        yield "it has no unit; give it one"
    elif named.problem.shop:
        yield from _misfit(plant, named, section)
    elif len(operations) > sum(slots):
        yield f"{len(operations)} operation types do not fit {sum(slots)} slots; add units, or move a process"
    for key, size in (("section_units", len(slots)), ("section_processes", len(processes))):
        if processes and size > (limit := getattr(plant.limits, key) or size):
            yield f"{size} is above the limit {key} = {limit}; split the section"


def _misfit(plant: Plant, named: NamedProblem, section: GroupedSection) -> Iterator[str]:
    """Says why a shop's section does not fit, unless its shares show that it does or a packing is found."""
    units = _in_order(named, section)
    needed = grains_needed(named.problem, named.plans_of(section))
    if not needed:
        return
    arrays = shop_section(named.problem, [named.units[unit] for unit in units], needed, named.shares_of(section, units))
    try:
        if arrays.earlier is None and packing_of(arrays.needs, arrays.slots.tolist()) is None:
            operations = [plant.operations[o].name for o in needed]
            equipment = plant.equipment
            yield f"in this section {equipment.shortage(operations, [equipment.unit_numbers[u] for u in units], None)}"
    except UndecidedError as error:
        yield f"{error}, or give its shares"
