"""Tells which sheet holds what: the routings, the demand, and by their names the units, tools and settings."""

from dataclasses import dataclass

from kwg.io.options import Options
from kwg.io.sheets.sheet import Sheet
from kwg.io.tables.account import Account
from kwg.io.tables.columns.headers import Choices, Header, find_header, likeliest
from kwg.io.tables.columns.vocabulary import ROUTINGS
from kwg.io.tables.demand_sheet import demand_among, demand_beside, warn_of_own_quantity
from kwg.io.tables.layouts.matrix import operation_columns
from kwg.io.tables.sheet_names import (
    HELP,
    OF_DEMAND,
    OF_TOOLS,
    OF_UNITS,
    SETTINGS,
    TOOLS,
    UNITS,
    chosen_sheet,
    name_says,
    sheets_named,
)
from kwg.io.tables.side_by_side import tables_on
from kwg.io.tables.unit_columns import units_header
from kwg.io.tables.wording import warn
from kwg.model.errors import InputError
from kwg.model.fields import listed


@dataclass(frozen=True)
class Contents:
    routings: Sheet
    demand: Sheet | None  # None if the routings hold the forecasts
    units: Header | None
    tools: list[Sheet]  # that are named so
    settings: Sheet | None
    others: list[Sheet]  # all but those of the routings, the demand and the settings


def contents_of(
    sheets: list[Sheet], orders: list[Sheet] | None, machines: list[Sheet] | None, options: Options, account: Account
) -> Contents:
    """`orders` and `machines` are the sheets of the files that the flags name."""
    ignored = [chosen_sheet(sheets, name) for name in options.ignore_sheet]
    if ignored:
        account.note(f"sheets that are left out by --ignore-sheet: {listed(sheet.name or '' for sheet in ignored)}")
    routings, *beside = _routings_first([sheet for sheet in sheets if sheet not in ignored] or sheets, options)
    others = [sheet for sheet in sheets if sheet.name != routings.name and sheet not in ignored]
    units = units_among(machines, options) if machines else _units_named(others, options)
    settings = next(iter(sheets_named(others, SETTINGS)), None)
    taken = {units and units.sheet, settings, *sheets_named(others, TOOLS)}
    rest = [sheet for sheet in others if sheet not in taken]
    demand = demand_among(orders, options) if orders else demand_beside(routings, beside, rest, options)
    if demand is not None:
        warn_of_own_quantity(routings, options)
    others = [sheet for sheet in others if sheet not in (demand, settings)]
    tools = [sheet for sheet in others if name_says(sheet, OF_TOOLS) and (sheet in taken or not sheet.hidden)]
    return Contents(routings, demand, units, tools, settings, others)


def tell_of_unread(sheets: list[Sheet], account: Account) -> None:
    """One that is named like a table of ours may hold what the plan should have kept to."""
    done = {*(table.sheet for table in account.tables), *sheets_named(sheets, HELP)}
    unread = [sheet for sheet in sheets if sheet.rows and sheet not in done]
    if unread:
        account.note(f"sheets that are not read: {listed(sheet.name or '' for sheet in unread)}")
    if named := [sheet.name or "" for sheet in unread if name_says(sheet, OF_TOOLS | OF_UNITS)]:
        remedy = "machines are read from a sheet Units with Name and Slots, and tools from one with Operation and Tool"
        warn(f"{unread[0].file}: what stands on {listed(named, 4)} is not planned; {remedy}")


def units_among(sheets: list[Sheet], options: Options) -> Header | None:
    """In the file that --machines names."""
    first = next((sheet for sheet in sheets if sheet.rows), sheets[0])
    return _units_named(sheets, options) or units_header(first, options, is_expected=True)


def _units_named(sheets: list[Sheet], options: Options) -> Header | None:
    return next(filter(None, (units_header(s, options, is_expected=False) for s in sheets_named(sheets, UNITS))), None)


def _routings_first(sheets: list[Sheet], options: Options) -> list[Sheet]:
    """The table of routings, and then any that stands beside it."""
    ours = set(sheets_named(sheets, UNITS + SETTINGS + TOOLS))
    merits = {sheet: (*_merit(sheet, options), sheet not in ours, not sheet.hidden) for sheet in sheets}
    best = likeliest(merits)
    if options.sheet is not None:
        best = [chosen_sheet(sheets, options.sheet)]
    elif len(best) > 1 and merits[best[0]][0] == 3:
        names = listed(sheet.name or "" for sheet in best)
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
