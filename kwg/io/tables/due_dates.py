"""Gives the orders of a table their numbers and due dates, or says why its dates are not planned."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from itertools import accumulate, pairwise
from typing import Any

from kwg.io.options import Options
from kwg.io.sheets.sheet import Sheet
from kwg.io.tables.account import Account
from kwg.io.tables.cells.dates import Dates, UnsettledOrder, depends_on_order, has_time_of_day, is_serial, is_week
from kwg.io.tables.cells.text import is_ditto, is_nothing, name_in, text_of
from kwg.io.tables.columns.due import due_columns, holds_dates, unclear_date_columns, with_due_and_order
from kwg.io.tables.columns.headers import Header
from kwg.io.tables.demand import demand_header
from kwg.io.tables.forecasts import OrderRows, whole_pieces
from kwg.io.tables.sheet_names import OF_DEMAND, name_says
from kwg.io.tables.wording import column_flag, rows_named, warn
from kwg.model.calendar import Calendar
from kwg.model.errors import InputError
from kwg.model.fields import listed, printable
from kwg.model.shell import quoted

_NO_DATE = "orders without a due date come after their process's others"
_SEVERAL_DATES = "an order whose steps have several dates is due on the last"
_LONG_AGO = 366  # days before the plan, from which a date is more likely misread than overdue


def orders_by_process(
    header: Header,
    orders: Sequence[OrderRows],
    others: Iterable[Sheet],
    calendar: Calendar | None,
    options: Options,
    account: Account,
) -> dict[str, dict[str, Any]]:
    """Returns each process's keys of a plant file. `others` are the sheets that may hold orders, but are not read."""
    if calendar is None:
        if columns := [column for column in due_columns(header) if holds_dates(header, column)]:
            titles = listed(header.titles[column] for column in columns)
            account.note(f"the due dates in {titles} are not planned; to plan them, give --begin DATE and --hours H")
        elif flag := _flag_for_other_sheet(others, options):
            account.note(f"another sheet has due dates; to plan them, give {flag}, --begin DATE and --hours H")
        return {}
    header = with_due_and_order(header, options)
    account.use_too(header, "order", "due")
    if "due" not in header.columns:
        _tell_of_no_dates(header, _flag_for_other_sheet(others, options))
        if "order" not in header.columns:
            return {}
    wanted = [order for order in orders if order.pieces]
    days = _due_days(header, wanted, calendar, options, account) if "due" in header.columns else [None] * len(wanted)
    names, by_process = _cells(header, "order"), defaultdict(list)
    for order, day in sorted(zip(wanted, days, strict=True), key=lambda pair: pair[1] or date.max):
        row = next((row for row in order.rows if row in names), order.rows[0])
        name = account.read(header, row, "order", name_in, names.get(row, ""))
        by_process[order.process].append((printable(name) if name else None, order.pieces, day))
    account.stop_at_faults()
    due_on = cache(calendar.due_on)
    keys: dict[str, dict[str, Any]] = {process: defaultdict(list) for process in by_process}
    for process, own in by_process.items():
        for (name, _, day), quantity in zip(own, _rounded([pieces for _, pieces, _ in own]), strict=True):
            if quantity and day:
                keys[process]["orders"].append({"name": name, "quantity": quantity, "due": due_on(day), "date": day})
            elif quantity:
                keys[process]["undated_orders"].append({"name": name, "quantity": quantity})
    return keys


def _rounded(pieces: list[Decimal]) -> list[int]:
    """Rounds up the sums so far, so that each order is covered in time and together they are the forecast."""
    return [after - before for before, after in pairwise(map(whole_pieces, accumulate(pieces, initial=Decimal(0))))]


def _cells(header: Header, role: str) -> dict[int, Any]:
    """Returns the cells that say something by their rows, with the one above for a ditto mark."""
    if (column := header.columns.get(role)) is None:
        return {}
    cells: dict[int, Any] = {}
    for row in range(header.body, len(header.sheet.rows)):
        cell = header.sheet.cell(row, column)
        cell = cells.get(row - 1, cell) if is_ditto(cell) else cell
        if text_of(cell) and not is_nothing(cell):
            cells[row] = cell
    return cells


def _due_days(
    header: Header, orders: list[OrderRows], calendar: Calendar, options: Options, account: Account
) -> list[date | None]:
    cells, known = _cells(header, "due"), dict[Any, date | None]()
    dates = Dates(header.values(header.columns["due"]), options.dates, from_1904=header.sheet.from_1904)
    rows = sorted({row for order in orders for row in order.rows if row in cells})
    for row in rows:
        try:
            if cells[row] not in known:
                known[cells[row]] = None
                known[cells[row]] = dates.of(cells[row])
        except ValueError as error:
            account.fault(header.place(row, "due"), str(error))
            if isinstance(error, UnsettledOrder):
                break
    account.stop_at_faults()
    days = {row: day for row in rows if (day := known[cells[row]])}
    _tell_of_cells(header, {cells[row]: day for row, day in days.items()}, account)
    if old := [row for row, day in days.items() if (calendar.begin - day).days > _LONG_AGO]:
        cause = f"{text_of(cells[old[0]])!r} is read as {days[old[0]]}, over a year before the plan begins"
        remedy = "if it is misread, mend it or --begin, or give --dates ymd where the year comes first"
        warn(f"{header.place(old[0], 'due')}: {cause} ({rows_named(old)}); {remedy}")
    by_order = [{days[row] for row in order.rows if row in days} for order in orders]
    for order, own in zip(orders, by_order, strict=True):
        if len(own) != 1:
            account.note(_SEVERAL_DATES if own else _NO_DATE, order.rows[:1])
    return [max(own, default=None) for own in by_order]


def _tell_of_cells(header: Header, days: dict[Any, date], account: Account) -> None:
    """Says how those were read that are more, or less, than a plain day."""
    for is_meant, text in (
        (is_serial, "numbers are read as a spreadsheet's dates"),
        (is_week, "an order for a week is due at its end"),
        (has_time_of_day, "an order is due at the end of its day, whatever its time of day"),
        (depends_on_order, "all dates have day and month in one order"),
    ):
        if (cell := next(filter(is_meant, days), None)) is not None:
            account.note(f"{text}: {text_of(cell)!r} is {days[cell]:%d %b %Y}")
    stored = [cell for cell in days if isinstance(cell, date)]
    if stored and max(cell.day for cell in stored) <= 12 and (typed := next(filter(depends_on_order, days), None)):
        cause = f"the spreadsheet left {typed!r} as text, and so may have swapped day and month in the other dates"
        warn(f"{header.place(header.row, 'due')}: {cause}; check that {stored[0]:%d %b %Y} is meant")


def _tell_of_no_dates(header: Header, flag_for_sheet: str | None) -> None:
    if columns := unclear_date_columns(header):
        titles = [header.titles[column] for column in columns[:3]]
        chosen = " or ".join(column_flag("due", title) for title in titles)
        remedy = f"if they are, give {chosen}; if not, {' '.join(f'--ignore {quoted(title)}' for title in titles)}"
        raise InputError(f"{header.place_of_title(columns[0])}: no title says that these are due dates; {remedy}")
    cause, remedy = "no column has due dates", "write them under 'Due date', or give --column due=TITLE"
    if header.periods:
        cause = "periods are added up, and their titles are not taken as due dates"
        remedy = "write a row for each part and period, with the columns 'Qty' and 'Due date'"
    remedy = f"give {flag_for_sheet}, which has some" if flag_for_sheet else remedy
    warn(f"{header.sheet.place(header.row)}: {cause}, so no order can be late; to plan by dates, {remedy}")


def _flag_for_other_sheet(sheets: Iterable[Sheet], options: Options) -> str | None:
    dated = (sheet for sheet in sheets if name_says(sheet, OF_DEMAND) and due_columns(demand_header(sheet, options)[0]))
    return next((f"--demand-sheet {quoted(sheet.name or '')}" for sheet in dated), None)
