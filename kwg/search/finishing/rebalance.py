"""The last word on a schedule: `thorough` on the sections that set a duration, and a re-split of the forecasts."""

from functools import partial

from kwg.balancing.thorough.balancer import thorough
from kwg.parallel.pools import threads
from kwg.search.finishing.resplit import resplit
from kwg.search.finishing.schedule import BalancedSection, Schedule, balance_section
from kwg.search.local_search.balancer_pointer import Deadline
from kwg.search.problem import Problem

SECTION_SECONDS = 0.04  # about what `thorough` takes


def seconds_wanted(schedule: Schedule, jobs: int) -> float:
    return 0.05 + SECTION_SECONDS * sum(1 for variant in schedule for section in variant if section.plans) / jobs


def rebalance(problem: Problem, schedule: Schedule, jobs: int, deadline: Deadline, *, splitting: bool) -> Schedule:
    """Never longer than the schedule given."""
    schedule = resplit(problem, schedule, deadline) if splitting else schedule
    share = Deadline(deadline.moment)
    with threads(jobs, share.call_off) as pool:
        variants = dict(pool.map(partial(_rebalance_variant, problem, share), schedule))
    schedule = [variants[v] for v in range(len(schedule))]
    return resplit(problem, schedule, deadline) if splitting else schedule


def _rebalance_variant(problem: Problem, deadline: Deadline, variant: list[BalancedSection]) -> list[BalancedSection]:
    sections, settled = list(variant), 0
    for place in sorted(range(len(variant)), key=lambda place: -variant[place].load):
        section = variant[place]
        if section.load <= settled or deadline.left < SECTION_SECONDS * max(1, len(section.kinds) / 20):
            break
        sections[place] = min(
            section, balance_section(problem, section.kinds, section.plans, thorough), key=lambda s: s.load
        )
        settled = max(settled, sections[place].load)
    return sections
