"""A plant from tables: which sheet holds what, then each table's rows, and from them the content of a plant file."""

from decimal import Decimal
from typing import Any

from kwg.io.options import Options
from kwg.io.sheets.sheet import Sheet
from kwg.io.tables.account import Account, warn_of_twins
from kwg.io.tables.calendar import calendar_of
from kwg.io.tables.cells.part_numbers import PartNumbers
from kwg.io.tables.columns.headers import Choices, Header, find_header, titled
from kwg.io.tables.columns.set_ups import SetUpColumns, offer_of_set_up
from kwg.io.tables.columns.vocabulary import ROUTINGS
from kwg.io.tables.contents import Contents, contents_of, tell_of_unread, units_among
from kwg.io.tables.demand import demand_header, read_demand
from kwg.io.tables.demand_sheet import demand_among
from kwg.io.tables.due_dates import orders_by_process
from kwg.io.tables.forecasts import rounded_up
from kwg.io.tables.operations import operations_and_routings
from kwg.io.tables.routings.table import Routings, step_headers
from kwg.io.tables.selection import Selection
from kwg.io.tables.settings import Settings
from kwg.io.tables.today import Today
from kwg.io.tables.tools import Tools
from kwg.io.tables.units import UnitNames
from kwg.io.tables.wording import warn
from kwg.model.calendar import Calendar


def table_document(
    sheets: list[Sheet],
    orders: list[Sheet] | None,
    options: Options,
    account: Account,
    machines: list[Sheet] | None = None,
) -> tuple[dict[str, Any], Today]:
    """`orders` and `machines` are the sheets of the files that the flags name. Raises all faults at once."""
    file, selection = sheets[0].file, Selection(options)
    contents = contents_of(sheets, orders, machines, options, account)
    settings, units = (
        Settings(contents.settings, options, account),
        UnitNames(contents.units, selection, options, account),
    )
    set_ups = SetUpColumns(options, are_wanted=settings.want_set_ups)
    headers = set_ups.taken(
        step_headers(contents.routings, contents.demand is None, units, _of_routings(contents, options))
    )
    routings = Routings(headers, settings.time_unit, units, selection, options, account)
    parts = PartNumbers(routings.parts)
    demand = read_demand(contents.demand, parts, headers[0], options, selection, account) if contents.demand else None
    selection.require_all_met(file)
    read = routings.read(demand.pieces if demand else None)
    routed = routings.operations if contents.tools or contents.units else {}
    tools = Tools(contents.tools, parts, routed, set_ups, routings.scales.set_up_times, options, account)
    set_ups.require_met(headers[0])
    tell_of_unread(contents.others, account)
    time_unit = routings.scales.time_unit
    document: dict[str, Any] = settings.document(time_unit) | {"time_unit": time_unit}
    if (tool_time := document.get("tool_set_up_time")) and not tools.names:
        warn(f"{file}: the tools' set-up time is not planned, since no tools are listed; list them on a sheet 'Tools'")
    if not settings.has_changeover:
        _tell_of_no_changeover(headers[0], time_unit, bool(tool_time and tools.names), account)
    document["units"] = units.document(file)
    visits = {name: own for name, (_, own) in read.items()}
    names = [unit["name"] for unit in document["units"]]
    document["operations"], steps = operations_and_routings(visits, names, tools, account)
    document["tools"] = tools.document(document["operations"], tool_time)
    account.stop_at_faults()
    totals = {name: sum((order.pieces for order in own), Decimal(0)) for name, (own, _) in read.items()}
    pieces = rounded_up(demand.pieces if demand else totals, account)
    if options.column("done") and not any(pieces.values()):
        warn(f"{file}: by {options.column('done')!r}, all is made already; if it means something else, ignore it")
    calendar = document["calendar"] = calendar_of(file, {}, settings.calendar, time_unit, options, account)
    header, rows = (
        (demand.header, demand.orders) if demand else (headers[0], [o for own, _ in read.values() for o in own])
    )
    dated = orders_by_process(header, rows, [] if orders else contents.others, calendar, options, account)
    document["processes"] = [
        {"name": name, "forecast": pieces[name], "routing": steps[name], **dated.get(name, {})} for name in read
    ]
    for key in ("processes", "operations", "units"):
        warn_of_twins(list(dict.fromkeys(item.get("label", item["name"]) for item in document[key])))
    return document, Today(units, options, account, routed, tools.of, tools.known)


def _of_routings(contents: Contents, options: Options) -> Options:
    """Leaves out a column of orders that only the demand has."""
    title = options.column("order")
    if not (title and contents.demand and titled(demand_header(contents.demand, options)[0].names, title)):
        return options
    if titled(find_header(contents.routings, ROUTINGS, Choices.of(options))[0].names, title):
        return options
    return options.model_copy(update={"columns": {r: own for r, own in options.columns.items() if r != "order"}})


def _tell_of_no_changeover(routings: Header, time_unit: str | None, has_tool_time: bool, account: Account) -> None:
    if has_tool_time or any("set_up" in table.used for table in account.tables):
        account.note("no changeover is stated, so it is 0, and only the set-ups take time")
    else:
        cause = "the table does not say how long a changeover takes"
        remedy = f"give --changeover T, in {time_unit or 'the same unit as its times'}{offer_of_set_up(routings)}"
        account.lacks["changeover"] = f"{routings.sheet.file}: {cause}; {remedy}"


def demand_for(
    names: list[str], orders: list[Sheet], calendar: Calendar | None, options: Options, account: Account
) -> dict[str, dict[str, Any]]:
    """Returns the forecast and the orders of each process of a plant file, by the file that --demand names."""
    selection = Selection(options)
    demand = read_demand(demand_among(orders, options), PartNumbers.of(names), None, options, selection, account)
    selection.require_all_met(orders[0].file)
    account.stop_at_faults()
    pieces = rounded_up(demand.pieces, account)
    dated = orders_by_process(demand.header, demand.orders, [], calendar, options, account)
    return {name: {"forecast": pieces.get(name, 0), **dated.get(name, {})} for name in names}


def units_for(machines: list[Sheet], options: Options, account: Account) -> tuple[list[dict[str, Any]], Today]:
    """Of a plant file, by the file that --machines names."""
    units = UnitNames(units_among(machines, options), Selection(options), options, account)
    document = units.document(machines[0].file)
    account.stop_at_faults()
    return document, Today(units, options, account)
