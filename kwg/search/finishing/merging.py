"""Takes back the splits that do not shorten a variant, since in a shop each can mean tools to load."""

from kwg.search.finishing.schedule import BalancedSection, Schedule
from kwg.search.problem import Problem, Shop


def without_needless_splits(problem: Problem, shop: Shop, schedule: Schedule) -> Schedule:
    """No variant gets longer."""
    merged = []
    for variant in schedule:
        duration = max(section.load for section in variant)
        merged.append([_merged(problem, shop, section, duration) for section in variant])
    return merged


def _merged(problem: Problem, shop: Shop, section: BalancedSection, duration: int) -> BalancedSection:
    """The smallest shares go first, each whole to the unit with that operation that then finishes first."""
    work, loads = [dict(executions) for executions in section.work], list(section.loads)
    times, operations = problem.steps["time"], problem.steps["operation"]
    shares: dict[int, dict[int, int]] = {}  # by operation and unit, the work before its factor
    for unit, executions in enumerate(work):
        for step, count in executions.items():
            share = shares.setdefault(int(operations[step]), {})
            share[unit] = share.get(unit, 0) + count * int(times[step])
    for _, operation, unit in sorted((size, o, unit) for o, share in shares.items() for unit, size in share.items()):
        share, factors = shares[operation], shop.factors[operation, section.kinds].tolist()
        ends = [(loads[other] + share[unit] * factors[other], other) for other in share if other != unit]
        if not ends or min(ends)[0] > duration:
            continue
        end, taker = min(ends)
        loads[unit], loads[taker] = loads[unit] - share[unit] * factors[unit], end
        share[taker] += share.pop(unit)
        for step in [step for step in work[unit] if operations[step] == operation]:
            work[taker][step] = work[taker].get(step, 0) + work[unit].pop(step)
    return section._replace(work=work, loads=loads)
