"""The flags with which `solve`, `read` and `check` read a plant."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from typer import Context, Option

from kwg.cli.terminal import tell
from kwg.model.errors import InputError

if TYPE_CHECKING:
    from kwg.io.options import Options
    from kwg.model.plant import Plant

Command = TypeVar("Command", bound=Callable[..., None])


def _plant_flags(
    *,
    units: Annotated[int | None, Option(metavar="N", help="Make N equal units, named M1 to MN.")] = None,
    slots: Annotated[int | None, Option(metavar="N", help="Operation types that each unit holds at once.")] = None,
    changeover: Annotated[
        str | None, Option(metavar="T", help="The time of one changeover, in the plant's time unit.")
    ] = None,
    section_units: Annotated[int | None, Option(metavar="N", help="The most units in one section.")] = None,
    section_processes: Annotated[int | None, Option(metavar="N", help="The most processes in one section.")] = None,
    flags: Annotated[
        Path | None, Option(metavar="FILE", help="Take the flags for reading from a file that `kwg read --save` wrote.")
    ] = None,
    demand: Annotated[Path | None, Option(metavar="FILE", help="A table of orders, or of demand by period.")] = None,
    machines: Annotated[Path | None, Option(metavar="FILE", help="A table of machines or work centres.")] = None,
    begin: Annotated[
        str | None, Option(metavar="DATE", help="The plan's first day. Only with it are a table's due dates planned.")
    ] = None,
    hours: Annotated[str | None, Option(metavar="H", help="The working hours of a day; 8 if left out.")] = None,
    days: Annotated[
        str | None, Option(metavar="Mon-Fri", help="The working days: a range, or a list such as Mon,Tue,Thu.")
    ] = None,
    holidays: Annotated[
        list[str] | None, Option(metavar="DATES", help="Days without work, such as 2027-01-06,2027-12-24..2027-12-31.")
    ] = None,
    dates: Annotated[str | None, Option(metavar="dmy|mdy|ymd", help="What a date such as 02/03/27 means.")] = None,
    layout: Annotated[str | None, Option(metavar="matrix", help="The table has a column for each operation.")] = None,
    column: Annotated[
        list[str] | None,
        Option(
            metavar="ROLE=TITLE",
            help="A table's column for process, forecast, operation, time, set_up, count, unit, step, order, version, "
            "component, done, due, per, lot, time_unit, demand_process, unit_name, unit_centre, unit_count, "
            "unit_slots, unit_ready, unit_tools, tool or tool_slots.",
        ),
    ] = None,
    ignore: Annotated[list[str] | None, Option(metavar="TITLE", help="Do not use this column.")] = None,
    where: Annotated[
        list[str] | None, Option(metavar="TITLE=VALUE", help="Keep only the rows with this value.")
    ] = None,
    period: Annotated[
        list[str] | None, Option(metavar="TITLE", help="Plan this column of the demand, not all.")
    ] = None,
    times: Annotated[
        str | None, Option(metavar="WORDS", help='What the times are: "per piece", "per order", "pcs/h" or the like.')
    ] = None,
    one_piece: Annotated[bool | None, Option("--one-piece", help="Each order is one piece.")] = None,
    round_up: Annotated[bool | None, Option("--round-up", help="Round forecasts up to whole pieces.")] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet of routings.")] = None,
    demand_sheet: Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet of demand.")] = None,
    ignore_sheet: Annotated[list[str] | None, Option(metavar="NAME", help="Do not read this sheet.")] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="The file's encoding, such as cp1250.")] = None,
    decimal: Annotated[str | None, Option(metavar=".|,", help="A table's decimal mark.")] = None,
    durations: Annotated[str | None, Option(metavar="h:mm|m:ss", help="What a time such as 4:30 means.")] = None,
    time_unit: Annotated[str | None, Option(metavar="UNIT", help="The plan's time unit, such as s, min or h.")] = None,
) -> None:
    """Only its signature is used. Each flag but --column and --flags is the field of `Options` with its name."""


def with_plant_flags(command: Command) -> Command:
    """Shows Typer these flags in place of the command's last parameter, `**_`. `options_given` reads their values."""
    own = list(inspect.signature(command).parameters.values())[:-1]
    shared = inspect.signature(_plant_flags).parameters.values()
    command.__signature__ = inspect.Signature([*own, *shared])  # type: ignore[attr-defined]
    return command


def given(context: Context, names: Any) -> dict[str, Any]:
    """Those of the named flags that were set."""
    return {name: value for name, value in context.params.items() if name in names and value is not None}


def options_given(context: Context) -> "Options":
    from kwg.io.options import Options
    from kwg.io.read import options_from
    from kwg.io.tables.cells.notation import Notation, is_duration

    options = {name: value for name, value in given(context, [*Options.model_fields, "flags"]).items() if value != ()}
    columns = _pairs(context, "column", 'a role and a title; write it as --column operation="Work centre"')
    options["columns"] = {role.strip().lower().replace("-", "_"): title for role, title in columns}
    conditions = _pairs(context, "where", "a title and a value; write it as --where Status=Open")
    options["where"] = {title: [value for its, value in conditions if its == title] for title, _ in conditions}
    try:
        if is_duration(options.get("changeover")):
            raise ValueError("it takes no unit; write a number alone, in the unit of the plant's times")
        if "changeover" in options:
            decimal = options.get("decimal") or (None if "," in options["changeover"] else ".")
            options["changeover"] = Notation(decimal).time(options["changeover"])
    except ValueError as error:
        raise InputError(f"--changeover: {error}") from None
    return options_from(options)


def plant_from(path: Path, options: "Options") -> "Plant":
    """Reads a plant, and says what was read."""
    from kwg.io.read import read_plant_with_summary

    plant, summary = read_plant_with_summary(path, options)
    tell(summary)
    return plant


def _pairs(context: Context, flag: str, form: str) -> list[tuple[str, str]]:
    pairs = [pair.partition("=") for pair in context.params[flag] or ()]
    if not all(key and sign and (value or flag == "where") for key, sign, value in pairs):
        raise InputError(f"--{flag} takes {form}")
    return [(key, value) for key, _, value in pairs]
