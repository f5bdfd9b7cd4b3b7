"""Turns a schedule into a Plan, with the plant's names and time unit, and checks it."""

from typing import Any

from kwg.model.check import check
from kwg.model.plan import Plan
from kwg.model.plant import Plant
from kwg.model.version import __version__
from kwg.search.finishing.ordering import arrange
from kwg.search.finishing.schedule import BalancedSection, Schedule, total_time
from kwg.search.problem import Problem, planned_processes


def plan_of(plant: Plant, problem: Problem, schedule: Schedule, bound: int, **about: Any) -> Plan:
    names, time = _Names(plant, problem), plant.clock.time
    roomiest_first = sorted(range(len(plant.units)), key=lambda unit: -plant.units[unit].slots)
    variants = []
    for variant, posts in arrange(problem, schedule):
        unit_counts: dict[int, list[tuple[str, int]]] = {}
        for unit, (place, position) in sorted(zip(roomiest_first, posts, strict=True)):
            unit_counts.setdefault(place, []).append((plant.units[unit].name, position))
        sections = [names.section(variant[place], crew) for place, crew in unit_counts.items() if variant[place].plans]
        variants.append({"duration": time(max(section.load for section in variant)), "sections": sections})
    figures = {"total_time": time(total_time(problem, schedule)), "lower_bound": time(bound)}
    plan = Plan.from_dict(
        {**figures, "time_unit": plant.time_unit, "version": __version__, "variants": variants, **about}
    )
    check(plant, plan)
    return plan


class _Names:
    def __init__(self, plant: Plant, problem: Problem) -> None:
        self.time = plant.clock.time
        self.processes = [process.name for process in planned_processes(plant)]
        self.steps = [(operation, process) for process, operation, *_ in problem.steps.tolist()]
        self.operations = [operation.name for operation in plant.operations]

    def section(self, section: BalancedSection, crew: list[tuple[str, int]]) -> dict[str, Any]:
        """Idle units are left out, unless the section has no work at all."""
        busy = [(name, position) for name, position in crew if section.work[position]] or crew[:1]
        return {
            "load": self.time(section.load),
            "plans": {self.processes[process]: pieces for process, pieces in sorted(section.plans.items())},
            "units": [self._unit(section, name, position) for name, position in busy],
        }

    def _unit(self, section: BalancedSection, name: str, position: int) -> dict[str, Any]:
        lines = sorted((*self.steps[step], executions) for step, executions in section.work[position].items())
        work = [{"operation": self.operations[o], "process": self.processes[p], "quantity": n} for o, p, n in lines]
        return {"name": name, "load": self.time(section.loads[position]), "work": work}
