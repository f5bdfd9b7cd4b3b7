"""A plant from a table: the routings, and a workbook's sheets of units and settings."""

import re
import warnings
from collections import Counter
from decimal import Decimal
from typing import Any

from kwg.io.options import Options
from kwg.io.tables.cells import SECONDS, TIME_UNITS, Notation, name_in, text_of
from kwg.io.tables.headers import ROUTINGS, UNITS, best_row, candidates, find_header, key_and_unit, plain
from kwg.io.tables.routings import Routings
from kwg.io.tables.sheets import Sheet, delimited_sheet
from kwg.model.errors import InputError, KwgWarning, suggest

_UNITS_SHEET = ("units", "machines", "jednostki", "maszyny")
_SETTINGS_SHEET = ("settings", "ustawienia", "parametry")
_SETTINGS = {
    "changeover": ("changeover", "changeovertime", "przezbrojenie", "czasprzezbrojenia"),
    "time_unit": ("timeunit", "jednostkaczasu"),
    "section_units": ("sectionunits",),
    "section_processes": ("sectionprocesses",),
    "name": ("name", "nazwa"),
}
_SETTINGS_TITLES = ("value", "wartosc")

Setting = tuple[Any, str, str | None]  # the cell, its place, and the unit in its key


def text_sheet(text: str, options: Options) -> Sheet:
    if re.match(r"\s*<(\?xml|!doctype|html|head|meta|table)\b", text, re.I):
        raise InputError("it holds HTML or XML; open it in a spreadsheet, and save it as XLSX or CSV")
    return delimited_sheet(text, lambda row: len(candidates(row, ROUTINGS, _titles(options))))


def table_document(sheets: list[Sheet], options: Options) -> tuple[dict[str, Any], str]:
    """The content of a plant file, and a note on how the table was read. Raises all faults at once."""
    faults: list[str] = []
    units_sheet, settings_sheet = (_named(sheets, names) for names in (_UNITS_SHEET, _SETTINGS_SHEET))
    settings = _settings(settings_sheet, faults) if settings_sheet else {}
    others = [sheet for sheet in sheets if sheet is not units_sheet and sheet is not settings_sheet]
    header = find_header(_routings_sheet(others or sheets, options), ROUTINGS, _titles(options))
    routings = Routings(header, options, text_of(settings["time_unit"][0]) if "time_unit" in settings else None)
    document = routings.document() | _read_settings(
        settings, Notation(options.decimal, routings.time_unit, options.durations), faults
    )
    if options.units is None and units_sheet:
        document["units"] = _units(units_sheet, faults)
    elif options.units is None or (options.slots is None and not units_sheet):
        faults.append("the table does not say what units there are; give --units N and --slots N")
    elif units_sheet:
        document["units"] = _units(units_sheet, [])
    if options.changeover is None and "changeover" not in settings:
        faults.append(
            "the table does not say how long a changeover takes; give --changeover T, in the table's time unit"
        )
    if routings.faults or faults:
        raise InputError(*routings.faults, *faults)
    for key in ("processes", "operations"):
        warn_of_twins([item["name"] for item in document[key]])
    return document, _note(routings)


def _titles(options: Options) -> dict[str, str]:
    return {str(role): title for role, title in options.columns.items()}


def _named(sheets: list[Sheet], names: tuple[str, ...]) -> Sheet | None:
    return next((sheet for sheet in sheets if plain(sheet.name or "") in names), None)


def _routings_sheet(sheets: list[Sheet], options: Options) -> Sheet:
    if not sheets:
        raise InputError("the workbook has no sheet of cells; add the table of routings")
    if options.sheet is not None:
        if sheet := _named(sheets, (plain(options.sheet),)):
            return sheet
        raise InputError(
            f"there is no sheet {options.sheet!r}; {suggest(options.sheet, (s.name or '' for s in sheets))}"
        )
    merits = [
        (len(best_row(sheet, ROUTINGS, _titles(options))[1].keys() - {"count"}), not sheet.hidden) for sheet in sheets
    ]
    best = [sheet for sheet, merit in zip(sheets, merits, strict=True) if merit == max(merits)]
    if len(best) > 1 and max(merits)[0] == len(ROUTINGS) - 1:
        raise InputError(
            f"the sheets {[sheet.name for sheet in best]} each hold routings; choose one with --sheet NAME"
        )
    return best[0]


def _units(sheet: Sheet, faults: list[str]) -> list[dict[str, Any]]:
    try:
        header = find_header(sheet, UNITS, {})
    except InputError as error:
        faults += error.faults
        return []
    units: dict[str, int] = {}
    for row, cells in enumerate(sheet.rows[header.body :], header.body):
        name, slots = (cells[header.columns[role]] for role in UNITS)
        if (not text_of(name) and not text_of(slots)) or plain(text_of(name)) in ("total", "razem", "suma"):
            continue
        role = "name"
        try:
            if not (name := name_in(name)) or name in units:
                raise ValueError(f"duplicate name {name!r}; rename one" if name else "it is empty; fill it in")
            role = "slots"
            units[name] = Notation().quantity(slots)
            if units[name] == 0:
                raise ValueError("a unit needs at least 1 slot; mend or delete the row")
        except ValueError as error:
            faults.append(f"{header.place(row, role)}: {error}")
    return [{"name": name, "slots": slots} for name, slots in units.items()]


def _settings(sheet: Sheet, faults: list[str]) -> dict[str, Setting]:
    """Each row has a key, its value and maybe a unit. Rows without a value are titles or left unset."""
    settings: dict[str, Setting] = {}
    for row, cells in enumerate(sheet.rows):
        column = next((c for c, cell in enumerate(cells) if text_of(cell)), len(cells))
        if column + 1 >= len(cells) or plain(text_of(cells[column + 1])) in ("", *_SETTINGS_TITLES):
            continue
        title = text_of(cells[column])
        word, unit = key_and_unit(title)
        unit = unit or key_and_unit("".join(map(text_of, cells[column + 2 : column + 3])))[1]
        key = next((key for key, words in _SETTINGS.items() if word in words), None)
        if key is None:
            faults.append(f"{sheet.place(row)}: unknown setting {title!r}; {suggest(title, _SETTINGS)}")
        elif key in settings:
            faults.append(f"{sheet.place(row)}: {title!r} is set twice; keep one")
        else:
            settings[key] = cells[column + 1], sheet.place(row, column + 1, title), TIME_UNITS.get(unit or "")
    return settings


def _read_settings(settings: dict[str, Setting], notation: Notation, faults: list[str]) -> dict[str, Any]:
    document: dict[str, Any] = {"limits": {}}
    for key, (cell, place, unit) in settings.items():
        try:
            if key == "changeover":
                document[key] = _changeover(cell, unit, notation)
            elif key == "name":
                document[key] = name_in(cell)
            elif key != "time_unit":
                document["limits"][key] = notation.quantity(cell)
        except ValueError as error:
            faults.append(f"{place}: {error}")
    return document


def _changeover(cell: Any, unit: str | None, notation: Notation) -> Decimal:
    if unit is None or unit == notation.time_unit:
        return notation.time(cell)
    if notation.time_unit not in SECONDS:
        raise ValueError(f"it is in {unit}, but the unit of the routings is unclear; give --time-unit")
    return Notation(notation.decimal, unit, notation.durations).time(cell) * SECONDS[unit] / SECONDS[notation.time_unit]


def _note(routings: Routings) -> str:
    header = routings.header
    parts = ["columns " + ", ".join(f"{role}={header.title(role)!r}" for role in header.columns)]
    if header.sheet.name:
        parts.insert(0, f"sheet {header.sheet.name!r}")
    if header.ignored:
        parts.append("ignored " + ", ".join(map(repr, list(header.ignored.values())[:10])))
    for what, rows in (
        ("skipped as totals or notes", routings.skipped),
        ("added to an earlier step", routings.repeats),
    ):
        if rows:
            parts.append(f"{what}: row {', '.join(str(row + 1) for row in rows[:10])}{', ...' * (len(rows) > 10)}")
    return "; ".join(parts)


def warn_of_twins(names: list[str]) -> None:
    """Names are kept as typed, but two that are so alike are often meant as one."""
    keys = [plain(name).rstrip(".") for name in names]
    counts = Counter(keys)
    if twins := sorted((key, name) for key, name in zip(keys, names, strict=True) if counts[key] > 1):
        listed = ", ".join(repr(name) for _, name in twins[:6])
        warnings.warn(f"{listed} are kept apart; if they mean the same, spell them alike", KwgWarning, stacklevel=2)
