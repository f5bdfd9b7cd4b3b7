"""Plans a changed plant again, so that the earlier plan's work stays where it stands unless a change is worth it.

Equal units are told apart here, and the re-balance charges for every line of work that differs from the earlier plan.
"""

from collections import Counter
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from kwg.balancing.shop.earlier import WHOLE_CHANGE
from kwg.model.changes import lines_of, matched_variants
from kwg.model.limits import TICKS
from kwg.model.plant import Plant
from kwg.search.construction.carrying_over import carried_over
from kwg.search.construction.warm_start import PlanReader, Start
from kwg.search.cost import LATENESS_WORTH
from kwg.search.forms.balanced import BalancedSection, Schedule
from kwg.search.forms.changes import lines_in, rank_of
from kwg.search.forms.grouping import NamedProblem
from kwg.search.forms.problem import KIND, Earlier, Lines, Problem
from kwg.search.forms.schedule import carried_schedule, genome_of
from kwg.search.forms.set_ups import with_set_ups
from kwg.search.forms.true_times import can_be_restated, on_true_times

MOST_CHARGE = TICKS / 100  # for replacing all lines, so that a kernel can add it many times to a total time


class Replanning(NamedTuple):
    problem: Problem  # in which each unit is a kind of its own, and which has the earlier work
    unit_kinds: list[int]  # as the evolution has them
    carried_over: Schedule  # the earlier plan, made valid for today's plant without a search

    def matched(self, schedule: Schedule) -> Schedule:
        """Gives the work in a schedule of the evolution to those of equal units that had most of it earlier.

        Variants that stand for earlier ones also get their earlier order, if that ranks better.
        """
        assert self.problem.earlier
        earlier = self.problem.earlier.lines
        by_kind = [Counter[tuple[int, int]]() for _ in earlier]
        for counts, lines in zip(by_kind, earlier, strict=True):
            for (unit, step), executions in lines.items():
                counts[self.unit_kinds[unit], step] += executions
        matched = matched_variants(by_kind, lines_in(schedule))
        variants = [
            self._with_units(variant, {} if before is None else earlier[before])
            for variant, before in zip(schedule, matched, strict=True)
        ]
        if not self.problem.order_matters or (reordered := _in_earlier_turn(variants, matched)) == variants:
            return variants
        return min(variants, with_set_ups(self.problem, reordered), key=partial(rank_of, self.problem))

    def _with_units(self, variant: list[BalancedSection], earlier: dict[tuple[int, int], int]) -> list[BalancedSection]:
        places = [(kind, work) for section in variant for kind, work in zip(section.kinds, section.work, strict=True)]
        units_of: dict[int, list[int]] = {}
        for unit, step in earlier:
            units_of.setdefault(step, []).append(unit)
        kept = np.where(np.array([kind for kind, _ in places])[:, None] == self.unit_kinds, 0, -np.inf)
        for place, (_, work) in enumerate(places):
            np.add.at(kept[place], [unit for step in work for unit in units_of.get(step, ())], 1)
        units = iter(linear_sum_assignment(kept, maximize=True)[1].tolist())
        return [section._replace(kinds=[next(units) for _ in section.kinds]) for section in variant]


def replanning_of(plant: Plant, named: NamedProblem, start: Start, percent: float) -> Replanning | None:
    """Replacing all work that is still to come has to gain so many percent of its time and its lateness's worth.

    Returns None if none of that work is wanted any more, or if the plant is too large to be restated.
    """
    variants = start.variants
    units = {name: unit for unit, name in enumerate(named.units)}
    problem = _unit_by_unit(named.problem)
    reader = PlanReader(plant, problem, units, variants)
    named_lines = lines_of(plant, variants)
    lines: Lines = [
        {
            (units[unit], reader.steps[process, operation]): quantity
            for (unit, process, operation), quantity in its.items()
            if unit in units and (process, operation) in reader.steps and quantity
        }
        for its in named_lines
    ]
    if not any(lines):
        return None
    time = sum(plant.changeover + variant.duration for variant in variants)
    ticks = plant.clock.ticks(1) * (time + LATENESS_WORTH * (start.plan.lateness or 0) * problem.is_dated)
    all_replaced = 2 * WHOLE_CHANGE * sum(map(len, named_lines))
    problem = problem._replace(earlier=Earlier(lines, min(percent / 100 * ticks, MOST_CHARGE) / all_replaced))
    if not (can_be_restated(problem) and (schedule := reader.schedule())):
        return None
    by_steps = on_true_times(problem)
    genome = carried_over(by_steps, genome_of(by_steps, schedule).cut_to_forecasts(problem))
    return Replanning(problem, named.problem.unit_kinds.tolist(), carried_schedule(by_steps, genome.sections()))


def _in_earlier_turn(variants: Schedule, matched: list[int | None]) -> Schedule:
    """New variants stay in their places, and the others take the remaining ones as the earlier plan had them."""
    in_turn = iter(sorted((before, now) for now, before in enumerate(matched) if before is not None))
    return [variants[now if before is None else next(in_turn)[1]] for now, before in enumerate(matched)]


def _unit_by_unit(problem: Problem) -> Problem:
    kinds = np.ones(problem.units, KIND)
    kinds["slots"] = problem.unit_slots
    shop = problem.shop and problem.shop._replace(
        factors=np.ascontiguousarray(problem.shop.factors[:, problem.unit_kinds]),
        departments=problem.shop.departments._replace(of_kinds=problem.shop.departments.of_kinds[problem.unit_kinds]),
    )
    return problem._replace(kinds=kinds, shop=shop)
