"""What `kwg solve` prints of its plan."""

import math
from typing import TYPE_CHECKING

from kwg.cli.terminal import print_table

if TYPE_CHECKING:
    from kwg.model.plan import Plan
    from kwg.model.plant import Plant


def print_summary(plan: "Plan", plant: "Plant", start: "Plan | None") -> None:
    from kwg.model.fields import listed
    from kwg.model.plan import told_unanswered
    from kwg.model.times import written
    from kwg.report.facts import plant_use
    from kwg.report.groups import bottleneck, groups

    def timed(value: float) -> str:
        return f"{written(value)} {plant.time_unit or ''}".strip()

    use = plant_use(plant, plan.variants)
    rows = [
        ["Total time", timed(plan.total_time)],
        ["Lower bound", f"{timed(plan.lower_bound)} (gap {plan.gap:.2%}{': this plan is optimal' * plan.optimal})"],
        ["Variants", str(len(plan.variants))],
        ["Utilisation", f"{use.utilisation:.1%}"],
    ]
    if plant.has_set_up_times:
        rows.append(["Set-up", f"{use.set_up_share:.1%} of the machine time, {timed(use.set_up)} on all units"])
    if units := bottleneck(plant, found := groups(plan, plant)):
        busiest = found[0].use
        set_up = f" and {busiest.set_up_share:.1%} set-up" if busiest.set_up else ""
        rows.append(["Bottleneck", f"{listed(units)}, at {busiest.utilisation:.1%}{set_up}"])
    stop = (plan.stopped_by or "").replace("_", " ")
    rows.append(["Stopped by", f"{stop}, after generation {plan.history[-1].generation}"])
    if plan.rebalance_gain is not None:
        rows.append(["Re-balance", f"gained {timed(plan.rebalance_gain)}"])
    if plan.unanswered:
        rows.append(["Unanswered", told_unanswered(plan.unanswered)])
    if start:
        searched = plan.total_time + (plan.rebalance_gain or 0)
        unbeaten = ", which the search has not beaten" if math.isclose(searched, start.total_time) else ""
        rows.append(["Started from", f"a plan of {timed(start.total_time)}{unbeaten}"])
    print_table(rows, labels=2)
