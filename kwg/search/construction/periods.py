"""Divides the forecasts into periods by their dates, for first fit to make one after another."""

import heapq
import math
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from kwg.search.forms.problem import Problem

MOST_PERIODS = 100  # more would gain little, and make every move slow


class _Lot(NamedTuple):
    """An order, or the pieces that have no date."""

    part: float  # of all work
    due: float
    process: int
    pieces: int


def most_periods(problem: Problem) -> int:
    """Estimates how many variants pay if all orders are late.

    An order waits for half of its variant's work, and for half of all changeovers. That is least at this root.
    """
    paying = math.sqrt(problem.mean_load / problem.changeover) if problem.changeover else math.inf
    return round(min(paying, len(problem.orders.wanted) + 1, MOST_PERIODS))


def pieces_by_period(problem: Problem, periods: int, *, splitting: bool) -> list[dict[int, int]]:
    """Makes at most so many periods of about equal work."""
    if periods == 1:
        return [dict(enumerate(problem.processes["forecast"].tolist()))]
    found: dict[int, Counter[int]] = {}
    for middle, lots in _in_turn(_lots(problem, splitting), problem.total_if_level(periods)):
        for lot in lots:
            found.setdefault(int(middle * periods), Counter())[lot.process] += lot.pieces
    return [dict(pieces) for pieces in found.values()]


def _lots(problem: Problem, splitting: bool) -> list[_Lot]:
    """Without splitting, a whole forecast has the date of its first order.

    A piece counts a tick more than it takes, so that there is work to divide even if none takes time.
    """
    orders = problem.orders
    all_work = problem.total_work + int(problem.processes["forecast"].sum())
    lots = []
    for process, (forecast, work, _, _) in enumerate(problem.processes.tolist()):
        its = slice(*orders.firsts[process : process + 2])
        sizes = np.diff([0, *orders.wanted[its], forecast]).tolist() if splitting else [forecast]
        dues = [*orders.dues[orders.dates[its]].tolist(), math.inf]
        lots += [_Lot(n * (work + 1) / all_work, due, process, n) for due, n in zip(dues, sizes, strict=False) if n]
    return lots


def _in_turn(lots: list[_Lot], total: int) -> Iterator[tuple[float, list[_Lot]]]:
    """Follows the modified due date rule: the earliest date first, but of those that are late, the least work.

    Lots of one date stay together while they are on time. It yields them with the part of all work at their middle.
    """
    done = 0.0
    late: list[_Lot] = []
    for due, together in groupby(sorted(lots, key=attrgetter("due")), attrgetter("due")):
        its = list(together)
        while late and (done + late[0].part) * total < due:
            yield done + late[0].part / 2, [late[0]]
            done += heapq.heappop(late).part
        part = sum(lot.part for lot in its)
        if (done + part) * total <= due:
            yield done + part / 2, its
            done += part
        else:
            for lot in its:
                heapq.heappush(late, lot)
    for lot in sorted(late):
        yield done + lot.part / 2, [lot]
        done += lot.part
