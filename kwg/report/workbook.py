"""The sheets of plan.xlsx."""

from collections.abc import Iterator

from kwg.model.plan import Plan
from kwg.model.plant import Plant
from kwg.model.reading import Reading
from kwg.model.version import FORMAT
from kwg.report import facts
from kwg.report.groups import Group, bottleneck, groups
from kwg.report.magazines import Changes, shown_tools
from kwg.report.xlsx import Cell, SheetContent, workbook_of


def plan_workbook(plan: Plan, plant: Plant, reading: Reading | None = None) -> bytes:
    periods, unit = facts.periods(plan, plant), f" ({plant.time_unit})" if plant.time_unit else ""
    sections = [(p, s, section) for p in periods for s, section in enumerate(p.variant.sections, 1)]
    assignments = [(p, assignment) for p in periods for assignment in p.assignments]
    found = groups(plan, plant)
    use = facts.plant_use(plant, plan.variants)
    timed = plant.has_set_up_times
    summary: list[tuple[str, Cell]] = [
        ("Plant", plant.name),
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
    ]
    return workbook_of(
        {
            "Summary": (["Figure", "Value"], [row for row in summary if row[1] is not None]),
            "Variants": _sheet(
                timed,
                [
                    "Variant",
                    f"Changeover starts{unit}",
                    f"Work starts{unit}",
                    f"Ends{unit}",
                    f"Duration{unit}",
                    "Utilisation",
                    "Bottleneck",
                ],
                [f"Set-up of all units{unit}", "Set-up share"],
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
                    )
                    for p in periods
                ],
            ),
            "Section plans": (
                ["Variant", "Section", "Process", "Pieces"],
                [(p.number, s, name, pieces) for p, s, section in sections for name, pieces in section.plans.items()],
            ),
            "Work": (
                ["Variant", "Section", "Unit", "Operation", "Process", "Executions", f"Time{unit}"],
                [
                    (
                        p.number,
                        assignment.section,
                        assignment.name,
                        label,
                        w.process,
                        w.quantity,
                        facts.work_time(plant, assignment.name, w),
                    )
                    for p, assignment in assignments
                    for label, lines in assignment.work.items()
                    for w in lines
                ],
            ),
            "Loads": _sheet(
                timed,
                ["Variant", "Section", "Unit", f"Load{unit}", f"Idle{unit}"],
                [f"Work{unit}", f"Set-up{unit}", f"Spare set-up{unit}"],
                [
                    (p.number, a.section, a.name, a.load, a.use.idle, a.use.work, a.use.set_up, a.refit.spare)
                    for p, a in assignments
                ],
            ),
            "Set-ups": _sheet(
                timed,
                ["Variant", "Unit", "Operation", "Change"],
                _addition_titles(unit),
                [
                    (p.number, a.name, *row)
                    for p, a in assignments
                    for row in _rows(a.refit.operations, "remove", "set up")
                ],
            ),
            "Completion": (
                ["Process", "Pieces", f"Complete by{unit}"],
                [(done.process, done.pieces, done.time) for done in facts.completions(periods)],
            ),
            **_shop_sheets(plan, plant, periods, found, unit),
            **({"Reading": _reading_sheet(reading)} if reading else {}),
        }
    )


def _shop_sheets(
    plan: Plan, plant: Plant, periods: list[facts.Period], found: list[Group], unit: str
) -> dict[str, SheetContent]:
    sheets: dict[str, SheetContent] = {}
    timed = plant.has_set_up_times
    if shown_tools(plant):
        sheets["Tools"] = _sheet(
            timed,
            ["Variant", "Unit", "Tool", "Change"],
            _addition_titles(unit),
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
            timed,
            ["Group", "Unit", "Group's utilisation", "Group's tools", "Group's slots", "Bottleneck"],
            ["Group's set-up share"],
            [
                (
                    g,
                    name,
                    it.use.utilisation,
                    it.tools,
                    it.slots,
                    "yes" if name in held_up_by else None,
                    it.use.set_up_share,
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


def _sheet(timed: bool, titles: list[str], of_set_up: list[str], rows: list[tuple[Cell, ...]]) -> SheetContent:
    """The rows end in cells for the titles `of_set_up`, which only a plant with set-up times gets."""
    return (titles + of_set_up, rows) if timed else (titles, [row[: len(titles)] for row in rows])


def _reading_sheet(reading: Reading) -> SheetContent:
    rows = [*(("warning", text) for text in reading.warnings), *(("note", text) for text in reading.notes)]
    return ["Kind", "What was used, ignored or assumed"], rows


def _addition_titles(unit: str) -> list[str]:
    return [f"Time{unit}", "Early, for variant"]


def _rows(changes: Changes, off: str, on: str) -> Iterator[tuple[Cell, ...]]:
    for name in changes.off:
        yield name, off, None, None
    for name, addition in changes.on.items():
        yield name, on, addition.time, addition.used_in if addition.early else None
