"""The flags with which `solve` and `check` read a plant."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from typer import Context, Option

from kwg.cli.terminal import tell
from kwg.model.errors import InputError

if TYPE_CHECKING:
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
    column: Annotated[
        list[str] | None,
        Option(metavar="ROLE=TITLE", help="A table's column for process, forecast, operation, time or count."),
    ] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet of routings.")] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="The file's encoding, such as cp1250.")] = None,
    decimal: Annotated[str | None, Option(metavar=".|,", help="A table's decimal mark.")] = None,
    durations: Annotated[str | None, Option(metavar="h:mm|m:ss", help="What a time such as 4:30 means.")] = None,
    time_unit: Annotated[str | None, Option(metavar="UNIT", help="A table's time unit, such as s, min or h.")] = None,
) -> None:
    """Only its signature is used. Each flag but --column is the field of `Options` with its name."""


def with_plant_flags(command: Command) -> Command:
    """Shows Typer these flags in place of the command's last parameter, `**_`. `plant_from` reads their values."""
    own = list(inspect.signature(command).parameters.values())[:-1]
    shared = inspect.signature(_plant_flags).parameters.values()
    command.__signature__ = inspect.Signature([*own, *shared])  # type: ignore[attr-defined]
    return command


def given(context: Context, names: Any) -> dict[str, Any]:
    """Those of the named flags that were set."""
    return {name: value for name, value in context.params.items() if name in names and value is not None}


def plant_from(path: Path, context: Context) -> "Plant":
    """Reads a plant with the command's flags, and says what was read."""
    from kwg.io.options import Options
    from kwg.io.read import read_plant_with_summary
    from kwg.io.tables.cells import Notation, is_duration

    options = given(context, Options.model_fields)
    pairs = [pair.partition("=") for pair in context.params["column"] or ()]
    if not all(title for _, _, title in pairs):
        raise InputError('--column takes a role and a title; write it as --column operation="Work centre"')
    options["columns"] = {role.strip().lower(): title for role, _, title in pairs}
    try:
        if is_duration(options.get("changeover")):
            raise ValueError("it takes no unit; write a number alone, in the unit of the plant's times")
        if "changeover" in options:
            options["changeover"] = Notation(
                options.get("decimal") or (None if "," in options["changeover"] else ".")
            ).time(options["changeover"])
    except ValueError as error:
        raise InputError(f"--changeover: {error}") from None
    plant, summary = read_plant_with_summary(path, Options.from_dict(options))
    tell(summary)
    return plant
