"""What a caller can say about a plant file: values that add to it or replace its own, and how to read a table."""

import os
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Literal

import tomli_w
from pydantic import BeforeValidator, Field

from kwg.model import limits
from kwg.model.errors import InputError, KwgWarning
from kwg.model.fields import Format, Positive, Time, listed, whole
from kwg.model.record import Record
from kwg.model.times import to_decimal
from kwg.model.version import FORMAT


class Changes(Record):
    """Values that replace a plant's own."""

    units: Annotated[int, whole(1, limits.UNITS)] | None = None
    slots: Positive | None = None
    changeover: Time | None = None
    section_units: Positive | None = None
    section_processes: Positive | None = None

    def applied_to(self, document: dict[str, Any]) -> dict[str, Any]:
        """A plant file's content with these values in it."""
        changed = dict(document)
        units = _units_of(document)
        if self.units is not None:
            if _names_units(document.get("operations")):
                raise InputError("its operations name their units, which --units would replace; edit the file instead")
            slots = [self.slots] if self.slots else [unit.get("slots") for unit in units]
            if not slots or any(count != slots[0] for count in slots):
                raise InputError("--units needs the slots of each unit; give --slots too")
            changed = with_units(
                document, [{"name": f"M{j + 1}", "slots": slots[0]} for j in range(self.units)], "--units"
            )
        elif self.slots is not None and units:
            changed["units"] = [unit | {"slots": self.slots} for unit in units]
        if self.changeover is not None:
            changed["changeover"] = self.changeover
        bounds = {key: value for key in ("section_units", "section_processes") if (value := getattr(self, key))}
        if bounds and isinstance(document.get("limits", {}), dict):
            changed["limits"] = document.get("limits", {}) | bounds
        return changed


def with_units(document: dict[str, Any], units: list[dict[str, Any]], flag: str) -> dict[str, Any]:
    """A plant file's content with the units that a flag gives. One that keeps its name keeps today's set-up."""
    today = {str(u.get("name")): {key: u[key] for key in ("ready", "tools") if u.get(key)} for u in _units_of(document)}
    units = [unit | today.pop(unit["name"], {}) for unit in units]
    if lost := [name for name, set_up in today.items() if set_up]:
        text = f"today's set-up of {listed(lost, 6)} is not planned, since {flag} gives no unit of that name"
        warnings.warn(f"{text}; to keep it, edit the units in the file instead", KwgWarning, stacklevel=2)
    return document | {"units": units}


def _units_of(document: dict[str, Any]) -> list[dict[str, Any]]:
    own = document.get("units")
    return own if isinstance(own, list) and all(isinstance(unit, dict) for unit in own) else []


def _names_units(operations: object) -> bool:
    return isinstance(operations, list) and any(isinstance(o, dict) and o.get("units") is not None for o in operations)


def _text(value: object) -> object:
    """A number or a date is the text that it was typed as."""
    return value if isinstance(value, Mapping | list | tuple | None) else str(value)


def _texts(value: object) -> object:
    """One value is a list of one."""
    return list(map(_text, value if isinstance(value, list | tuple) else [value]))


Text = Annotated[str, BeforeValidator(_text)]
Texts = Annotated[tuple[str, ...], BeforeValidator(_texts)]
Role = Literal[
    "process", "forecast", "operation", "time", "count", "unit", "step", "order", "version", "component", "done",
    "per", "lot", "time_unit", "demand_process", "unit_name", "unit_centre", "unit_count", "unit_slots", "tool",
    "tool_slots", "set_up", "unit_ready", "unit_tools", "due",
]  # fmt: skip

FILES = ("demand", "machines")  # the options that name another file


class Options(Changes):
    demand: Path | None = None
    machines: Path | None = None
    layout: Literal["matrix"] | None = None
    columns: Mapping[Role, str] = Field(default_factory=dict)
    ignore: Texts = ()
    where: Mapping[str, Texts] = Field(default_factory=dict)
    period: Texts = ()
    times: str | None = None
    one_piece: bool = False
    round_up: bool = False
    sheet: str | None = None
    demand_sheet: str | None = None
    ignore_sheet: Texts = ()
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    durations: Literal["h:mm", "m:ss"] | None = None
    time_unit: str | None = None
    begin: Text | None = None
    hours: Text | None = None
    days: Texts = ()
    holidays: Texts = ()
    dates: Literal["dmy", "mdy", "ymd"] | None = None

    @property
    def files(self) -> dict[str, Path]:
        return {key: path for key in FILES if (path := getattr(self, key)) is not None}

    def column(self, role: str) -> str | None:
        """The title that was given for a role."""
        return next((title for given, title in self.columns.items() if given == role), None)


class KeptOptions(Options):
    """A file of options, for an export that comes again and again."""

    format: Format = FORMAT

    def under(self, given: Options, folder: Path) -> Options:
        """These options where none is given. Their paths count from `folder`."""
        values = {key: getattr(self, key) for key in Options.model_fields}
        values |= {key: folder / path for key, path in self.files.items()}
        values |= {key: value for key, value in given if key in given.model_fields_set and value is not None}
        merged = {"columns": {**self.columns, **given.columns}, "where": {**self.where, **given.where}}
        return Options.from_dict(values | merged)


def kept_text(options: Options, folder: Path) -> str:
    """The TOML file that holds these options, if it lies in `folder`."""
    values = {
        key: value
        for key, value in options
        if value != Options.model_fields[key].get_default(call_default_factory=True)
    }
    for key, path in options.files.items():
        with suppress(ValueError):  # on another drive
            values[key] = os.path.relpath(path, folder)
        values[key] = Path(values[key]).as_posix()
    if options.changeover is not None and not isinstance(options.changeover, int):
        values["changeover"] = to_decimal(options.changeover)
    return f"# How kwg reads an export. Name this file with --flags.\n{tomli_w.dumps({'format': FORMAT} | values)}"
