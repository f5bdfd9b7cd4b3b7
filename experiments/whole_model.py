"""The whole problem as one CP-SAT model, started from first fit balanced by `thorough`.

Sections have first fit's units, and there are two variants more than it needs. Its best grouping is balanced again by
`thorough`, as CAE-KWG's is. Neither that nor building the model is charged.
"""

import math
from collections import Counter
from decimal import Decimal
from typing import Any

from ortools.sat.python import cp_model

import kwg

EXTRA_VARIANTS = 2

Grouping = list[list[dict[str, Any]]]


def cp_sat(plant: kwg.Plant, time_limit: float, seed: int) -> kwg.Plan:
    first_fit = kwg.make_toolbox(plant, seed=seed).individual().variants
    start = kwg.evaluate(plant, first_fit, "thorough")
    model = _Model(plant, max(([section["units"] for section in variant] for variant in first_fit), key=len))
    model.add_variants([*start.variants, *[None] * EXTRA_VARIANTS])
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.random_seed = time_limit, seed
    # One core, like every run, with all of its strategies (neighbourhood search too) taking turns on it.
    solver.parameters.num_workers, solver.parameters.interleave_search = 1, True
    solver.parameters.catch_sigint_signal = False
    if solver.solve(model.model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return start
    return min(start, kwg.evaluate(plant, model.grouping(solver), "thorough"), key=lambda plan: plan.total_time)


class _Model:
    """Times are whole ticks. An operation's work is counted in its grain: its time, unless steps have their own."""

    def __init__(self, plant: kwg.Plant, sections: list[list[str]]) -> None:
        self.plant, self.sections, self.model = plant, sections, cp_model.CpModel()
        self.forecasts = {process.name: process.forecast for process in plant.processes if process.forecast}
        self.slots = {unit.name: unit.slots for unit in plant.units}
        usual = {operation.name: operation.time for operation in plant.operations}
        steps = {
            (process.name, operation): (step.count, usual[operation] if step.time is None else step.time)
            for process in plant.processes
            for operation, step in process.routing.items()
            if process.forecast and step.count
        }
        times = [plant.changeover, *(time for _, time in steps.values())]
        self.scale: int = 10 ** max(0, *(-int(Decimal(str(time)).as_tuple().exponent) for time in times))
        self.grain: dict[str, int] = {}
        for (_, operation), (_, time) in steps.items():
            self.grain[operation] = math.gcd(self.grain.get(operation, 0), self._ticks(time))
        self.execution = {(p, o): self._ticks(t) // (self.grain[o] or 1) or 1 for (p, o), (_, t) in steps.items()}
        self.piece: dict[str, dict[str, int]] = {operation: {} for operation in self.grain}  # in grains, by process
        for (process, operation), (count, _) in steps.items():
            self.piece[operation][process] = count * self.execution[process, operation]
        self.most = {o: sum(n * self.forecasts[p] for p, n in piece.items()) for o, piece in self.piece.items()}
        self.pieces: list[list[dict[str, Any]]] = []  # by variant, section and process

    def add_variants(self, hints: list[Any]) -> None:
        """One for each variant of a plan, and an empty one for each None."""
        costs, total_work = [], sum(self.grain[operation] * most for operation, most in self.most.items())
        for hint in hints:
            used = self._variable(1, hint is not None)
            duration = self._variable(total_work, self._ticks(hint.duration) if hint else 0)
            costs.append(self._ticks(self.plant.changeover) * used + duration)
            self.pieces.append([])
            for units in self.sections:
                hinted = [s for s in hint.sections if s.units[0].name in units] if hint else []
                self.pieces[-1].append(pieces := self._plans(hinted, used))
                self._add_units(units, hinted, pieces, duration)
        for process, forecast in self.forecasts.items():
            self.model.add(sum(pieces[process] for variant in self.pieces for pieces in variant) == forecast)
        self.model.minimize(sum(costs))

    def grouping(self, solver: cp_model.CpSolver) -> Grouping:
        variants: Grouping = [[] for _ in self.pieces]
        for variant, sections in zip(variants, self.pieces, strict=True):
            for units, pieces in zip(self.sections, sections, strict=True):
                if plans := {process: n for process, variable in pieces.items() if (n := solver.value(variable))}:
                    variant.append({"plans": plans, "units": units})
        return [variant for variant in variants if variant]

    def _ticks(self, time: float) -> int:
        return round(time * self.scale)

    def _variable(self, most: int, hint: int) -> Any:
        variable = self.model.new_int_var(0, most, "")
        self.model.add_hint(variable, int(hint))
        return variable

    def _plans(self, hinted: list[Any], used: Any) -> dict[str, Any]:
        pieces, present = {}, []
        for process, forecast in self.forecasts.items():
            hint = sum(section.plans.get(process, 0) for section in hinted)
            pieces[process] = self._variable(forecast, hint)
            present.append(self._variable(1, hint > 0))
            self.model.add(pieces[process] <= forecast * present[-1])
        self.model.add(sum(present) <= (self.plant.limits.section_processes or len(present)) * used)
        return pieces

    def _add_units(self, units: list[str], hinted: list[Any], pieces: dict[str, Any], duration: Any) -> None:
        hints: Counter[tuple[str, str]] = Counter()
        for unit in (unit for section in hinted for unit in section.units):
            for work in unit.work:
                hints[unit.name, work.operation] += work.quantity * self.execution[work.process, work.operation]
        grains, holds = {}, {}
        for operation, most in self.most.items():
            for at in ((unit, operation) for unit in units):
                grains[at], holds[at] = self._variable(most, hints[at]), self._variable(1, hints[at] > 0)
                self.model.add(grains[at] <= most * holds[at])
            wanted = sum(count * pieces[process] for process, count in self.piece[operation].items())
            self.model.add(sum(grains[unit, operation] for unit in units) == wanted)
        for unit in units:
            self.model.add(sum(holds[unit, operation] for operation in self.grain) <= self.slots[unit])
            self.model.add(sum(grain * grains[unit, operation] for operation, grain in self.grain.items()) <= duration)
