"""Plants, sections and plans from their files. Reading never runs code."""

import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from kwg.garbage import no_garbage_collection
from kwg.io.dated_documents import put_calendar
from kwg.io.documents import is_document, parse_document, read_document
from kwg.io.options import KeptOptions, Options, with_units
from kwg.io.sheets.delimited import delimited_sheet, refuse_markup
from kwg.io.sheets.sheet import Sheet
from kwg.io.sheets.workbook import is_workbook, workbook_sheets
from kwg.io.summary import calendar_notes, notes_of, summary
from kwg.io.tables.account import Account, warn_of_twins
from kwg.io.tables.columns.headers import Choices, likeness_to_header
from kwg.io.tables.columns.vocabulary import ROUTINGS
from kwg.io.tables.plant import demand_for, table_document, units_for
from kwg.io.text import decode, encoding_of, is_utf_8, read_bytes
from kwg.model.errors import InputError, KwgWarning
from kwg.model.fields import shown
from kwg.model.plan import Plan
from kwg.model.plant import Plant
from kwg.model.reading import Reading
from kwg.model.section import Section

PathLike = str | os.PathLike[str]


def read_plant(path: PathLike, **options: Any) -> Plant:
    """Reads a plant from JSON, TOML, CSV, TSV, XLSX, XLS or ODS.

    `units`, `slots`, `changeover`, `section_units` and `section_processes` add to the file or replace its values.
    `demand` names a file of orders, and `machines` one of units. `layout`, `columns`, `ignore`, `where`, `period`,
    `times`, `one_piece`, `round_up`, `sheet`, `demand_sheet`, `ignore_sheet`, `encoding`, `decimal`, `durations` and
    `time_unit` settle how a table is read. `begin`, `hours`, `days` and `holidays` make the calendar by which due
    dates are planned, and `dates` says what 02/03/27 means. `flags` names a file that holds any of these.
    """
    return read_plant_into(Account(), Path(path), options_from(options))


def read_plant_with_summary(path: Path, options: Options) -> tuple[Plant, str]:
    plant, reading = read_plant_with_reading(path, options)
    return plant, summary(path, plant, reading)


def read_plant_with_reading(path: Path, options: Options) -> tuple[Plant, Reading]:
    """The warnings are kept, and still given."""
    account, caught = Account(), list[warnings.WarningMessage]()
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", KwgWarning)
            plant = read_plant_into(account, path, options)
    finally:
        for warning in caught:
            warnings.warn(warning.message, stacklevel=1)
    ours = dict.fromkeys(str(warning.message) for warning in caught if warning.category is KwgWarning)
    return plant, Reading(warnings=tuple(ours), notes=notes_of(account))


def options_from(given: Mapping[str, Any]) -> Options:
    """Those of the file that `flags` names, replaced by the others. Columns and conditions replace one by one."""
    values = dict(given)
    if (file := values.pop("flags", None)) is None:
        return Options.from_dict(values)
    if not isinstance(file, str | os.PathLike):
        raise InputError(f"flags: {shown(file)} is no path; name a TOML file")
    with faults_in(file):
        kept = KeptOptions.from_dict(read_document(Path(file)))
    return kept.under(Options.from_dict(values), Path(file).parent)


@no_garbage_collection()  # a large table becomes millions of objects without cycles
def read_plant_into(account: Account, path: Path, options: Options, *, partial: bool = False) -> Plant:
    """Tells the account how tables were read. If `partial`, what they lack of units and the changeover is no fault."""
    if options.machines and options.units:
        raise InputError(f"{options.machines}: it lists the units, which --units would replace; leave one flag out")
    content = _content(path, options, account)
    orders, machines = (_table(file, options, account) for file in (options.demand, options.machines))
    if isinstance(content, dict):
        units, today = units_for(machines, options, account) if machines else (None, None)
        document = with_units(content, units, "--machines") if units else content
        _refuse_lacks(account, partial)
        plant = _plant_of_document(path, document, orders, options, account)
    else:
        document, today = table_document(content, orders, options, account, machines)
        _refuse_lacks(account, partial)
        with faults_in(path):
            plant = Plant.from_dict(options.applied_to(document))
    plant = today.applied_to(plant) if today else plant
    warn_of_twins(sorted({tool for operation in plant.operations for tool in operation.shown_tools}))
    for note in calendar_notes(plant):
        account.note(note)
    return plant


def _refuse_lacks(account: Account, partial: bool) -> None:
    if account.lacks and not partial:
        raise InputError(*account.lacks.values())


def _plant_of_document(
    path: Path, document: dict[str, Any], orders: list[Sheet] | None, options: Options, account: Account
) -> Plant:
    """Of a JSON or TOML file. Any `orders` replace its forecasts, and its own orders."""
    with faults_in(path):
        _refuse_other_kind(document, "plant")
        if options.time_unit not in (None, document.setdefault("time_unit", options.time_unit)):
            raise InputError(f"its time unit is {shown(document['time_unit'])}; leave --time-unit out")
    put_calendar(str(path), document, options, account)
    with faults_in(path):
        plant = Plant.from_dict(options.applied_to(document))
    if not orders:
        return plant
    demand = demand_for([process.name for process in plant.processes], orders, plant.calendar, options, account)
    if any(process.served() for process in plant.processes):
        account.note(f"the orders of {path.name} are replaced by those of --demand")
    processes = [{"name": own.name, "routing": own.routing} | demand[own.name] for own in plant.processes]
    with faults_in(path):
        return plant.model_copy(update={"processes": processes})


def _table(path: Path | None, options: Options, account: Account) -> list[Sheet] | None:
    content = None if path is None else _content(path, options, account)
    if isinstance(content, dict):
        raise InputError(f"{path}: it is no table; give it as CSV, TSV, XLSX, XLS or ODS")
    return content


def _content(path: Path, options: Options, account: Account) -> list[Sheet] | dict[str, Any]:
    """A table's sheets, or the keys of a JSON or TOML file."""
    with faults_in(path):
        if is_workbook(data := read_bytes(path)):
            return workbook_sheets(str(path), data)
        refuse_markup(data)
        # Of several files, only one may need --encoding.
        encoding = encoding_of(data, None if options.files and is_utf_8(data) else options.encoding)
        text = decode(data, encoding)
        if options.encoding is None and not encoding.startswith("utf"):
            account.note(f"{path.name} is taken to be in {encoding}; if its names look wrong, give --encoding")
        if is_document(text, path.suffix):
            return parse_document(text, path.suffix)
        choices = Choices.of(options)
        return [delimited_sheet(str(path), text, lambda row: likeness_to_header(row, ROUTINGS, choices))]


def read_section(path: PathLike) -> Section:
    """Reads a section from JSON or TOML."""
    with faults_in(path):
        return Section.from_dict(_refuse_other_kind(read_document(Path(path)), "section"))


def read_plan(path: PathLike) -> Plan:
    """Reads a plan that `solve` wrote. `check` tells whether it is valid for a plant."""
    with faults_in(path):
        return Plan.from_dict(_refuse_other_kind(read_document(Path(path)), "plan"))


@contextmanager
def faults_in(place: object) -> Iterator[None]:
    """Leads every fault with the file or key in which it was found."""
    try:
        yield
    except InputError as error:
        raise error.within(place) from None


def _refuse_other_kind(document: dict[str, Any], wanted: str) -> dict[str, Any]:
    operations = document.get("operations")
    has_quantities = isinstance(operations, list) and any(isinstance(o, dict) and "quantity" in o for o in operations)
    signs = {"plan": "variants" in document, "plant": "processes" in document, "section": has_quantities}
    kind = next((kind for kind, shows in signs.items() if shows), wanted)
    if kind != wanted:
        raise InputError(f"this is a {kind}, where a {wanted} is wanted; check the command and the order of its files")
    return document
