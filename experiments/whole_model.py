"""The whole problem as one CP-SAT model, started from first fit balanced by `thorough`.

Sections have first fit's units, and there are two variants more than it needs. Its best grouping is balanced again by
`thorough`, as CAE-KWG's is. Neither that nor building the model is charged. In a shop, the units' shares go along with
the grouping, since they show that the operations fit. A plant that is too large to model keeps the start, and a
column says so. The model has no set-up times: its grouping is charged them afterwards, and a column says that too.
The same goes for due dates.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

import kwg

EXTRA_VARIANTS = 2
MOST_SHARES = 200_000  # variants times units times operations: a larger model takes longer to build than a run may

Grouping = list[list[dict[str, Any]]]


def cp_sat(plant: kwg.Plant, time_limit: float, seed: int) -> kwg.Plan | tuple[kwg.Plan, dict[str, float]]:
    first_fit = kwg.make_toolbox(plant, seed=seed).individual().variants
    start = kwg.evaluate(plant, first_fit, "thorough")
    if (len(first_fit) + EXTRA_VARIANTS) * len(plant.units) * len(plant.operations) > MOST_SHARES:
        return start, {"too_large_to_model": 1}
    sections = [[section["units"] for section in variant] for variant in first_fit]
    widest, model = max(sections, key=len), _Model(plant)
    sections = [widest if all(units in widest for units in own) else own for own in sections]
    model.add_variants([*zip(sections, start.variants, strict=True), *[(widest, None)] * EXTRA_VARIANTS])
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.random_seed = time_limit, seed
    # One core, like every run, with all of its strategies (neighbourhood search too) taking turns on it.
    solver.parameters.num_workers, solver.parameters.interleave_search = 1, True
    solver.parameters.catch_sigint_signal = False
    best = start
    if solver.solve(model.model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        found = kwg.evaluate(plant, model.grouping(solver), "thorough")
        best = min(start, found, key=lambda plan: (plan.lateness or 0, plan.total_time))
    lacks = {"set_ups_not_modelled": plant.has_set_up_times, "ignores_dates": plant.has_due_dates}
    return (best, {column: 1 for column, holds in lacks.items() if holds}) if any(lacks.values()) else best


class _Section(NamedTuple):
    pieces: dict[str, Any]  # by process
    grains: dict[str, dict[str, Any]]  # by unit and operation


def _factors(able: Any, units: Iterable[str]) -> Mapping[str, float]:
    return able if isinstance(able, Mapping) else dict.fromkeys(units if able is None else able, 1)


def _scale(numbers: Iterable[float]) -> int:
    """The least power of ten that makes them whole."""
    return int(10 ** max([0, *(-int(Decimal(str(number)).as_tuple().exponent) for number in numbers)]))


class _Model:
    """Times are whole ticks. An operation's work is counted in its grain: its time, unless steps have their own."""

    def __init__(self, plant: kwg.Plant) -> None:
        self.plant, self.model = plant, cp_model.CpModel()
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
        self.factors = {operation.name: _factors(operation.units, self.slots) for operation in plant.operations}
        widths = {tool.name: tool.slots for tool in plant.tools or ()}
        self.tools: dict[str, list[Any]] = {  # a wide tool is one for each of its slots
            o.name: [o.name] if o.tools is None else [(t, slot) for t in o.tools for slot in range(widths.get(t, 1))]
            for o in plant.operations
        }
        self.scale = _scale(times) * _scale(factor for able in self.factors.values() for factor in able.values())
        self.grain: dict[str, int] = {}
        for (_, operation), (_, time) in steps.items():
            self.grain[operation] = math.gcd(self.grain.get(operation, 0), self._ticks(time))
        self.execution = {(p, o): self._ticks(t) // (self.grain[o] or 1) or 1 for (p, o), (_, t) in steps.items()}
        self.piece: dict[str, dict[str, int]] = {operation: {} for operation in self.grain}  # in grains, by process
        for (process, operation), (count, _) in steps.items():
            self.piece[operation][process] = count * self.execution[process, operation]
        self.most = {o: sum(n * self.forecasts[p] for p, n in piece.items()) for o, piece in self.piece.items()}
        self.variants: list[list[_Section]] = []

    def add_variants(self, variants: list[tuple[list[list[str]], Any]]) -> None:
        """Each from the units of its sections, and from a plan's variant as its hint, or None for an empty one."""
        slowest = {
            operation: max(self._time(unit, operation) for unit in self.factors[operation]) for operation in self.most
        }
        costs, total_work = [], sum(slowest[operation] * most for operation, most in self.most.items())
        for sections, hint in variants:
            used = self._variable(1, hint is not None)
            duration = self._variable(total_work, self._ticks(hint.duration) if hint else 0)
            costs.append(self._ticks(self.plant.changeover) * used + duration)
            self.variants.append([])
            for units in sections:
                hinted = [s for s in hint.sections if s.units[0].name in units] if hint else []
                pieces = self._plans(hinted, used)
                self.variants[-1].append(_Section(pieces, self._add_units(units, hinted, pieces, duration)))
        for process, forecast in self.forecasts.items():
            self.model.add(sum(section.pieces[process] for variant in self.variants for section in variant) == forecast)
        self.model.minimize(sum(costs))

    def grouping(self, solver: cp_model.CpSolver) -> Grouping:
        def values(variables: dict[str, Any]) -> dict[str, int]:
            return {name: value for name, variable in variables.items() if (value := solver.value(variable))}

        variants = [
            [
                {"plans": plans, "units": list(grains), "shares": {unit: values(grains[unit]) for unit in grains}}
                for pieces, grains in variant
                if (plans := values(pieces))
            ]
            for variant in self.variants
        ]
        return [variant for variant in variants if variant]

    def _ticks(self, time: float) -> int:
        return round(time * self.scale)

    def _time(self, unit: str, operation: str) -> int:
        """Of one grain."""
        return round(self.grain[operation] * self.factors[operation][unit])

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

    def _add_units(self, units: list[str], hinted: list[Any], pieces: dict[str, Any], duration: Any) -> dict[str, Any]:
        hints: Counter[tuple[str, str]] = Counter()
        for unit in (unit for section in hinted for unit in section.units):
            for work in unit.work:
                hints[unit.name, work.operation] += work.quantity * self.execution[work.process, work.operation]
        grains: dict[str, dict[str, Any]] = {unit: {} for unit in units}
        needed_by: dict[str, dict[object, list[tuple[Any, bool]]]] = {unit: {} for unit in units}
        for operation, most in self.most.items():
            for unit in (able := [unit for unit in units if unit in self.factors[operation]]):
                hint = hints[unit, operation]
                grains[unit][operation], holds = self._variable(most, hint), self._variable(1, hint > 0)
                self.model.add(grains[unit][operation] <= most * holds)
                for tool in self.tools[operation]:
                    needed_by[unit].setdefault(tool, []).append((holds, hint > 0))
            wanted = sum(count * pieces[process] for process, count in self.piece[operation].items())
            self.model.add(sum(grains[unit][operation] for unit in able) == wanted)
        for unit in units:
            self.model.add(sum(map(self._held, needed_by[unit].values())) <= self.slots[unit])
            self.model.add(sum(self._time(unit, o) * variable for o, variable in grains[unit].items()) <= duration)
        return grains

    def _held(self, operations: list[tuple[Any, bool]]) -> Any:
        """Whether a unit holds a tool, from whether it holds each operation that needs it, and the hints for that."""
        if len(operations) == 1:
            return operations[0][0]
        held = self._variable(1, any(hint for _, hint in operations))
        for holds, _ in operations:
            self.model.add(holds <= held)
        return held
