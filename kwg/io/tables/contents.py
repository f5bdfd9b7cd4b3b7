"""Tells which sheet holds what: the routings, the demand, and by their names the units, tools and settings."""

from dataclasses import dataclass

from kwg.io.options import Options
from kwg.io.sheets.sheet import Sheet
from kwg.io.tables.account import Account
from kwg.io.tables.columns.headers import Choices, Header, find_header
from kwg.io.tables.columns.vocabulary import ROUTINGS
from kwg.io.tables.demand_sheet import demand_among, demand_beside, warn_of_own_quantity
from kwg.io.tables.layouts.matrix import operation_columns
from kwg.io.tables.sheet_names import HELP, OF_DEMAND, SETTINGS, TOOLS, UNITS, chosen_sheet, name_says, sheets_named
from kwg.io.tables.side_by_side import tables_on
from kwg.io.tables.tools import tools_header
from kwg.io.tables.unit_columns import units_header
from kwg.model.errors import InputError
from kwg.model.fields import listed


@dataclass(frozen=True)
class Contents:
    routings: Sheet
    demand: Sheet | None  # None if the routings hold the forecasts
    units: Header | None
    tools: Header | None
    settings: Sheet | None


def contents_of(
    sheets: list[Sheet], orders: list[Sheet] | None, machines: list[Sheet] | None, options: Options, account: Account
) -> Contents:
    """`orders` and `machines` are the sheets of the files that the flags name."""
    routings, *beside = _routings_first(sheets, options)
    others = [sheet for sheet in sheets if sheet.name != routings.name]
    units = units_among(machines, options) if machines else _units_named(others, options)
    tools = next(filter(None, (tools_header(sheet, options) for sheet in sheets_named(others, TOOLS))), None)
    settings = next(iter(sheets_named(others, SETTINGS)), None)
    rest = [sheet for sheet in others if sheet not in (units and units.sheet, tools and tools.sheet, settings)]
    demand = demand_among(orders, options) if orders else demand_beside(routings, beside, rest, options)
    if demand is not None:
        warn_of_own_quantity(routings, options)
    if unused := [
        sheet.name or ""
        for sheet in rest
        if sheet is not demand and sheet.rows and sheet not in sheets_named(rest, HELP)
    ]:
        account.note(f"sheets that are not read: {listed(unused)}")
    return Contents(routings, demand, units, tools, settings)


def units_among(sheets: list[Sheet], options: Options) -> Header | None:
    """In the file that --machines names."""
    first = next((sheet for sheet in sheets if sheet.rows), sheets[0])
    return _units_named(sheets, options) or units_header(first, options, is_expected=True)


def _units_named(sheets: list[Sheet], options: Options) -> Header | None:
    return next(filter(None, (units_header(s, options, is_expected=False) for s in sheets_named(sheets, UNITS))), None)


def _routings_first(sheets: list[Sheet], options: Options) -> list[Sheet]:
    """The table of routings, and then any that stands beside it."""
    ours = sheets_named(sheets, UNITS + SETTINGS + TOOLS)
    merits = {sheet: (*_merit(sheet, options), sheet not in ours, not sheet.hidden) for sheet in sheets}
    best = [sheet for sheet in sheets if merits[sheet] == max(merits.values())]
    if options.sheet is not None:
        best = [chosen_sheet(sheets, options.sheet)]
    elif len(best) > 1 and merits[best[0]][0] == 3:
        names = [sheet.name for sheet in best]
        raise InputError(f"{best[0].file}: the sheets {names} each hold routings; choose one with --sheet NAME")
    tables = tables_on(best[0], Choices.of(options))
    return sorted(tables, key=lambda table: _merit(table, options), reverse=True)


def _merit(sheet: Sheet, options: Options) -> tuple[int, bool, bool]:
    """How many of a process, an operation and a time it has; if it could be a matrix; and if it has a forecast too."""
    header, found = find_header(sheet, ROUTINGS, Choices.of(options))
    count = len(found.keys() & {"process", "operation", "time"})
    if count == 3 and not options.layout:
        return count, False, "forecast" in found
    known = header.having(**{role: found[role][0] for role in found.keys() & {"process", "forecast"}})
    is_matrix = (
        not name_says(sheet, OF_DEMAND - {"plan"}) and "operation" not in found and bool(operation_columns(known))
    )
    if options.layout:
        return 2 * is_matrix + ("process" in found), is_matrix, "forecast" in found
    return count, is_matrix, "forecast" in found
