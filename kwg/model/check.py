"""Checks a plan against its plant by the rules alone, sharing no code with the search."""

from collections import Counter
from collections.abc import Iterable, Set
from decimal import Decimal

from kwg.model.errors import CheckError, require
from kwg.model.lateness import completions
from kwg.model.plan import Plan, PlannedSection, Variant
from kwg.model.plant import Plant
from kwg.model.section import Balance, Section
from kwg.model.times import to_decimal, written


def check(plant: Plant, plan: Plan) -> None:
    """Raises CheckError, naming the place and the rule, unless the plan is valid for the plant."""
    require("check", (plant, Plant), (plan, Plan))
    made: Counter[str] = Counter()
    total = 0
    set_ups = _SetUps(plant)
    for v, variant in enumerate(plan.variants, 1):
        total += plant.clock.ticks(plant.changeover) + _duration(plant, set_ups, variant, f"variant {v}")
        for section in variant.sections:
            made.update(section.plans)
    for process in plant.processes:
        if made[process.name] != process.forecast:
            raise CheckError(f"{made[process.name]} of {process.name!r} are made; the forecast is {process.forecast}")
    _same(plant, plan.total_time, total, "the total time")
    if to_decimal(plan.lower_bound) > to_decimal(plan.total_time):
        raise CheckError("the lower bound is above the total time")
    _same(plant, plan.lateness or 0, sum(it.lateness for it in completions(plant, plan.variants)), "the lateness")
    if to_decimal(plan.lateness_bound or 0) > to_decimal(plan.lateness or 0):
        raise CheckError("the bound on the lateness is above the lateness")


def check_balance(section: Section, balance: Balance) -> None:
    """The same for one section and its answer."""
    unlisted, on = {unit.name for unit in section.units}, section.equipment.ticks_on
    ticks = {operation.name: section.clock.ticks(operation.time) for operation in section.operations}
    missing = Counter({operation.name: operation.quantity for operation in section.operations})
    loads = [0]
    set_ups = _SetUps(section)
    for unit in balance.units:
        if unit.name not in unlisted:
            raise CheckError(f"unit {unit.name!r} is unknown, or is listed twice")
        unlisted.remove(unit.name)
        if unknown := [share.operation for share in unit.work if share.operation not in ticks]:
            raise CheckError(f"unit {unit.name!r}: the section has no operation {unknown[0]!r}")
        set_up = set_ups.change(unit.name, {share.operation for share in unit.work}, (), f"unit {unit.name!r}")
        _same(section, unit.set_up_time or 0, set_up, f"unit {unit.name!r}: the set-up time")
        for share in unit.work:
            missing[share.operation] -= share.quantity
        load = sum(share.quantity * on(unit.name, share.operation, ticks[share.operation]) for share in unit.work)
        loads.append(_same(section, unit.load, set_up + load, f"unit {unit.name!r}: the load"))
    if wrong := [operation for operation, count in missing.items() if count]:
        raise CheckError(f"the executions of {wrong[0]!r} do not add up to its quantity")
    ticks_of_load = _same(section, balance.load, max(loads), "the load")
    if to_decimal(balance.lower_bound) > to_decimal(section.clock.time(ticks_of_load)):
        raise CheckError("the lower bound is above the load")


def _duration(plant: Plant, set_ups: "_SetUps", variant: Variant, place: str) -> int:
    if not variant.sections:
        raise CheckError(f"{place} has no section")
    for name, uses in Counter(unit.name for unit in variant.units).items():
        if name not in plant.equipment.unit_numbers:
            raise CheckError(f"{place}: the plant has no unit {name!r}")
        if uses > 1:
            raise CheckError(f"{place}: unit {name!r} is used {uses} times")
    loads = []
    for s, section in enumerate(variant.sections, 1):
        _check_plans(plant, section, f"{place}, section {s}")
        loads.append(_load(plant, set_ups, section, f"{place}, section {s}"))
    return _same(plant, variant.duration, max(loads), f"{place}: the duration")


def _check_plans(plant: Plant, section: PlannedSection, place: str) -> None:
    if not section.units:
        raise CheckError(f"{place} has no unit")
    for key, size in (("section_units", len(section.units)), ("section_processes", len(section.plans))):
        if size > (limit := getattr(plant.limits, key) or size):
            raise CheckError(f"{place}: {size} is above the limit {key} = {limit}")
    missing: Counter[tuple[str, str]] = Counter()
    for process, pieces in section.plans.items():
        if process not in plant.steps:
            raise CheckError(f"{place}: the plant has no process {process!r}")
        if pieces == 0:
            raise CheckError(f"{place}: the section plan of {process!r} is 0")
        for operation, (count, _) in plant.steps[process].items():
            missing[process, operation] = pieces * count
    for work in (work for unit in section.units for work in unit.work):
        if work.quantity == 0:
            raise CheckError(f"{place}: a quantity of {work.operation!r} for {work.process!r} is 0")
        missing[work.process, work.operation] -= work.quantity
    for (process, operation), count in missing.items():
        if count:
            excess = f"{abs(count)} too {'few' if count > 0 else 'many'}"
            raise CheckError(f"{place}: {excess} executions of {operation!r} for {process!r}")


def _load(plant: Plant, set_ups: "_SetUps", section: PlannedSection, place: str) -> int:
    loads = []
    for unit in section.units:
        where = f"{place}, unit {unit.name!r}"
        set_up = set_ups.change(unit.name, unit.set_up.union(unit.ready or ()), unit.tools or (), where)
        _same(plant, unit.set_up_time or 0, set_up, f"{where}: the set-up time")
        ticks = sum(work.quantity * plant.ticks_of(unit.name, work.process, work.operation) for work in unit.work)
        loads.append(_same(plant, unit.load, set_up + ticks, f"{where}: the load"))
    return _same(plant, section.load, max(loads), f"{place}: the load")


class _SetUps:
    """Follows what each unit has on. One that a variant does not list keeps what it has."""

    def __init__(self, plant: Plant | Section) -> None:
        self._plant = plant
        self._now = plant.set_up_rules.today()

    def change(self, unit: str, ready: Set[str], tools: Iterable[str], place: str) -> int:
        """Gives a unit its next set-up, and returns the ticks that this takes."""
        equipment = self._plant.equipment
        rules = self._plant.set_up_rules
        j = equipment.unit_numbers[unit]
        if unknown := sorted(name for name in ready if name not in equipment.operations):
            raise CheckError(f"{place}: the plant has no operation {unknown[0]!r}")
        if unknown := [tool for tool in tools if tool not in rules.tool_times]:
            raise CheckError(f"{place}: the plant has no tool {unknown[0]!r}")
        if equipment.stated and (unable := sorted(name for name in ready if j not in equipment.factors[name])):
            raise CheckError(f"{place}: it cannot do {unable[0]!r}")
        before = self._now[unit]
        self._now[unit] = rules.set_up(ready, tools)
        if (filled := rules.filled(self._now[unit])) > (slots := equipment.units[j].slots):
            what = "slots of tools" if equipment.widths else "tools" if equipment.stated else "operation types"
            raise CheckError(f"{place}: {filled} {what} do not fit {slots} slots")
        return rules.ticks(self._plant.clock, before, self._now[unit])


def _same(plant: Plant | Section, stated: float, ticks: int, what: str) -> int:
    if to_decimal(stated) != Decimal(ticks).scaleb(-plant.clock.digits):
        raise CheckError(f"{what} is given as {written(stated)}, but it is {written(plant.clock.time(ticks))}")
    return ticks
