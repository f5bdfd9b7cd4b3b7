"""Ranks schedules by their cost and, where a plant is planned again, by how much of the earlier work they change."""

from itertools import pairwise

from kwg.balancing.shop.earlier import (
    NO_EARLIER_SHARES,
    WHOLE_CHANGE,
    EarlierShares,
    change_between,
    earlier_shares,
)
from kwg.model.changes import changes_between, matched_variants
from kwg.search.cost import Cost, charged, cost_of
from kwg.search.forms.balanced import Schedule
from kwg.search.forms.genome import Genome
from kwg.search.forms.problem import Lines, Problem


def rank_of(problem: Problem, schedule: Schedule) -> Cost:
    cost = cost_of(problem, schedule)
    if not problem.earlier:
        return cost
    return Cost(*charged(*cost, int(problem.earlier.price * changes_in(problem, schedule))))


def changes_in(problem: Problem, schedule: Schedule) -> int:
    """Where their order matters, a variant that has moved before its predecessor counts as a change too."""
    assert problem.earlier
    earlier = problem.earlier.lines
    later = lines_in(schedule)
    matched = matched_variants(earlier, later)
    changes = sum(change_between(change.before, change.now) for change in changes_between(earlier, later, matched))
    if problem.order_matters:
        kept = [before for before in matched if before is not None]
        changes += WHOLE_CHANGE * sum(first > second for first, second in pairwise(kept))
    return changes


def lines_in(schedule: Schedule) -> Lines:
    return [
        {
            (kind, step): executions
            for section in variant
            for kind, work in zip(section.kinds, section.work, strict=True)
            for step, executions in work.items()
        }
        for variant in schedule
    ]


def earlier_shares_for(problem: Problem, genome: Genome) -> EarlierShares:
    """Returns the earlier lines as shares in the genome's variants. The problem has an operation for each step."""
    if not problem.earlier:
        return NO_EARLIER_SHARES
    later = [
        {(section.kinds[unit], step): grains for section in variant for unit, step, grains in section.shares}
        for variant in genome.sections()
    ]
    shares = (
        (step, variant, kind, quantity)
        for variant, before in enumerate(matched_variants(problem.earlier.lines, later))
        for (kind, step), quantity in ({} if before is None else problem.earlier.lines[before]).items()
    )
    return earlier_shares(shares, len(problem.operations), problem.earlier.price)
