"""A plant as the sheets of a workbook that a planner fills in, and that kwg reads back."""

from collections.abc import Iterator, Mapping

from kwg.io.tables.operations import own_name
from kwg.model.calendar import Calendar
from kwg.model.plant import Plant
from kwg.model.version import FORMAT
from kwg.report.xlsx import Cell, workbook_of

_HELP = [
    ("Demand", "A row for each order. Orders for one process add up, and one that nobody ordered is not made."),
    ("Routings", "A row for each step, with the time of one execution. Count is the executions for one piece."),
    ("Routings", "Work centre names a work centre or a unit of the sheet Units. Write 'any' if every unit can do it."),
    ("Routings", "Rows of one process with the same Step are alternatives, each with its own units and time."),
    (
        "Routings",
        "Set-up time is optional: how long a unit takes to get ready for this step, for any number of pieces.",
    ),
    ("Units", "A row for each machine. Slots is how many tools it holds at once."),
    ("Units", "With set-up times, Ready for may list the steps that it is set up for today, as in 'turn (shaft)'."),
    ("Units", "Loaded tools may then list the further tools that it holds today, as in 'T1; T2'."),
    ("Tools", "A row for each tool of an operation. A tool that two operations share takes one slot."),
    ("Tools", "An operation without a tool here takes one slot of its own."),
    ("Tools", "Set-up time is optional: how long it takes to put the tool on a unit."),
    ("Tools", "For tools that take several slots, add a column Slots."),
    (None, "For a workbook with the set-ups filled in: kwg example --set-ups FILE.xlsx"),
    (None, "For one with due dates and a calendar: kwg example --orders FILE.xlsx"),
    (None, "To see how the workbook is understood: kwg read FILE. To plan: kwg solve FILE."),
    (None, f"Format {FORMAT}"),
]


def template_workbook(plant: Plant) -> bytes:
    centres = _centres(plant)
    settings: list[tuple[Cell, ...]] = [
        ("Name", plant.name, "The plan's title"),
        ("Time unit", plant.time_unit, "Of all times in this workbook"),
        (
            "Changeover",
            plant.changeover,
            "How long it takes to change the whole plant over; 0 if units are set up one by one",
        ),
        (
            "Tool set-up time",
            plant.tool_set_up_time or 0,
            "Of a tool without its own. Keep a number here to plan any set-up times",
        ),
        ("Section units", plant.limits.section_units, "Optional: the most units that work together"),
        ("Section processes", plant.limits.section_processes, "Optional: the most processes in one section"),
        *(_calendar(plant.calendar) if plant.calendar else ()),
    ]
    units = [(u.name, centres[u.name], u.slots, _list(u.ready), _list(u.tools)) for u in plant.units]
    times: dict[str | None, float | None] = {tool.name: tool.set_up_time for tool in plant.tools or ()}
    names = _names(plant)
    tools = dict.fromkeys((names[o.name], t, times.get(t)) for o in plant.operations for t in o.tools or [None])
    return workbook_of(
        {
            "Demand": _demand(plant),
            "Routings": (
                ["Process", "Step", "Operation", "Work centre", "Time", "Count", "Set-up time"],
                _steps(plant, names, centres),
            ),
            "Units": (["Name", "Work centre", "Slots", "Ready for", "Loaded tools"], units),
            "Tools": (["Operation", "Tool", "Set-up time"], tools),
            "Settings": (["Setting", "Value", "Meaning"], settings),
            "Read me": (["Sheet", "How to fill it in"], _HELP),
        }
    )


def _demand(plant: Plant) -> tuple[list[str], list[tuple[Cell, ...]]]:
    """Where there are dates, the forecasts must be all orders."""
    if not plant.has_due_dates:
        return ["Process", "Forecast"], [(process.name, process.forecast) for process in plant.processes]
    orders = ((process.name, order) for process in plant.processes for order, _ in process.served())
    rows: list[tuple[Cell, ...]] = [(it.name, name, it.quantity, getattr(it, "date", None)) for name, it in orders]
    return ["Order", "Process", "Quantity", "Due date"], rows


def _calendar(calendar: Calendar) -> list[tuple[Cell, ...]]:
    """The plant's times must be in minutes."""
    return [
        ("Begin", str(calendar.begin), "The plan begins with this day's work. Without it, no due date is planned"),
        ("Hours a day", calendar.day_length / 60, "An order is due at the end of its day"),
        ("Working days", ", ".join(calendar.days), "A list, or a range such as Mon-Sat"),
        ("Holidays", "; ".join(map(str, calendar.holidays or ())), "Days, or ranges as in 2027-12-24..2027-12-31"),
    ]


def _list(names: tuple[str, ...] | None) -> str | None:
    return "; ".join(names) if names else None


def _names(plant: Plant) -> dict[str, str]:
    """By operation. In a table a set-up time belongs to its row's process, so 'turn (shaft)' is written as 'turn'."""
    own = {o: o.removesuffix(own_name("", process)) for process, steps in plant.steps.items() for o in steps}
    return {operation.name: own.get(operation.name, operation.name) for operation in plant.operations}


def _centres(plant: Plant) -> dict[str, str]:
    """By unit. Those that do the same operations are a work centre."""
    groups = enumerate(plant.equipment.groups, 1)
    return {plant.units[unit].name: f"Centre {number}" for number, units in groups for unit in units}


def _steps(plant: Plant, names: Mapping[str, str], centres: Mapping[str, str]) -> Iterator[tuple[Cell, ...]]:
    for process in plant.processes:
        for number, (operation, (count, _)) in enumerate(plant.steps[process.name].items(), 1):
            able: dict[int, list[str]] = {}
            for unit in plant.equipment.operations[operation].units or centres:
                able.setdefault(plant.ticks_of(unit, process.name, operation), []).append(unit)
            for ticks, units in able.items():
                times = plant.clock.time(ticks), count, plant.equipment.operations[operation].set_up_time
                yield process.name, 10 * number, names[operation], _named(units, centres), *times


def _named(units: list[str], centres: Mapping[str, str]) -> str:
    """By their work centre where they are all of it."""
    partial = {centre for unit, centre in centres.items() if unit not in units}
    return "; ".join(dict.fromkeys(unit if centres[unit] in partial else centres[unit] for unit in units))
