"""Says in a few lines what was read."""

from pathlib import Path

from kwg.io.tables.account import Account, Table
from kwg.model.calendar import told_calendar
from kwg.model.fields import counted, listed
from kwg.model.plant import Plant
from kwg.model.reading import Reading


def notes_of(account: Account) -> tuple[str, ...]:
    return *map(_columns, account.tables), *account.notes


def summary(path: Path, plant: Plant, reading: Reading) -> str:
    unit = f", times in {plant.time_unit}" if plant.time_unit else ""
    return "\n  ".join([f"Read {path.name}: {sizes(plant)}{unit}", *reading.notes])


def sizes(plant: Plant, *, with_units: bool = True) -> str:
    counts = {
        "process": len(plant.processes),
        "order": sum(len(process.served()) for process in plant.processes),
        "operation": len({plant.equipment.label(operation.name) for operation in plant.operations}),
        "unit": len(plant.units) * with_units,
        "tool": len({tool for operation in plant.operations for tool in operation.shown_tools}),
        "set-up time": sum(map(bool, plant.set_up_rules.times())),
    }
    parts = [counted(count, noun) for noun, count in counts.items() if count or noun == "process"]
    today = sum(bool(unit.ready or unit.tools) for unit in plant.units)
    return ", ".join(parts + [f"{counted(today, 'unit')} set up today"] * bool(today))


def calendar_notes(plant: Plant) -> list[str]:
    """Says what the calendar is, and how the orders stand in it."""
    if (calendar := plant.calendar) is None:
        return []
    text = f"the calendar runs {told_calendar(calendar, plant.time_unit, most_holidays=6)}"
    dated = [(order, process) for process in plant.processes for order in process.orders or ()]
    undated = sum(len(process.undated_orders or ()) for process in plant.processes)
    overdue = [order.name or process.name for order, process in dated if not order.due]
    counts = f"{counted(len(dated), 'order')} with a due date" + f" and {undated} without" * bool(undated)
    counts += f"; overdue already: {len(overdue) or 'none'}" + f" ({listed(overdue, 6)})" * bool(overdue)
    return [text, counts] if dated else [text]


def _columns(table: Table) -> str:
    source = f"sheet {table.sheet.name!r}" if table.sheet.name else Path(table.sheet.file).name
    used = ", ".join(f"{role}={listed(titles, 4)}" for role, titles in table.used.items())
    return f"{table.kind}: {source}; columns {used}{f'; ignored {listed(table.ignored)}' * bool(table.ignored)}"
