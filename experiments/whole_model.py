"""The whole problem as one CP-SAT model, started from first fit balanced by `thorough`.

Sections have first fit's units, and there are two variants more than it needs. Building the model is not charged.
"""

from typing import Any

from baselines import first_fit_schedule
from ortools.sat.python import cp_model

import kwg
from kwg.balancing.exact import solve_interruptibly
from kwg.search.bounds.total import lower_bound
from kwg.search.finishing.dispatch import dispatch
from kwg.search.finishing.schedule import BalancedSection, Schedule, step_quantities, total_time
from kwg.search.finishing.to_plan import plan_of
from kwg.search.from_plant import problem_of
from kwg.search.problem import Problem

EXTRA_VARIANTS = 2


def cp_sat(plant: kwg.Plant, time_limit: float, seed: int) -> kwg.Plan:
    problem = problem_of(plant)
    best = first_fit_schedule(problem, seed, "thorough")
    empty = [BalancedSection(s.kinds, {}, [{} for _ in s.kinds], [0] * len(s.kinds)) for s in best[0]]
    model = _Model(problem, best + [empty] * EXTRA_VARIANTS)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.random_seed = time_limit, seed
    # One core, like every run, with all of its strategies (neighbourhood search too) taking turns on it.
    solver.parameters.num_workers, solver.parameters.interleave_search = 1, True
    if solve_interruptibly(solver, model.model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        best = min(best, model.schedule(solver), key=lambda schedule: total_time(problem, schedule))
    return plan_of(plant, problem, best, lower_bound(problem))


class _Model:
    """An operation's work is counted in its grain, which is its time unless steps have their own."""

    def __init__(self, problem: Problem, start: Schedule) -> None:
        self.problem, self.start, self.model = problem, start, cp_model.CpModel()
        self.pieces: dict[tuple[int, int, int], Any] = {}
        self.grains: dict[tuple[int, int, int, int], Any] = {}
        costs = []
        for v, variant in enumerate(start):
            used = self._variable(1, any(section.plans for section in variant))
            duration = self._variable(problem.total_work, max(section.load for section in variant))
            costs.append(problem.changeover * used + duration)
            for k, section in enumerate(variant):
                if section.kinds:
                    self._add_plans(v, k, section, used)
                    self._add_units(v, k, section, duration)
        for p, forecast in enumerate(problem.processes["forecast"].tolist()):
            self.model.add(sum(pieces for key, pieces in self.pieces.items() if key[2] == p) == forecast)
        self.model.minimize(sum(costs))

    def _variable(self, most: int, hint: int) -> Any:
        variable = self.model.new_int_var(0, most, "")
        self.model.add_hint(variable, int(hint))
        return variable

    def _add_plans(self, v: int, k: int, section: BalancedSection, used: Any) -> None:
        present = []
        for p, forecast in enumerate(self.problem.processes["forecast"].tolist()):
            self.pieces[v, k, p] = self._variable(forecast, section.plans.get(p, 0))
            present.append(self._variable(1, p in section.plans))
            self.model.add(self.pieces[v, k, p] <= forecast * present[-1])
        self.model.add(sum(present) <= self.problem.section_processes * used)

    def _add_units(self, v: int, k: int, section: BalancedSection, duration: Any) -> None:
        problem, units = self.problem, range(len(section.kinds))
        loads: list[list[Any]] = [[] for _ in units]
        holds: list[list[Any]] = [[] for _ in units]
        for o in sorted(set(problem.steps["operation"].tolist())):
            steps = {int(s): problem.steps[s].item() for s in (problem.steps["operation"] == o).nonzero()[0]}
            most = sum(grains * int(problem.processes["forecast"][p]) for p, _, _, _, grains in steps.values())
            for j in units:
                hint = sum(section.work[j].get(s, 0) * grains // count for s, (_, _, count, _, grains) in steps.items())
                self.grains[v, k, o, j] = self._variable(most, hint)
                holds[j].append(self._variable(1, hint > 0))
                self.model.add(self.grains[v, k, o, j] <= most * holds[j][-1])
                loads[j].append(int(problem.operations["grain"][o]) * self.grains[v, k, o, j])
            wanted = sum(grains * self.pieces[v, k, p] for p, _, _, _, grains in steps.values())
            self.model.add(sum(self.grains[v, k, o, j] for j in units) == wanted)
        for j in units:
            self.model.add(sum(holds[j]) <= int(problem.kinds["slots"][section.kinds[j]]))
            self.model.add(sum(loads[j]) <= duration)

    def schedule(self, solver: cp_model.CpSolver) -> Schedule:
        variants = [
            [self._section(solver, v, k, s) for k, s in enumerate(variant)] for v, variant in enumerate(self.start)
        ]
        return [variant for variant in variants if any(section.plans for section in variant)]

    def _section(self, solver: cp_model.CpSolver, v: int, k: int, section: BalancedSection) -> BalancedSection:
        processes, units = range(len(self.problem.processes) if section.kinds else 0), range(len(section.kinds))
        plans = {p: pieces for p in processes if (pieces := solver.value(self.pieces[v, k, p]))}
        needs, grain = step_quantities(self.problem, plans), self.problem.operations["grain"].tolist()
        shares = [{j: n * grain[o] for j in units if (n := solver.value(self.grains[v, k, o, j]))} for o in needs]
        return BalancedSection(section.kinds, plans, *dispatch(list(needs.values()), shares, len(units)))
