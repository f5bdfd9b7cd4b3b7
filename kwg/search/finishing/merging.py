"""Takes back the splits that do not shorten the plan, since each means a further lot, and often a set-up."""

from kwg.search.cost import duration_of
from kwg.search.finishing.lots import Lots
from kwg.search.forms.balanced import Schedule
from kwg.search.forms.problem import Problem

MOST_TAKERS = 4  # sections that are offered a section plan, those with most of its pieces first

Variant = list[Lots]
Place = tuple[Variant, Lots]  # a section, and the variant that it is in


def without_needless_splits(problem: Problem, schedule: Schedule) -> Schedule:
    """Merges section plans, shares and lots so that the total time does not rise. No unit gets a new operation."""
    operations = problem.steps["operation"].tolist()
    times = problem.steps["time"].tolist()
    variants = [[Lots(problem, section, operations, times) for section in variant] for variant in schedule]
    _merge_plans(problem, variants)
    for variant in variants:
        duration = duration_of(variant)
        for lots in variant:
            _merge_shares(lots, duration)
            _merge_lots(lots, duration)
    return [[lots.section for lots in variant] for variant in variants if any(lots.plans for lots in variant)]


def _merge_plans(problem: Problem, variants: list[Variant]) -> None:
    """The smallest section plans go first, each whole to another section that makes its process.

    Where orders have dates, no pieces pass to a later variant.
    """
    makers: dict[int, list[Place]] = {}
    for variant in variants:
        for lots in variant:
            for process in lots.plans:
                makers.setdefault(process, []).append((variant, lots))
    numbers = {id(variant): number for number, variant in enumerate(variants)}
    for process, places in sorted(makers.items()):
        if len(places) == 1:
            continue
        for source in sorted(places, key=lambda place: place[1].plans[process]):
            others = [place for place in places if place[1] is not source[1] and process in place[1].plans]
            if problem.is_dated:
                others = [place for place in others if numbers[id(place[0])] <= numbers[id(source[0])]]
            others.sort(key=lambda place: -place[1].plans[process])
            _pass_plan(problem, process, source, others[:MOST_TAKERS])


def _pass_plan(problem: Problem, process: int, source: Place, takers: list[Place]) -> None:
    """The taker's variant may grow by as much as the giver's shrinks, unless that could make an order later."""
    variant, giver = source
    duration = duration_of(variant)
    _, _, first, length = problem.processes[process].item()
    steps = range(first, first + length)
    executions = {step: sum(giver.take_off(unit, step) for unit in [*giver.units_of[step]]) for step in steps}
    pieces = giver.plans.pop(process)
    saved = duration - duration_of(variant) + (0 if any(lots.plans for lots in variant) else problem.changeover)
    for its_variant, taker in takers:
        limit = duration_of(its_variant) + (0 if problem.is_dated and its_variant is not variant else saved)
        fits = all(taker.take_on(step, count, limit) for step, count in executions.items())
        taker.settle(keep=fits)
        if fits:
            taker.plans[process] += pieces
            giver.settle(keep=True)
            return
    giver.plans[process] = pieces
    giver.settle(keep=False)


def _merge_shares(lots: Lots, duration: int) -> None:
    """The smallest shares go first, to the other units with that operation."""
    shares = [
        (sum(lots.work[unit][step] * lots.ticks(unit, step) for step in steps), operation, unit)
        for operation, holders in lots.holders.items()
        if len(holders) > 1
        for unit, steps in holders.items()
    ]
    for _, operation, unit in sorted(shares):
        executions = {step: lots.take_off(unit, step) for step in sorted(lots.holders[operation].get(unit, ()))}
        lots.settle(keep=all(lots.take_on(step, count, duration) for step, count in executions.items()))


def _merge_lots(lots: Lots, duration: int) -> None:
    """The smallest lots go first, to the other lots of that step."""
    split = [(lots.work[u][step], step, u) for step, units in lots.units_of.items() if len(units) > 1 for u in units]
    for _, step, unit in sorted(split):
        if step in lots.work[unit]:
            lots.settle(keep=not lots.join(step, lots.take_off(unit, step), duration))
