"""From a user's grouping to its plan, with no search: just those sections, units and order."""

from collections import Counter
from collections.abc import Iterator

from kwg.balancing.balancers import Balancer
from kwg.model.errors import InputError
from kwg.model.plan import Plan
from kwg.model.plant import Plant
from kwg.search.bounds.total import lower_bound
from kwg.search.finishing.ordering import Arranged
from kwg.search.finishing.schedule import balance_section
from kwg.search.finishing.to_plan import arranged_plan
from kwg.search.grouping import GroupedSection, NamedProblem, ReadGrouping


def plan_of_grouping(plant: Plant, variants: object, balancer: Balancer) -> Plan:
    named = NamedProblem.of(plant)
    grouping = named.read(variants)
    if faults := list(_broken_rules(plant, named, grouping)):
        raise InputError(*faults)
    arranged = [_balanced(named, variant, balancer) for variant in grouping]
    return arranged_plan(plant, named.problem, arranged, lower_bound(named.problem), parameters=balancer.recorded)


def _balanced(named: NamedProblem, variant: tuple[GroupedSection, ...], balancer: Balancer) -> Arranged:
    """The balancer gets a section's units as it does in a search, the roomiest first."""
    section_of = {unit: s for s, section in enumerate(variant) for unit in named.units_of(section)}
    plans = [*map(named.plans_of, variant), {}]  # the last is for idle units
    kinds: list[list[int]] = [[] for _ in plans]
    positions = []
    for unit, kind in named.units.items():
        s = section_of.get(unit, len(variant))
        positions.append((s, len(kinds[s])))
        kinds[s].append(kind)
    return [balance_section(named.problem, *section, balancer) for section in zip(kinds, plans, strict=True)], positions


def _broken_rules(plant: Plant, named: NamedProblem, grouping: ReadGrouping) -> Iterator[str]:
    made: Counter[str] = Counter()
    slots = {unit.name: unit.slots for unit in plant.units}
    for v, variant in enumerate(grouping):
        if not any(any(section.plans.values()) for section in variant):
            yield f"variants[{v}]: it makes nothing; remove it"
        for unit, uses in Counter(unit for section in variant for unit in named.units_of(section)).items():
            if uses > 1:
                yield f"variants[{v}]: unit {unit!r} is used {uses} times; keep it in one section"
        for s, section in enumerate(variant):
            made.update(section.plans)
            rules = _rules_of_a_section(plant, section, [slots[unit] for unit in named.units_of(section)])
            yield from (f"variants[{v}][{s}]: {rule}" for rule in rules)
    for process in plant.processes:
        if excess := made[process.name] - process.forecast:
            remedy = f"take {excess} out" if excess > 0 else f"add {-excess}"
            rule = f"{made[process.name]} of {process.name!r} are made, but the forecast is {process.forecast}"
            yield f"variants: {rule}; {remedy}"


def _rules_of_a_section(plant: Plant, section: GroupedSection, slots: list[int]) -> Iterator[str]:
    processes = [name for name, pieces in section.plans.items() if pieces]
    operations = {operation for name in processes for operation in plant.steps[name]}
    if processes and not slots:
        yield "it has no unit; give it one"
    elif len(operations) > sum(slots):
        yield f"{len(operations)} operation types do not fit {sum(slots)} slots; add units, or move a process"
    for key, size in (("section_units", len(slots)), ("section_processes", len(processes))):
        if processes and size > (limit := getattr(plant.limits, key) or size):
            yield f"{size} is above the limit {key} = {limit}; split the section"
