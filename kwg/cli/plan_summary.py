"""What `kwg solve` prints of its plan."""

import math
import textwrap
from functools import partial
from typing import TYPE_CHECKING

from kwg.cli.terminal import print_table

if TYPE_CHECKING:
    from kwg.model.plan import Plan
    from kwg.model.plant import Plant
    from kwg.search.construction.warm_start import Start

MOST_NAMED = 5  # late orders; the hand-outs have them all


def print_summary(plan: "Plan", plant: "Plant", start: "Start | None") -> None:
    from kwg.model.calendar import told_day
    from kwg.model.fields import listed
    from kwg.model.plan import told_unanswered
    from kwg.report import wording
    from kwg.report.facts import day_of, plant_use
    from kwg.report.groups import bottleneck, groups

    timed = partial(wording.timed, plant)
    last_day = day_of(plant, plan.total_time)
    verdict = ": this plan is optimal" if plan.optimal else ", in total time alone" * plant.has_due_dates
    use = plant_use(plant, plan.variants)
    rows = [
        *(_lateness_rows(plan, plant) if plant.has_due_dates else ()),
        ["Total time", timed(plan.total_time) + (f", ending on {told_day(last_day)}" if last_day else "")],
        ["Lower bound", f"{timed(plan.lower_bound)} (gap {plan.gap:.2%}{verdict})"],
        ["Variants", str(len(plan.variants))],
        ["Utilisation", f"{use.utilisation:.1%}"],
    ]
    if plant.has_set_up_times:
        rows.append(["Set-up", f"{use.set_up_share:.1%} of the machine time, {timed(use.set_up)} on all units"])
    if units := bottleneck(plant, found := groups(plan, plant)):
        busiest = found[0].use
        set_up = f" and {busiest.set_up_share:.1%} set-up" if busiest.set_up else ""
        rows.append(["Bottleneck", f"{wording.in_order(listed(units))}, at {busiest.utilisation:.1%}{set_up}"])
    stop = (plan.stopped_by or "").replace("_", " ")
    rows.append(["Stopped by", f"{stop}, after generation {plan.history[-1].generation}"])
    if plan.rebalance_gain is not None:
        rows.append(["Re-balance", f"gained {timed(plan.rebalance_gain)}"])
    if plan.unanswered:
        rows.append(["Unanswered", told_unanswered(plan.unanswered)])
    if start:
        rows.append(["Started from", _started_from(plan, plant, start)])
    print_table(rows, labels=2)
    print(textwrap.fill(wording.UNSEQUENCED, 80))


def _started_from(plan: "Plan", plant: "Plant", start: "Start") -> str:
    from kwg.model.fields import counted
    from kwg.report.wording import timed

    earlier = start.plan
    told = f"a plan of {timed(plant, earlier.total_time)}"
    if earlier.lateness:
        told += f" and a lateness of {timed(plant, earlier.lateness)}"
    if start.done:
        return f"{told}, with {start.done} of its {counted(len(earlier.variants), 'variant')} done"
    searched = plan.total_time + (plan.rebalance_gain or 0)
    is_unbeaten = (
        not start.has_changed and plan.lateness == earlier.lateness and math.isclose(searched, earlier.total_time)
    )
    return told + ", which the search has not beaten" * is_unbeaten


def _lateness_rows(plan: "Plan", plant: "Plant") -> list[list[str]]:
    from kwg.model.fields import counted, shown
    from kwg.report.orders import deliveries, how_many_late, late_ones
    from kwg.report.wording import in_order, timed

    orders = deliveries(plan, plant)
    late = late_ones(orders)
    bound = f" (no plan has less than {timed(plant, plan.lateness_bound)})" if plan.lateness_bound else ""
    lines = []
    for order in late[:MOST_NAMED]:
        name = in_order(f"{shown(order.number)} of {shown(order.process)}")
        days = f" ({counted(order.days_late, 'working day')})" if order.days_late else ""
        hopeless = "; even an empty plant could not make it in time" if order.earliest else ""
        hopeless += " after its process's earlier orders" if hopeless and order.follows_others else ""
        lines.append(f"{name} by {timed(plant, order.lateness or 0)}{days}{hopeless}")
    if rest := late[MOST_NAMED:]:
        count = sum(bool(order.earliest) for order in rest)
        hopeless = f"; even an empty plant could not make {count:,} of them in time" if count else ""
        lines.append(f"and {len(rest):,} more, which the report and the workbook list{hopeless}")
    return [
        ["Lateness", f"{timed(plant, plan.lateness or 0)}{bound}: {how_many_late(orders)}"],
        *(["" if place else "Late", line] for place, line in enumerate(lines)),
    ]
