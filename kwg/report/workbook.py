"""The sheets of plan.xlsx."""

from kwg.model.plan import Plan
from kwg.model.plant import Plant
from kwg.model.reading import Reading
from kwg.model.version import FORMAT
from kwg.report import facts
from kwg.report.groups import Group, bottleneck, groups
from kwg.report.xlsx import Cell, SheetContent, workbook_of


def plan_workbook(plan: Plan, plant: Plant, reading: Reading | None = None) -> bytes:
    periods, unit = facts.periods(plan, plant), f" ({plant.time_unit})" if plant.time_unit else ""
    sections = [(p, s, section) for p in periods for s, section in enumerate(p.variant.sections, 1)]
    assignments = [(p, assignment) for p in periods for assignment in p.assignments]
    found = groups(plan, plant)
    summary: list[tuple[str, Cell]] = [
        ("Plant", plant.name),
        ("Total time", plan.total_time),
        ("Lower bound", plan.lower_bound),
        ("Gap (%)", round(100 * plan.gap, 2)),
        ("Variants", len(plan.variants)),
        ("Changeover", plant.changeover),
        ("Utilisation (%)", round(100 * facts.utilisation(plant, plan.variants), 2)),
        ("Bottleneck", ", ".join(bottleneck(plant, found)) or None),
        ("Time unit", plant.time_unit),
        (
            "Warnings in reading",
            f"{len(reading.warnings)}: see the sheet Reading" if reading and reading.warnings else None,
        ),
        ("kwg version", plan.version),
        ("Format", FORMAT),
    ]
    return workbook_of(
        {
            "Summary": (["Figure", "Value"], [row for row in summary if row[1] is not None]),
            "Variants": (
                [
                    "Variant",
                    f"Changeover starts{unit}",
                    f"Work starts{unit}",
                    f"Ends{unit}",
                    f"Duration{unit}",
                    "Utilisation",
                    "Bottleneck",
                ],
                [
                    (p.number, p.start, p.work_start, p.end, p.variant.duration, p.utilisation, p.bottleneck)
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
            "Loads": (
                ["Variant", "Section", "Unit", f"Load{unit}", f"Idle{unit}"],
                [(p.number, a.section, a.name, a.load, p.idle(a)) for p, a in assignments],
            ),
            "Set-ups": (
                ["Variant", "Unit", "Operation", "Change"],
                [
                    (p.number, assignment.name, *change)
                    for p, assignment in assignments
                    for change in _changes(assignment)
                ],
            ),
            "Completion": (
                ["Process", "Pieces", f"Complete by{unit}"],
                [(done.process, done.pieces, done.time) for done in facts.completions(periods)],
            ),
            **_shop_sheets(plant, periods, found),
            **({"Reading": _reading_sheet(reading)} if reading else {}),
        }
    )


def _shop_sheets(plant: Plant, periods: list[facts.Period], found: list[Group]) -> dict[str, SheetContent]:
    sheets: dict[str, SheetContent] = {}
    if facts.names_tools(plant):
        sheets["Tools"] = (
            ["Variant", "Unit", "Tool", "Change"],
            [
                (p.number, a.name, tool, change)
                for p in periods
                for a in p.assignments
                for change, tools in (("unload", a.unload_tools), ("load", a.load_tools), ("keep", a.kept_tools))
                for tool in tools
            ],
        )
    if found:
        held_up_by = set(bottleneck(plant, found))
        sheets["Groups"] = (
            ["Group", "Unit", "Group's utilisation", "Group's tools", "Group's slots", "Bottleneck"],
            [
                (number, unit, group.utilisation, group.tools, group.slots, "yes" if unit in held_up_by else None)
                for number, group in enumerate(found, 1)
                for unit in group.units
            ],
        )
    return sheets


def _reading_sheet(reading: Reading) -> SheetContent:
    rows = [*(("warning", text) for text in reading.warnings), *(("note", text) for text in reading.notes)]
    return ["Kind", "What was used, ignored or assumed"], rows


def _changes(assignment: facts.Assignment) -> list[tuple[str, str]]:
    held = [(operation, "set up" if operation in assignment.mount else "keep") for operation in assignment.work]
    return [(operation, "remove") for operation in assignment.remove] + held
