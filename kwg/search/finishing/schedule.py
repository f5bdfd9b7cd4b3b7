"""A genome carried out: every section balanced, and its executions dispatched to processes."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kwg.jit.arrays import Ints
from kwg.search.evolution.genome import SECTION_PLAN, Genome
from kwg.search.finishing.dispatch import Demand, Work, dispatch
from kwg.search.problem import Problem, one_time

Balance = Callable[[Ints, Ints, Ints], Ints]


class BalancedSection(NamedTuple):
    """A section at work. `kinds`, `work` and `loads` are by unit."""

    kinds: list[int]
    plans: dict[int, int]
    work: list[Work]
    loads: list[int]

    @property
    def load(self) -> int:
        return max(self.loads, default=0)


Schedule = list[list[BalancedSection]]  # by variant and place


def total_time(problem: Problem, schedule: Schedule) -> int:
    return sum(problem.changeover + max(section.load for section in variant) for variant in schedule)


def schedule_of(problem: Problem, genome: Genome, balance: Balance) -> Schedule:
    plans: list[dict[int, int]] = [{} for _ in range(genome.variants * genome.places)]
    for section, process, pieces in genome.plans.tolist():
        plans[section][process] = pieces
    kinds = np.arange(len(problem.kinds))
    return [
        [
            balance_section(problem, kinds.repeat(crew).tolist(), plans[v * genome.places + k], balance)
            for k, crew in enumerate(unit_counts)
        ]
        for v, unit_counts in enumerate(genome.unit_counts)
    ]


def genome_of_schedule(problem: Problem, schedule: Schedule) -> Genome:
    sections = [section for variant in schedule for section in variant]
    unit_counts = np.array(
        [np.bincount(np.array(section.kinds, int), minlength=len(problem.kinds)) for section in sections]
    )
    plans = np.array([(s, *plan) for s, section in enumerate(sections) for plan in section.plans.items()], SECTION_PLAN)
    return Genome(unit_counts.reshape(len(schedule), -1, len(problem.kinds)), plans).with_plans(plans)


def demands_of(problem: Problem, plans: dict[int, int]) -> dict[int, list[Demand]]:
    """Equation (1), kept apart by step: what a section's plans need of each operation."""
    demands: dict[int, list[Demand]] = {}
    for process, pieces in plans.items():
        _, _, first, steps = problem.processes[process].item()
        for step, (_, operation, count, time, _) in enumerate(problem.steps[first : first + steps].tolist(), first):
            demands.setdefault(operation, []).append(Demand(time, step, pieces * count))
    return demands


def balance_section(problem: Problem, kinds: list[int], plans: dict[int, int], balance: Balance) -> BalancedSection:
    """Balances one section and dispatches it. The balancer sees the section just as it does in the local search."""
    if not plans:
        return BalancedSection(kinds, plans, [{} for _ in kinds], [0] * len(kinds))
    demands = demands_of(problem, plans)
    work = {operation: sum(d.time * d.executions for d in steps) for operation, steps in demands.items()}
    operations = sorted(demands, key=lambda operation: (-work[operation], operation))
    shares: list[dict[int, int]] = [{} for _ in operations]
    if operations:
        grains = problem.operations["grain"][operations].tolist()
        seen = [
            one_time(work[o], sum(d.time for d in demands[o]) // len(demands[o]), g)
            for o, g in zip(operations, grains, strict=True)
        ]
        times, quantities = np.array(seen).T.copy()
        answer = balance(times, quantities, np.minimum(problem.kinds["slots"][kinds], len(operations)))
        for o, unit in np.argwhere(answer).tolist():
            shares[o][unit] = int(answer[o, unit] * times[o])
    return BalancedSection(
        kinds, plans, *dispatch([demands[operation] for operation in operations], shares, len(kinds))
    )
