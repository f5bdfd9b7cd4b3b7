"""From a genome to its schedule, by balancing and dispatching every section, and back."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from kwg.balancing.arrays import SectionArrays
from kwg.balancing.balancers import Balancer, BuiltIn, keeps_earlier
from kwg.balancing.calls import Calls
from kwg.jit.arrays import Ints
from kwg.parallel.deadline import Deadline
from kwg.search.forms.balanced import BalancedSection, Schedule
from kwg.search.forms.dispatch import StepQuantity, dispatch
from kwg.search.forms.genome import Genome, Section
from kwg.search.forms.magazines import Magazines
from kwg.search.forms.problem import Problem, time_and_quantity
from kwg.search.forms.set_ups import rank_and_set_up_time, with_set_ups
from kwg.search.forms.shop_sections import Share, grains_needed, shop_section

_AS_IT_STANDS = BuiltIn("carried", "the loading that the annealing has left", lambda section: section.start, None, None)

Variants = Sequence[Sequence[Section]]


def schedule_of(problem: Problem, variants: Variants, balancer: Balancer) -> Schedule:
    """Balances and dispatches every section of a valid genome."""
    schedule = schedule_in_time(problem, variants, balancer, Deadline(math.inf))
    assert schedule is not None
    return schedule


def carried_schedule(problem: Problem, variants: Variants) -> Schedule:
    """Dispatches the loadings that a shop's sections carry, and balances none."""
    return with_set_ups(problem, [[balance_section(problem, _AS_IT_STANDS, *s) for s in its] for its in variants])


def schedule_in_time(problem: Problem, variants: Variants, balancer: Balancer, deadline: Deadline) -> Schedule | None:
    """Returns None if a slow balancer is still at it when nobody waits any more.

    A balancer sees one section, but a set-up that it changes may cost more in a later one. So for those of ours that
    would keep a better earlier answer, the loadings stay as they are if that is better for the whole.
    """
    if not (problem.fixtures and keeps_earlier(balancer)):
        return _balanced_in_order(problem, variants, balancer, deadline)
    carried = carried_schedule(problem, variants)
    balanced = _balanced_in_order(problem, variants, balancer, deadline) if problem.units > 1 else carried
    return balanced and min(carried, balanced, key=partial(rank_and_set_up_time, problem))


def _balanced_in_order(problem: Problem, variants: Variants, balancer: Balancer, deadline: Deadline) -> Schedule | None:
    magazines = Magazines(problem) if problem.fixtures else None
    at_hand = magazines.at_hand if magazines else None
    schedule: Schedule = []
    for variant in variants:
        schedule.append([])
        for section in variant:
            if deadline.overdue:
                return None
            schedule[-1].append(balanced := balance_section(problem, balancer, *section, at_hand))
            if magazines:
                for kind, work in zip(balanced.kinds, balanced.work, strict=True):
                    magazines.follow(kind, set(problem.steps["operation"][list(work)].tolist()))
    return with_set_ups(problem, schedule)


def calls_for(schedule: Schedule) -> Calls:
    return sum((section.calls for variant in schedule for section in variant), Calls())


def genome_of(problem: Problem, schedule: Schedule) -> Genome:
    variants = [[Section(s.kinds, s.plans, shares_of(problem, s)) for s in variant] for variant in schedule]
    return Genome.of_sections(problem, variants)


def step_quantities(problem: Problem, plans: dict[int, int], kinds: list[int]) -> dict[int, list[StepQuantity]]:
    """Works out what a section's plans need of each operation. That is equation (1), kept apart by step."""
    needs: dict[int, list[StepQuantity]] = {}
    for process, pieces in plans.items():
        _, _, first, steps = problem.processes[process].item()
        for step, (_, operation, count, time, _) in enumerate(problem.steps[first : first + steps].tolist(), first):
            factors = problem.shop.factors[operation, kinds].tolist() if problem.shop else None
            needs.setdefault(operation, []).append(StepQuantity(time, step, pieces * count, factors))
    return needs


def shares_of(problem: Problem, section: BalancedSection) -> list[Share]:
    """Returns the shares that a section's work comes to in a shop. A plain section has none."""
    return [
        (unit, operation, max(1, executions * (grains // count)))
        for unit, work in enumerate(section.work if problem.shop else ())
        for (_, operation, count, _, grains), executions in zip(
            problem.steps[[*work]].tolist(), work.values(), strict=True
        )
    ]


def balance_section(
    problem: Problem,
    balancer: Balancer,
    kinds: list[int],
    plans: dict[int, int],
    shares: Sequence[Share] = (),
    at_hand: NDArray[np.bool_] | None = None,
) -> BalancedSection:
    """Balances one section and dispatches it. The balancer sees a plain section just as it does in the annealing.

    It is told of set-up times if `at_hand` is given, by fixture and kind. The loads do not include them yet.
    """
    if not (needs := step_quantities(problem, plans, kinds)):
        return BalancedSection(kinds, plans, [{} for _ in kinds], [0] * len(kinds))
    if problem.shop:
        operations = sorted(needs)
        section = shop_section(problem, kinds, grains_needed(problem, plans), shares, at_hand=at_hand)
    else:
        operations, times, quantities = plain_demands(problem, needs)
        section = SectionArrays.plain(times, quantities, np.minimum(problem.kinds["slots"][kinds], len(operations)))
    answer, calls = balancer.counted_answer(section)
    work: list[dict[int, int]] = [{} for _ in operations]
    for o, unit in np.argwhere(answer).tolist():
        work[o][unit] = int(answer[o, unit] * section.times[o])
    executions, loads = dispatch([needs[operation] for operation in operations], work, len(kinds))
    return BalancedSection(kinds, plans, executions, loads, calls)


def balance_again(problem: Problem, balancer: Balancer, section: BalancedSection) -> BalancedSection:
    return balance_section(problem, balancer, section.kinds, section.plans, shares_of(problem, section))


def plain_demands(problem: Problem, needs: dict[int, list[StepQuantity]]) -> tuple[list[int], Ints, Ints]:
    """Returns the operations by falling work, with a time and a quantity for each."""
    work = {operation: sum(d.time * d.executions for d in steps) for operation, steps in needs.items()}
    operations = sorted(needs, key=lambda operation: (-work[operation], operation))
    grains = problem.operations["grain"][operations].tolist()
    seen = [
        time_and_quantity(work[o], sum(d.time for d in needs[o]) // len(needs[o]), g)
        for o, g in zip(operations, grains, strict=True)
    ]
    times, quantities = np.array(seen).T.copy()
    return operations, times, quantities
