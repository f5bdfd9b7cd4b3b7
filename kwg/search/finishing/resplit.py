"""With every unit's set-up fixed, the best split of the forecasts is a linear program."""

from collections import Counter
from functools import partial

import numpy as np

from kwg.parallel.deadline import Deadline
from kwg.search.cost import completing_variants
from kwg.search.forms.balanced import BalancedSection, Schedule
from kwg.search.forms.changes import rank_of
from kwg.search.forms.dispatch import dispatch
from kwg.search.forms.problem import Problem
from kwg.search.forms.schedule import step_quantities
from kwg.search.forms.set_ups import seconds_for_set_ups, with_set_ups
from kwg.search.linear_program import LinearProgram

SECONDS_PER_STEP = 1.5e-5  # to state the program, and again to carry out its answer
OFFER_GROWTH, MORE_OFFERS = 2, 20  # a section is offered twice its processes and 20 more, so the program stays small
NO_SHARE = 1e-12  # a smaller fraction of a forecast is the solver's noise

LATENESS_WEIGHT = 100  # against total time: enough to put it first, and no trouble for the solver
ROUNDING = 1.0  # of the mean piece's time is kept free before each date, since the answer is rounded to whole pieces

Place = tuple[int, int]  # a variant, and a section in it
SetUp = dict[int, list[int]]  # by operation, the units of a section that hold it


def resplit(problem: Problem, schedule: Schedule, deadline: Deadline) -> Schedule:
    """Returns a better schedule with the same set-ups, or else this one."""
    one = problem.shop.one if problem.shop else 1
    scale = problem.mean_load / one
    overhead = SECONDS_PER_STEP * len(problem.steps) + seconds_for_set_ups(problem, len(schedule))
    if scale == 0 or deadline.left <= 2 * overhead:
        return schedule
    sections = {(v, k): section for v, variant in enumerate(schedule) for k, section in enumerate(variant)}
    set_ups = {at: _set_up(problem, section) for at, section in sections.items()}
    offers = {at: _offers(problem, section, set_ups[at]) for at, section in sections.items()}

    program = LinearProgram()
    for at in sections:
        for process in offers[at]:
            program.put(("forecast", process), ("plan", at, process), -1)
            whole = step_quantities(problem, {process: int(problem.processes["forecast"][process])}, [])
            for operation, (need,) in whole.items():
                program.put(("operation", at, operation), ("plan", at, process), need.time * need.executions / scale)
        for operation, units in set_ups[at].items():
            for unit in units:
                program.put(("operation", at, operation), ("load", at, operation, unit), -1)
                factor = problem.shop.factors[operation, sections[at].kinds[unit]] if problem.shop else 1
                program.put(("unit", at, unit), ("load", at, operation, unit), factor / one)
        for unit in range(len(sections[at].kinds)):
            program.put(("unit", at, unit), ("duration", at[0]), -1)
        for unit, set_up in enumerate(sections[at].set_ups):
            program.constants["unit", at, unit] = set_up.time / one / scale
    if problem.is_dated:
        _put_orders(program, problem, schedule, offers, one * scale)
    if (solution := program.solve(deadline.left - overhead)) is None:
        return schedule

    plans = _whole_pieces(problem, {(at, p): solution["plan", at, p] for at in sections for p in offers[at]})
    changed: Schedule = [[] for _ in schedule]
    for at, section in sections.items():
        needs = step_quantities(problem, plans.get(at, {}), section.kinds)
        shares = [{u: round(solution["load", at, o, u] * scale) for u in set_ups[at][o]} for o in needs]
        work, loads = dispatch(list(needs.values()), shares, len(section.kinds))
        held = [set_up._replace(time=0) for set_up in section.set_ups]
        changed[at[0]].append(BalancedSection(section.kinds, plans.get(at, {}), work, loads, set_ups=held))
    changed = with_set_ups(problem, [variant for variant in changed if any(section.plans for section in variant)])
    return min(schedule, changed, key=partial(rank_of, problem))


def _put_orders(
    program: LinearProgram, problem: Problem, schedule: Schedule, offers: dict[Place, list[int]], scale: float
) -> None:
    """Each order stays complete by the variant that completes it now, and its lateness costs far more than time."""
    orders = problem.orders
    places: dict[int, list[Place]] = {}
    for at, processes in offers.items():
        for process in processes:
            places.setdefault(process, []).append(at)
    completing = completing_variants(orders, schedule)
    for process, forecast in enumerate(problem.processes["forecast"].tolist()):
        for order in range(*orders.firsts[process : process + 2]):
            program.constants["order", order] = orders.wanted[order] / forecast
            for at in places[process]:
                if at[0] <= completing[order]:
                    program.put(("order", order), ("plan", at, process), -1)
    for variant in range(len(schedule)):
        program.put(("end", variant), ("duration", variant), 1)
        program.put(("end", variant), ("end", variant), -1)
        program.constants["end", variant] = problem.changeover / scale
        if variant:
            program.put(("end", variant), ("end", variant - 1), 1)
    margin = ROUNDING * problem.mean_load / int(problem.processes["forecast"].sum())
    for (variant, date), count in Counter(zip(completing, orders.dates.tolist(), strict=True)).items():
        program.put(("late", variant, date), ("end", variant), 1)
        program.put(("late", variant, date), ("late", variant, date), -1)
        program.constants["late", variant, date] = (margin - orders.dues[date]) / scale
        program.costs["late", variant, date] = count * LATENESS_WEIGHT


def _set_up(problem: Problem, section: BalancedSection) -> SetUp:
    set_up: SetUp = {}
    for unit, work in enumerate(section.work):
        for operation in sorted(set(problem.steps["operation"][list(work)].tolist())):
            set_up.setdefault(operation, []).append(unit)
    return set_up


def _offers(problem: Problem, section: BalancedSection, set_up: SetUp) -> list[int]:
    """Lists the processes that a section may make: its own, and as many others as its set-up and the limit allow."""
    covered = np.bincount(
        problem.steps["process"], np.isin(problem.steps["operation"], list(set_up)), len(problem.processes)
    )
    steps = problem.processes["steps"]
    others = [p for p in np.flatnonzero((covered == steps) & (steps > 0)).tolist() if p not in section.plans]
    return [*section.plans, *others][: min(problem.section_processes, OFFER_GROWTH * len(section.plans) + MORE_OFFERS)]


def _whole_pieces(
    problem: Problem, fractions: dict[tuple[tuple[int, int], int], float]
) -> dict[tuple[int, int], dict[int, int]]:
    """Rounds each process's running sum, so that its plans add up to the forecast."""
    by_process: dict[int, list[tuple[tuple[int, int], float]]] = {}
    for (at, process), fraction in fractions.items():
        if fraction > NO_SHARE:
            by_process.setdefault(process, []).append((at, fraction))
    plans: dict[tuple[int, int], dict[int, int]] = {}
    for process, parts in by_process.items():
        running = np.cumsum([fraction for _, fraction in parts])
        ends = np.rint(running / running[-1] * problem.processes["forecast"][process]).astype(np.int64)
        for (at, _), pieces in zip(parts, np.diff(ends, prepend=0).tolist(), strict=True):
            if pieces:
                plans.setdefault(at, {})[process] = pieces
    return plans
