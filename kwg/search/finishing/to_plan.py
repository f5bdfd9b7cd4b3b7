"""Turns a schedule into a Plan, with the plant's names and time unit, and checks it."""

from typing import Any

from kwg.model.check import check
from kwg.model.plan import Plan
from kwg.model.plant import Plant
from kwg.model.version import __version__
from kwg.search.cost import cost_of, duration_of
from kwg.search.finishing.ordering import Arranged, arrange
from kwg.search.forms.balanced import BalancedSection, Schedule, UnitSetUp
from kwg.search.forms.from_plant import kinds_of_units, named_fixtures, planned_processes
from kwg.search.forms.problem import Problem

Units = list[tuple[str, int]]  # the name of each, and its index in its section


def plan_of(plant: Plant, problem: Problem, schedule: Schedule, bound: int, **about: Any) -> Plan:
    return arranged_plan(plant, problem, arrange(problem, schedule), bound, **about)


def arranged_plan(plant: Plant, problem: Problem, arranged: list[Arranged], bound: int, **about: Any) -> Plan:
    schedule = [variant for variant, _ in arranged]
    names = _Names(plant, problem)
    time = plant.clock.time
    by_kind = [plant.equipment.unit_numbers[name] for name in kinds_of_units(plant)]
    variants = []
    for variant, positions in arranged:
        units_of: dict[int, Units] = {}
        for unit, (s, index) in sorted(zip(by_kind, positions, strict=True)):
            units_of.setdefault(s, []).append((plant.units[unit].name, index))
        sections = [
            names.section(variant[s], listed)
            for s, units in units_of.items()
            for listed in _listed(variant[s], units, plant.limits.section_units or len(units))
        ]
        variants.append({"duration": time(duration_of(variant)), "sections": sections})
    cost = cost_of(problem, schedule)
    figures = {"total_time": time(cost.total), "lower_bound": time(bound)}
    if problem.is_dated:
        figures |= {"lateness": time(cost.lateness), "lateness_bound": time(problem.orders.least_lateness)}
    plan = Plan.from_dict(
        {**figures, "time_unit": plant.time_unit, "version": __version__, "variants": variants, **about}
    )
    check(plant, plan)
    return plan


def _listed(section: BalancedSection, units: Units, limit: int) -> list[Units]:
    """Idle units are left out, unless the section has plans and no work at all.

    Units that only get ready belong to no plan, so there may be more of them than the limit allows in one section.
    """
    busy = [(name, index) for name, index in units if section.work[index] or section.loads[index]]
    if section.plans:
        return [busy or units[:1]]
    return [busy[first : first + limit] for first in range(0, len(busy), limit)]


class _Names:
    def __init__(self, plant: Plant, problem: Problem) -> None:
        self.time = plant.clock.time
        self.processes = [process.name for process in planned_processes(plant)]
        self.steps = [(operation, process) for process, operation, *_ in problem.steps.tolist()]
        self.operations = [operation.name for operation in plant.operations]
        self.fixtures = list(named_fixtures(plant)[1]) if problem.fixtures else []
        self.rules = plant.set_up_rules

    def section(self, section: BalancedSection, units: Units) -> dict[str, Any]:
        return {
            "load": self.time(max(section.loads[index] for _, index in units)),
            "plans": {self.processes[process]: pieces for process, pieces in sorted(section.plans.items())},
            "units": [self._unit(section, name, index) for name, index in units],
        }

    def _unit(self, section: BalancedSection, name: str, index: int) -> dict[str, Any]:
        lines = sorted((*self.steps[step], executions) for step, executions in section.work[index].items())
        work = [{"operation": self.operations[o], "process": self.processes[p], "quantity": n} for o, p, n in lines]
        unit = {"name": name, "load": self.time(section.loads[index]), "work": work}
        return (
            unit | self._set_up(section.set_ups[index], {self.operations[o] for o, _, _ in lines})
            if section.set_ups
            else unit
        )

    def _set_up(self, set_up: UnitSetUp, worked: set[str]) -> dict[str, Any]:
        """Lists only what the unit's work, and the operations that it is ready for, do not imply."""
        held = [self.fixtures[fixture] for fixture in set_up.held]
        ready = {name for name, is_tool in held if not is_tool} - worked
        tools = {name for name, is_tool in held if is_tool} - self.rules.set_up(worked | ready).tools
        return {"set_up_time": self.time(set_up.time), "ready": sorted(ready) or None, "tools": sorted(tools) or None}
