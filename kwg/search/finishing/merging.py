"""Takes back the splits that do not shorten a variant, since in a shop each can mean tools to load."""

from kwg.search.cost import duration_of
from kwg.search.forms.problem import Problem, Shop
from kwg.search.forms.schedule import BalancedSection, Schedule


def without_needless_splits(problem: Problem, schedule: Schedule) -> Schedule:
    """Merges shares so that no variant gets longer. A plain plant's schedule stays as its balancer made it."""
    if not (shop := problem.shop):
        return schedule
    return [[_merged(problem, shop, section, duration_of(variant)) for section in variant] for variant in schedule]


def _merged(problem: Problem, shop: Shop, section: BalancedSection, duration: int) -> BalancedSection:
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
        factors = shop.factors[operation, section.kinds].tolist()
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
