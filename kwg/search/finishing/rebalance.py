"""The last word on a schedule: `thorough` on the sections that set a duration, and a re-split of the forecasts."""

from functools import partial

from kwg.balancing.balancers import BUILT_IN
from kwg.parallel.deadline import Deadline
from kwg.parallel.pools import threads
from kwg.search.finishing.merging import without_needless_splits
from kwg.search.finishing.resplit import resplit
from kwg.search.forms.problem import Problem
from kwg.search.forms.schedule import BalancedSection, Schedule, balance_again

SECTION_SECONDS = 0.04  # about what `thorough` takes on an ordinary section
ORDINARY_UNITS = 20  # a larger section is allowed longer in proportion, as `thorough` cannot be stopped
RESPLIT_SECONDS = 0.05  # for the two linear programs, which are quick on all but large plants


def seconds_wanted(schedule: Schedule, jobs: int) -> float:
    sections = sum(1 for variant in schedule for section in variant if section.plans)
    return RESPLIT_SECONDS + SECTION_SECONDS * sections / jobs


def rebalance(problem: Problem, schedule: Schedule, jobs: int, deadline: Deadline, *, splitting: bool) -> Schedule:
    """Returns a schedule that is never longer than the one given."""
    schedule = resplit(problem, schedule, deadline) if splitting else schedule
    workers_deadline = Deadline(deadline.moment)
    with threads(jobs, workers_deadline) as pool:
        variants = dict(pool.map(partial(_rebalance_variant, problem, workers_deadline), schedule))
    schedule = [variants.get(v, variant) for v, variant in enumerate(schedule)]
    schedule = resplit(problem, schedule, deadline) if splitting else schedule
    return without_needless_splits(problem, schedule)


def _rebalance_variant(problem: Problem, deadline: Deadline, variant: list[BalancedSection]) -> list[BalancedSection]:
    sections = list(variant)
    duration = 0
    for s in sorted(range(len(variant)), key=lambda s: -variant[s].load):
        section = variant[s]
        if section.load <= duration or deadline.left < SECTION_SECONDS * max(1, len(section.kinds) / ORDINARY_UNITS):
            break
        again = balance_again(problem, BUILT_IN["thorough"], section)
        sections[s] = again if again.load < section.load else section
        duration = max(duration, sections[s].load)
    return sections
