"""report.html: one page with everything in it."""

from functools import partial

from kwg.model.plan import Plan, told_unanswered
from kwg.model.plant import Plant
from kwg.model.reading import Reading
from kwg.report import facts, style
from kwg.report.groups import bottleneck, groups
from kwg.report.jobs import job_lists
from kwg.report.magazines import shown_tools
from kwg.report.orders import deliveries, how_many_late, late_ones
from kwg.report.plots import plot_convergence, plot_timeline
from kwg.report.settings import own_settings
from kwg.report.wording import UNSEQUENCED, calendar_line

MOST_PAGED = 12  # variants whose sheets are printed on a page each; more follow one another
MOST_UNBROKEN = 40  # lines of one unit on a set-up sheet that fit a printed page
MOST_JOBS = 10_000  # on the units' pages, which then take about 4 MB
MOST_ORDERS = 5_000  # in their table. Beyond it the latest are shown


@own_settings()
def report_page(plan: Plan, plant: Plant, reading: Reading | None = None) -> str:
    timetable, found = facts.periods(plan, plant), groups(plan, plant)
    least = 3.5 if plant.has_due_dates else 2.8  # inches, for the longest legend
    height = min(9.0, max(least, 1.2 + 0.26 * len(plant.units)))
    orders = deliveries(plan, plant)
    jobs = sum(len(unit.work) for variant in plan.variants for unit in variant.units)
    return style.render(
        "plan.html",
        plan=plan,
        plant=plant,
        reading=reading,
        unit=style.isolated(plant.time_unit or ""),
        unsequenced=UNSEQUENCED,
        calendar=calendar_line(plant),
        day_of=partial(facts.day_of, plant),
        orders=orders,
        shown_orders=orders if len(orders) <= MOST_ORDERS else late_ones(orders)[:MOST_ORDERS],
        how_many_late=how_many_late(orders),
        jobs=jobs,
        job_lists=job_lists(plant, timetable) if jobs <= MOST_JOBS else {},
        periods=timetable,
        completions=facts.completions(timetable),
        use=facts.plant_use(plant, plan.variants),
        unit_uses=facts.unit_uses(plan, plant),
        timed=plant.has_set_up_times,
        paged=len(timetable) <= MOST_PAGED,
        most_unbroken=MOST_UNBROKEN,
        groups=found,
        bottleneck=bottleneck(plant, found),
        tooled=bool(shown_tools(plant)),
        sectioned=facts.is_sectioned(plan),
        unanswered=plan.unanswered and told_unanswered(plan.unanswered),
        timeline=style.inline(style.svg(plot_timeline(plan, plant, style.new_axes(height)))),
        convergence=style.inline(style.svg(plot_convergence(plan, style.new_axes(2.6)))),
    )
