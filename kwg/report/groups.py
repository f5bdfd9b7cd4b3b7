"""How busy each group of units is. A group is the units that can do the same operations, however fast."""

from dataclasses import dataclass

from kwg.model.plan import Plan
from kwg.model.plant import Plant
from kwg.report.facts import TimeUse, operations_by_time, time_use
from kwg.report.magazines import shown_tools

AS_BUSY = 0.99  # of the busiest group's load. Groups that pass work to each other end up level, and are one bottleneck


@dataclass(frozen=True)
class Group:
    units: list[str]
    operations: list[str]  # that the plan gives them, by falling time
    use: TimeUse
    slots: int
    tools: int  # the different ones that its work needs in the whole plan
    slots_needed: int  # by those, and by operations without tools. Beyond its slots, something has to change
    busiest_in: list[int]  # the variants in which no other group is busier
    is_bottleneck: bool


def groups(plan: Plan, plant: Plant) -> list[Group]:
    """The busiest first, by work and set-up together. A plain plant has none."""
    if plant.is_plain or not plan.variants:
        return []
    members = [[plant.units[j] for j in group] for group in plant.equipment.groups]
    planned = [{unit.name: unit for unit in variant.units} for variant in plan.variants]
    busy = [[[listed[u.name] for u in units if u.name in listed] for listed in planned] for units in members]
    means = [
        [sum(unit.load for unit in variant) / len(units) for variant in variants]
        for units, variants in zip(members, busy, strict=True)
    ]
    largest = [max(loads) for loads in zip(*means, strict=True)]
    shown = set(shown_tools(plant))
    found = []
    for units, variants, loads in zip(members, busy, means, strict=True):
        working = [unit for variant in variants for unit in variant]
        needed = plant.set_up_rules.set_up(operation for unit in working for operation in unit.set_up)
        found.append(
            Group(
                units=[unit.name for unit in units],
                operations=operations_by_time(plant, working),
                use=time_use(len(units), plan.variants, working),
                slots=sum(unit.slots for unit in units),
                tools=len(needed.tools & shown),
                slots_needed=plant.set_up_rules.filled(needed),
                busiest_in=[v + 1 for v, load in enumerate(loads) if load >= AS_BUSY * largest[v] > 0],
                is_bottleneck=sum(loads) >= AS_BUSY * max(map(sum, means)),
            )
        )
    return sorted(found, key=lambda group: group.use.idle / len(group.units))


def bottleneck(plant: Plant, found: list[Group]) -> list[str]:
    """Its units, in the plant's order. There is none if all groups are equally busy."""
    units = {unit for group in found if group.is_bottleneck for unit in group.units}
    return [unit.name for unit in plant.units if unit.name in units] if len(units) < len(plant.units) else []
