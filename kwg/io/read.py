"""Plants, sections and plans from their files. Reading never runs code."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from kwg.io.documents import is_document, parse_document, read_document
from kwg.io.options import Options
from kwg.io.tables.plant import table_document, text_sheet, warn_of_twins
from kwg.io.tables.sheets import is_workbook, workbook_sheets
from kwg.io.text import decode, read_bytes
from kwg.model.errors import InputError
from kwg.model.fields import counted, shown
from kwg.model.plan import Plan
from kwg.model.plant import Plant
from kwg.model.section import Section

PathLike = str | os.PathLike[str]


def read_plant(path: PathLike, **options: Any) -> Plant:
    """Reads a plant from JSON, TOML, CSV, TSV, XLSX, XLS or ODS.

    `units`, `slots`, `changeover`, `section_units` and `section_processes` add to the file or replace its values.
    `columns`, `sheet`, `encoding`, `decimal`, `durations` and `time_unit` settle how a table is read.
    """
    return read_plant_with_summary(Path(path), Options.from_dict(options))[0]


def read_plant_with_summary(path: Path, options: Options) -> tuple[Plant, str]:
    """Also says, in one line, what was read."""
    with faults_in(path):
        data, note = read_bytes(path), ""
        if is_workbook(data):
            document, note = table_document(workbook_sheets(data), options)
        elif is_document(text := decode(data, options.encoding), path.suffix):
            document = parse_document(text, path.suffix)
            _refuse_other_kind(document, "plant")
            if options.time_unit and document.setdefault("time_unit", options.time_unit) != options.time_unit:
                raise InputError(f"its time unit is {shown(document['time_unit'])}; leave --time-unit out")
        else:
            document, note = table_document([text_sheet(text, options)], options)
        plant = Plant.from_dict(options.applied_to(document))
    tools = sorted({tool for operation in plant.operations for tool in operation.shown_tools})
    warn_of_twins(tools)
    parts = {"process": plant.processes, "operation": plant.operations, "unit": plant.units}
    sizes = ", ".join(
        [*(counted(len(items), noun) for noun, items in parts.items()), *[counted(len(tools), "tool")] * bool(tools)]
    )
    unit = f", times in {plant.time_unit}" if plant.time_unit else ""
    return plant, f"Read {path.name}: {sizes}{unit}{'; ' if note else ''}{note}"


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
