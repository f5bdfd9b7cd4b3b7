"""`kwg read`."""

from collections.abc import Mapping
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Option

from kwg.cli import flags
from kwg.cli.terminal import print_table
from kwg.model.errors import InputError

if TYPE_CHECKING:
    from kwg.io.options import Options
    from kwg.io.tables.account import Account
    from kwg.model.orders import UndatedOrder
    from kwg.model.plant import Plant

_MOST_ROWS = 20  # that are shown of one routing, of its orders, and of units with their set-up


@flags.with_plant_flags
def read(
    context: Context,
    plant: Annotated[Path, Argument(help="A JSON, TOML, CSV, TSV, XLSX, XLS or ODS file.")],
    first: Annotated[int, Option(metavar="N", min=0, help="How many routings to show.")] = 5,
    save: Annotated[Path | None, Option(metavar="FILE", help="Keep these flags in a TOML file, for --flags.")] = None,
    **_: object,
) -> None:
    """Show how a plant's files are read, without planning."""
    from kwg.io.read import read_plant_into
    from kwg.io.tables.account import Account
    from kwg.model.shell import quoted

    account, options = Account(), flags.options_given(context)
    try:
        found = read_plant_into(account, plant, options, partial=True)
    finally:  # the columns that were taken often explain a fault
        _print_tables(account)
    _print_totals(found, account)
    _print_routings(found, first)
    if account.lacks:
        print("\nStill needed to plan it:", *account.lacks.values(), sep="\n  ")
    if save is not None:
        _save(options, save)
        print(f"\nWrote {save}. Next: kwg solve {quoted(str(plant))} --flags {quoted(str(save))}")


def _print_tables(account: "Account") -> None:
    from kwg.model.fields import counted, listed

    for table in account.tables:
        sheet = f", sheet {table.sheet.name!r}" if table.sheet.name else ""
        print(f"{table.kind.capitalize()}: {table.sheet.file}{sheet}, {counted(table.rows, 'row')}")
        roles = [*table.used.items(), *[("ignored", table.ignored)] * bool(table.ignored)]
        print_table([[f"  {role}", listed(titles, 100)] for role, titles in roles], labels=2)
        print()
    for note in account.notes:
        print(f"Note: {note}", end="\n\n" if note == account.notes[-1] else "\n")


def _print_totals(plant: "Plant", account: "Account") -> None:
    from kwg.io.summary import sizes
    from kwg.io.tables.cells.words import SECONDS, TIME_UNITS
    from kwg.model.fields import listed
    from kwg.model.times import to_decimal, written

    fastest = {
        name: plant.units[min(own, key=own.__getitem__)].name for name, own in plant.equipment.factors.items() if own
    }
    ticks = sum(
        process.forecast * count * plant.ticks_of(fastest[operation], process.name, operation)
        for process in plant.processes
        for operation, (count, _) in plant.steps[process.name].items()
        if process.forecast
    )
    work, unit = plant.clock.time(ticks), plant.time_unit or ""
    hours = " in the table's own unit; give --time-unit to see hours" if not unit else ""
    if (known := TIME_UNITS.get(unit.lower())) not in (None, "h"):
        hours = f" = {to_decimal(work) * SECONDS[known or ''] / Decimal(3600):,.2f} h"
    differ = any(isinstance(operation.units, Mapping) for operation in plant.operations)
    rows = [
        ["Counts", sizes(plant, with_units="units" not in account.lacks)],
        ["Pieces", f"{sum(process.forecast for process in plant.processes):,}"],
        ["Work", f"{written(work, ',')} {unit}".strip() + hours + ", each step on its fastest unit" * differ],
    ]
    if plant.has_set_up_times:
        once = plant.clock.time(sum(map(plant.clock.ticks, plant.set_up_rules.times())))
        rows.append(["Set-ups", f"{written(once, ',')} {unit}".strip() + ", if each is done once"])
    if "units" not in account.lacks:
        rows.append(["Units", listed(unit.name for unit in plant.units)])
    today = [(own.name, held) for own in plant.units if (held := (own.ready or ()) + (own.tools or ()))]
    rows += [["Today", f"{name!r} has {listed(held)}"] for name, held in today[:_MOST_ROWS]]
    if "changeover" not in account.lacks:
        rows.append(["Changeover", f"{written(plant.changeover, ',')} {unit}"])
    print_table(rows, labels=2)


def _print_routings(plant: "Plant", first: int) -> None:
    from kwg.model.fields import counted

    for process in plant.processes[:first]:
        print(f"\n{process.name}: {counted(process.forecast, 'piece')}")
        steps = plant.steps[process.name]
        rows = [_step(plant, process.name, operation) for operation in islice(steps, _MOST_ROWS)]
        if len(steps) > _MOST_ROWS:
            rows.append(["  ...", f"and {len(steps) - _MOST_ROWS} more"])
        orders = process.served()
        rows += [_order(plant, order) for order, _ in orders[:_MOST_ROWS]]
        if len(orders) > _MOST_ROWS:
            rows.append(["  ...", f"and {len(orders) - _MOST_ROWS} more orders"])
        if rows:
            print_table(rows, labels=2)
    if 0 < first < len(plant.processes):
        print(f"\n... and {len(plant.processes) - first:,} more; --first N shows others")


def _order(plant: "Plant", order: "UndatedOrder") -> list[str]:
    from kwg.model.calendar import told_day
    from kwg.model.fields import counted
    from kwg.model.orders import Order
    from kwg.model.times import written

    due = "no due date"
    if isinstance(order, Order):
        due = f"after {written(order.due, ',')} {plant.time_unit or ''}".rstrip() if order.due else "overdue"
        due = f"due {told_day(order.date)}, {due}" if order.date else f"due {due}" if order.due else due
    return [f"  order {order.name or ''}".rstrip(), f"{counted(order.quantity, 'piece')}, {due}"]


def _step(plant: "Plant", process: str, name: str) -> list[str]:
    from kwg.model.fields import listed
    from kwg.model.times import written

    operation, (count, ticks) = plant.equipment.operations[name], plant.steps[process][name]
    units: dict[int, list[str]] = {} if operation.units else {ticks: []}
    for unit in operation.units or ():
        units.setdefault(plant.ticks_of(unit, process, name), []).append(unit)
    ways = [
        f"{f'{count} x ' * (count > 1)}{written(plant.clock.time(time))} {plant.time_unit or ''}".strip()
        + f" on {listed(able, 6, last='or')}" * bool(able)
        for time, able in sorted(units.items())
    ]
    tools = f"; tools {listed(operation.shown_tools)}" * bool(operation.shown_tools)
    if (slots := len(plant.equipment.tools[name])) > len(operation.tools or [name]):
        tools += f", in {slots} slots"
    rules = plant.set_up_rules
    ticks = rules.ticks(plant.clock, rules.set_up([]), rules.set_up([name]))
    set_up = f"; set-up {written(plant.clock.time(ticks))} {plant.time_unit or ''}".rstrip() * bool(ticks)
    if of_tools := ticks - plant.clock.ticks(rules.operation_times[name]):
        set_up += f", of it {written(plant.clock.time(of_tools))} for the tools"
    return [f"  {plant.equipment.label(name)}", ", or ".join(ways) + tools + set_up]


def _save(options: "Options", file: Path) -> None:
    from kwg.io.options import kept_text
    from kwg.io.read import options_from
    from kwg.io.write import write_files

    if file.suffix.lower() != ".toml":
        raise InputError(f"{file}: flags are kept as TOML; give a name that ends in .toml")
    try:
        options_from({"flags": file if file.exists() else None})
    except InputError:
        raise InputError(
            f"{file}: it exists, and is no file of flags, so it is left as it is; give another name"
        ) from None
    write_files({file: kept_text(options, file.parent)})
