"""The sheets of plan.xlsx."""

from collections.abc import Iterator
from itertools import compress

from kwg.model.plan import Plan
from kwg.model.plant import Plant
from kwg.model.reading import Reading
from kwg.model.version import FORMAT
from kwg.report import facts
from kwg.report.groups import Group, bottleneck, groups
from kwg.report.jobs import job_lists
from kwg.report.magazines import Changes, shown_tools
from kwg.report.orders import Delivery, deliveries, late_ones
from kwg.report.wording import UNSEQUENCED, calendar_line
from kwg.report.xlsx import Cell, SheetContent, workbook_of


def plan_workbook(plan: Plan, plant: Plant, reading: Reading | None = None) -> bytes:
    periods, unit = facts.periods(plan, plant), f" ({plant.time_unit})" if plant.time_unit else ""
    sections = [(p, s, section) for p in periods for s, section in enumerate(p.variant.sections, 1)]
    assignments = [(p, assignment) for p in periods for assignment in p.assignments]
    found = groups(plan, plant)
    use = facts.plant_use(plant, plan.variants)
    timed = plant.has_set_up_times
    orders = deliveries(plan, plant)
    summary: list[tuple[str, Cell]] = [
        ("Plant", plant.name),
        ("Lateness", plan.lateness),
        ("Lower bound on lateness", plan.lateness_bound),
        ("Late orders", len(late_ones(orders)) if plant.has_due_dates else None),
        ("Total time", plan.total_time),
        ("Lower bound", plan.lower_bound),
        ("Gap (%)", round(100 * plan.gap, 2)),
        ("Variants", len(plan.variants)),
        ("Changeover", plant.changeover),
        ("Utilisation (%)", round(100 * use.utilisation, 2)),
        ("Bottleneck", ", ".join(bottleneck(plant, found)) or None),
        ("Time unit", plant.time_unit),
        (
            "Warnings in reading",
            f"{len(reading.warnings)}: see the sheet Reading" if reading and reading.warnings else None,
        ),
        ("kwg version", plan.version),
        ("Format", FORMAT),
        ("Set-up time of all units", use.set_up if timed else None),
        ("Set-up (%)", round(100 * use.set_up_share, 2) if timed else None),
        ("Ends on", facts.day_of(plant, plan.total_time)),
        ("Calendar", calendar_line(plant)),
        ("Note", UNSEQUENCED),
    ]
    return workbook_of(
        {
            "Summary": (["Figure", "Value"], [row for row in summary if row[1] is not None]),
            "Variants": _sheet(
                [
                    "Variant",
                    f"Changeover starts{unit}",
                    f"Work starts{unit}",
                    f"Ends{unit}",
                    f"Duration{unit}",
                    "Utilisation",
                    "Bottleneck",
                    *_only(timed, f"Set-up of all units{unit}", "Set-up share"),
                    *_only(plant.calendar, "First day", "Last day"),
                ],
                [
                    (
                        p.number,
                        p.start,
                        p.work_start,
                        p.end,
                        p.variant.duration,
                        p.use.utilisation,
                        p.bottleneck,
                        p.use.set_up,
                        p.use.set_up_share,
                        p.first_day,
                        p.last_day,
                    )
                    for p in periods
                ],
            ),
            "Section plans": (
                ["Variant", "Section", "Process", "Pieces"],
                [(p.number, s, name, pieces) for p, s, section in sections for name, pieces in section.plans.items()],
            ),
            "Work": _work_sheet(plant, periods, unit),
            "Loads": _sheet(
                [
                    "Variant",
                    "Section",
                    "Unit",
                    f"Load{unit}",
                    f"Idle{unit}",
                    *_only(timed, f"Work{unit}", f"Set-up{unit}", f"Spare set-up{unit}"),
                ],
                [
                    (p.number, a.section, a.name, a.load, a.use.idle, a.use.work, a.use.set_up, a.refit.spare)
                    for p, a in assignments
                ],
            ),
            "Set-ups": _sheet(
                ["Variant", "Unit", "Operation", "Change", *_addition_titles(timed, unit)],
                [
                    (p.number, a.name, *row)
                    for p, a in assignments
                    for row in _rows(a.refit.operations, "remove", "set up")
                ],
            ),
            "Completion": _sheet(
                ["Process", "Pieces", f"Complete by{unit}", *_only(plant.calendar, "Complete on"), UNSEQUENCED],
                [
                    (done.process, done.pieces, done.time, facts.day_of(plant, done.time), None)
                    for done in facts.completions(periods)
                ],
            ),
            **({"Orders": _order_sheet(plant, orders, unit)} if orders else {}),
            **_shop_sheets(plan, plant, periods, found, unit),
            **({"Reading": _reading_sheet(reading)} if reading else {}),
        }
    )


def _work_sheet(plant: Plant, periods: list[facts.Period], unit: str) -> SheetContent:
    """It has the lines of the units' pages, in their order."""
    titles = ["Variant", "Section", "Unit", "Operation", "Process", "Executions", f"Time{unit}", "Step", "New set-up"]
    rows: list[tuple[Cell, ...]] = []
    for name, lists in job_lists(plant, periods).items():
        for listed in lists:
            place = listed.period.number, listed.assignment.section, name
            for job in listed.jobs:
                new = "yes" if job.is_new else None
                rows.append((*place, job.operation, job.process, job.quantity, job.time, job.step, new, job.set_up))
    return _sheet([*titles, *_only(plant.has_set_up_times, f"Set-up{unit}")], rows)


def _order_sheet(plant: Plant, orders: list[Delivery], unit: str) -> SheetContent:
    dated = plant.has_due_dates
    fields = {
        "number": "Order",
        "process": "Process",
        "quantity": "Pieces",
        "due_day": "Due date" if any(order.due_day for order in orders) else None,
        "due": f"Due{unit}" if dated else None,
        "variant": "Complete in variant",
        "time": f"Complete by{unit}",
        "day": "Complete on" if plant.calendar else None,
        "lateness": f"Late by{unit}" if dated else None,
        "days_late": "Working days late" if dated and plant.calendar else None,
        "earliest": f"No plan is in time: an empty plant needs{unit}" if dated else None,
    }
    rows = [(*(getattr(order, field) for field in fields), None) for order in orders]
    return _sheet([*fields.values(), UNSEQUENCED], rows)


def _shop_sheets(
    plan: Plan, plant: Plant, periods: list[facts.Period], found: list[Group], unit: str
) -> dict[str, SheetContent]:
    sheets: dict[str, SheetContent] = {}
    timed = plant.has_set_up_times
    if shown_tools(plant):
        sheets["Tools"] = _sheet(
            ["Variant", "Unit", "Tool", "Change", *_addition_titles(timed, unit)],
            [
                (p.number, a.name, *row)
                for p in periods
                for a in p.assignments
                for row in _rows(a.refit.tools, "unload", "load")
            ],
        )
    if found:
        held_up_by = set(bottleneck(plant, found))
        sheets["Groups"] = _sheet(
            [
                "Group",
                "Unit",
                "Group's utilisation",
                "Group's tools",
                "Group's slots",
                "Bottleneck",
                *_only(timed, "Group's set-up share"),
                "Group's slots needed",
            ],
            [
                (
                    g,
                    name,
                    it.use.utilisation,
                    it.tools,
                    it.slots,
                    "yes" if name in held_up_by else None,
                    it.use.set_up_share,
                    it.slots_needed,
                )
                for g, it in enumerate(found, 1)
                for name in it.units
            ],
        )
    if timed:
        sheets["Unit times"] = (
            ["Unit", f"Work{unit}", f"Set-up{unit}", f"Idle{unit}", "Utilisation", "Set-up share"],
            [
                (name, use.work, use.set_up, use.idle, use.utilisation, use.set_up_share)
                for name, use in facts.unit_uses(plan, plant).items()
            ],
        )
    return sheets


def _only(wanted: object, *titles: str) -> list[str | None]:
    return [title if wanted else None for title in titles]


def _sheet(titles: list[str | None], rows: list[tuple[Cell, ...]]) -> SheetContent:
    """Leaves out the columns that have no title."""
    return list(filter(None, titles)), [list(compress(row, titles)) for row in rows]


def _reading_sheet(reading: Reading) -> SheetContent:
    rows = [*(("warning", text) for text in reading.warnings), *(("note", text) for text in reading.notes)]
    return ["Kind", "What was used, ignored or assumed"], rows


def _addition_titles(timed: bool, unit: str) -> list[str | None]:
    return _only(timed, f"Time{unit}", "Early, for variant")


def _rows(changes: Changes, off: str, on: str) -> Iterator[tuple[Cell, ...]]:
    for name in changes.off:
        yield name, off, None, None
    for name, addition in changes.on.items():
        yield name, on, addition.time, addition.used_in if addition.early else None
