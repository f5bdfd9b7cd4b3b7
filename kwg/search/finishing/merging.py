"""Takes back the splits that do not shorten a variant, since each means a set-up, or tools to load."""

from kwg.search.cost import duration_of
from kwg.search.forms.problem import Problem
from kwg.search.forms.schedule import BalancedSection, Schedule


def without_needless_splits(problem: Problem, schedule: Schedule) -> Schedule:
    """Merges shares so that no variant gets longer."""
    return [[_merged(problem, section, duration_of(variant)) for section in variant] for variant in schedule]


def _merged(problem: Problem, section: BalancedSection, duration: int) -> BalancedSection:
    """The smallest shares go first, each whole to the unit with that operation that then finishes first."""
    work = [dict(executions) for executions in section.work]
    loads = list(section.loads)
    times = problem.steps["time"]
    operations = problem.steps["operation"]
    shares: dict[int, dict[int, int]] = {}  # by operation and unit, the work before its factor
    for unit, executions in enumerate(work):
        for step, count in executions.items():
            share = shares.setdefault(int(operations[step]), {})
            share[unit] = share.get(unit, 0) + count * int(times[step])
    for _, operation, unit in sorted((size, o, unit) for o, share in shares.items() for unit, size in share.items()):
        share = shares[operation]
        factors = problem.shop.factors[operation, section.kinds].tolist() if problem.shop else [1] * len(loads)
        ends = [(loads[other] + share[unit] * factors[other], other) for other in share if other != unit]
        if not ends or min(ends)[0] > duration:
            continue
        end, taker = min(ends)
        loads[unit] = loads[unit] - share[unit] * factors[unit]
        loads[taker] = end
        share[taker] += share.pop(unit)
        for step in [step for step in work[unit] if operations[step] == operation]:
            work[taker][step] = work[taker].get(step, 0) + work[unit].pop(step)
    return section._replace(work=work, loads=loads)
