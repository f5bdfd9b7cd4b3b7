"""report.html: one page with everything in it."""

from kwg.model.plan import Plan, told_unanswered
from kwg.model.plant import Plant
from kwg.model.reading import Reading
from kwg.report import facts, style
from kwg.report.groups import bottleneck, groups
from kwg.report.magazines import shown_tools
from kwg.report.plots import plot_convergence, plot_timeline
from kwg.report.settings import own_settings

MOST_PAGED = 12  # variants whose sheets are printed on a page each; more follow one another


@own_settings()
def report_page(plan: Plan, plant: Plant, reading: Reading | None = None) -> str:
    timetable, found = facts.periods(plan, plant), groups(plan, plant)
    height = min(9.0, max(2.8, 1.2 + 0.26 * len(plant.units)))
    return style.render(
        "plan.html",
        plan=plan,
        plant=plant,
        reading=reading,
        unit=plant.time_unit or "",
        periods=timetable,
        completions=facts.completions(timetable),
        use=facts.plant_use(plant, plan.variants),
        unit_uses=facts.unit_uses(plan, plant),
        timed=plant.has_set_up_times,
        paged=len(timetable) <= MOST_PAGED,
        groups=found,
        bottleneck=bottleneck(plant, found),
        tooled=bool(shown_tools(plant)),
        sectioned=facts.is_sectioned(plan),
        unanswered=plan.unanswered and told_unanswered(plan.unanswered),
        timeline=style.inline(style.svg(plot_timeline(plan, plant, style.new_axes(height)))),
        convergence=style.inline(style.svg(plot_convergence(plan, style.new_axes(2.6)))),
    )
