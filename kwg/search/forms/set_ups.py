"""Gives a schedule its set-ups: what each unit holds in each variant, and the time that this adds to its load."""

from functools import partial

import numpy as np

from kwg.jit.arrays import Ints
from kwg.search.cost import Cost, completing_variants, cost_with
from kwg.search.forms.balanced import BalancedSection, Schedule, UnitSetUp
from kwg.search.forms.changes import rank_of
from kwg.search.forms.getting_ready import with_early_set_ups
from kwg.search.forms.holdings import Holdings, Itinerary
from kwg.search.forms.problem import Problem

# Making a schedule with its set-ups takes so long for each step and for each unit in each variant.
SECONDS_PER_ITEM = 2.5e-5
ITEMS_PER_VARIANT, ITEMS_PER_FIXTURE = 10, 0.25  # besides; the latter for each step that needs it


def seconds_for_set_ups(problem: Problem, variants: int) -> float:
    """Estimates how long it takes to make a schedule where set-ups take time, and is else 0."""
    if not problem.fixtures:
        return 0.0
    needs = np.array([len(needed) for needed in problem.fixtures.needed])[problem.steps["operation"]]
    return SECONDS_PER_ITEM * float(
        (1 + ITEMS_PER_FIXTURE * needs).sum() + variants * (problem.units + ITEMS_PER_VARIANT)
    )


def rank_and_set_up_time(problem: Problem, schedule: Schedule) -> tuple[Cost, int]:
    """Ranks schedules. Of two that rank the same, that with less set-up time on all units is the better."""
    set_ups = (set_up for variant in schedule for section in variant for set_up in section.set_ups)
    return rank_of(problem, schedule), sum(set_up.time for set_up in set_ups)


def with_set_ups(problem: Problem, schedule: Schedule) -> Schedule:
    """Chooses the best holdings that it can find. Those that the schedule has already compete too, if they fit."""
    if not (problem.fixtures and schedule):
        return schedule
    operations = problem.steps["operation"].tolist()
    units = [(v, *unit) for v, variant in enumerate(schedule) for s in variant for unit in _units_of(s)]
    itinerary = Itinerary(
        problem, len(schedule), ((v, k, operations[step]) for v, k, steps, *_ in units for step in steps)
    )
    work = np.zeros((len(schedule), problem.units), np.int64)
    own: Holdings = [[frozenset()] * len(schedule) for _ in range(problem.units)]
    for variant, kind, _, load, set_up in units:
        work[variant, kind] = load - set_up.time
        own[kind][variant] = set_up.held | itinerary.needed(itinerary.operations[kind][variant])
    late = itinerary.kept()
    starts = [late] if (early := itinerary.ready_when_idle(late)) == late else [late, early]
    choices = [with_early_set_ups(itinerary, start, work) for start in starts]
    if problem.is_dated:  # where a longer variant may cost more than a later one saves
        choices += [with_early_set_ups(itinerary, start, work, only_idle=True) for start in starts]
    if any(set_up.held for *_, set_up in units) and _fits(itinerary, own):
        choices.append(own)
    timed = ((holdings, itinerary.set_up_times(holdings)) for holdings in (_kept_on(itinerary, it) for it in choices))
    cost = partial(cost_with, problem, completing_variants(problem.orders, schedule))
    holdings, times = min(timed, key=lambda choice: (cost((work + choice[1]).max(axis=1).tolist()), choice[1].sum()))
    return [
        [_charged(section, [held[v] for held in holdings], work[v], times[v]) for section in variant]
        for v, variant in enumerate(schedule)
    ]


def _units_of(section: BalancedSection) -> list[tuple[int, dict[int, int], int, UnitSetUp]]:
    set_ups = section.set_ups or [UnitSetUp()] * len(section.kinds)
    return list(zip(section.kinds, section.work, section.loads, set_ups, strict=True))


def _fits(itinerary: Itinerary, holdings: Holdings) -> bool:
    return all(
        len(itinerary.tools_of(operations, held)) <= slots
        for slots, *its in zip(itinerary.slots, itinerary.operations, holdings, strict=True)
        for operations, held in zip(*its, strict=True)
    )


def _kept_on(itinerary: Itinerary, holdings: Holdings) -> Holdings:
    """A plan does not list a unit that neither works nor puts anything on, so that one keeps what it has."""
    kept = []
    for before, by_variant, its_holdings in zip(itinerary.today, itinerary.operations, holdings, strict=True):
        pairs = zip(by_variant, its_holdings, strict=True)
        kept.append([before := held if operations or held - before else before for operations, held in pairs])
    return kept


def _charged(section: BalancedSection, held: list[frozenset[int]], work: Ints, times: Ints) -> BalancedSection:
    set_ups = [UnitSetUp(held[kind], int(times[kind])) for kind in section.kinds]
    return section._replace(loads=(work + times)[section.kinds].tolist(), set_ups=set_ups)
