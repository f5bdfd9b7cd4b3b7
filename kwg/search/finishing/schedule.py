"""A schedule is a plan in numbers: every section balanced, and its executions dispatched to processes."""

from typing import NamedTuple

import numpy as np

from kwg.balancing.balancers import Balancer
from kwg.search.finishing.dispatch import Executions, StepQuantity, dispatch
from kwg.search.problem import Problem, time_and_quantity


class BalancedSection(NamedTuple):
    """A section after balancing and dispatch. `kinds`, `work` and `loads` are by unit."""

    kinds: list[int]
    plans: dict[int, int]
    work: list[Executions]
    loads: list[int]

    @property
    def load(self) -> int:
        return max(self.loads, default=0)


Schedule = list[list[BalancedSection]]  # by variant, its sections


def total_time(problem: Problem, schedule: Schedule) -> int:
    return sum(problem.changeover + max(section.load for section in variant) for variant in schedule)


def step_quantities(problem: Problem, plans: dict[int, int]) -> dict[int, list[StepQuantity]]:
    """Equation (1), kept apart by step: what a section's plans need of each operation."""
    needs: dict[int, list[StepQuantity]] = {}
    for process, pieces in plans.items():
        _, _, first, steps = problem.processes[process].item()
        for step, (_, operation, count, time, _) in enumerate(problem.steps[first : first + steps].tolist(), first):
            needs.setdefault(operation, []).append(StepQuantity(time, step, pieces * count))
    return needs


def balance_section(problem: Problem, kinds: list[int], plans: dict[int, int], balancer: Balancer) -> BalancedSection:
    """Balances one section and dispatches it. The balancer sees the section just as it does in the local search."""
    if not plans:
        return BalancedSection(kinds, plans, [{} for _ in kinds], [0] * len(kinds))
    needs = step_quantities(problem, plans)
    work = {operation: sum(d.time * d.executions for d in steps) for operation, steps in needs.items()}
    operations = sorted(needs, key=lambda operation: (-work[operation], operation))
    shares: list[dict[int, int]] = [{} for _ in operations]
    if operations:
        grains = problem.operations["grain"][operations].tolist()
        seen = [
            time_and_quantity(work[o], sum(d.time for d in needs[o]) // len(needs[o]), g)
            for o, g in zip(operations, grains, strict=True)
        ]
        times, quantities = np.array(seen).T.copy()
        answer = balancer.answer(times, quantities, np.minimum(problem.kinds["slots"][kinds], len(operations)))
        for o, unit in np.argwhere(answer).tolist():
            shares[o][unit] = int(answer[o, unit] * times[o])
    return BalancedSection(kinds, plans, *dispatch([needs[operation] for operation in operations], shares, len(kinds)))
