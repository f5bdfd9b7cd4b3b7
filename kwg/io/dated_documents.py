"""Works out when the orders of a JSON or TOML plant are due, from their dates and the calendar."""

from collections.abc import Iterator
from decimal import Decimal
from functools import cache
from typing import Any

from kwg.io.options import Options
from kwg.io.tables.account import Account
from kwg.io.tables.calendar import calendar_flags, calendar_of
from kwg.io.tables.cells.dates import Dates, is_date
from kwg.io.tables.wording import warn
from kwg.model.calendar import Calendar
from kwg.model.errors import InputError
from kwg.model.fields import counted, shown
from kwg.model.times import to_decimal


def put_calendar(file: str, document: dict[str, Any], options: Options, account: Account) -> None:
    """Gives the document the calendar that the flags make of its own, and each order with a date its `due`."""
    if not isinstance(own := document.get("calendar") or {}, dict):
        return
    calendar = calendar_of(file, own, {}, document.get("time_unit"), options, account)
    orders = dict(_orders(document))
    dated = {place: order for place, order in orders.items() if _dates_of(order)}
    if calendar is None:
        waiting = (place for place, order in dated.items() if not _has_time(order) and is_date(_dates_of(order)[-1]))
        if place := next(waiting, None):
            remedy = "give --begin DATE and --hours H, or add a calendar with begin and day_length"
            raise InputError(f"{file}: {place}: it has a date, but the plant has no calendar; {remedy}")
        return
    document["calendar"], are_flagged = calendar, bool(calendar_flags(options))
    if calendar.elapsed and are_flagged:
        cause = "its elapsed time was counted in the working days that these flags replace"
        raise InputError(f"{file}: calendar: {cause}; give --begin DATE too, with the day on which the plan goes on")
    changed = _put_dues(file, dated, calendar, options)
    if changed and are_flagged:
        account.note(f"due is worked out anew from the date for {counted(len(changed), 'order')}")
    elif changed:
        more = f", and so for {len(changed) - 1} more" * (len(changed) > 1)
        warn(f"{file}: {changed[0]}{more}; to plan by due instead, delete the order's date")
    if are_flagged and not options.demand and not orders:
        warn(f"{file}: no order has a due date, so none can be late; to plan by dates, add orders or give --demand")
    elif are_flagged and not options.demand and len(dated) < len(orders):
        cause = f"due stays as it is for {counted(len(orders) - len(dated), 'order')} without a date"
        warn(f"{file}: {cause}, and counts from {calendar.begin}; to tie an order to a day, give it a date")


def _put_dues(file: str, orders: dict[str, dict[str, Any]], calendar: Calendar, options: Options) -> list[str]:
    """Returns a sentence for each order whose `due` contradicted its date."""
    dates = Dates((value for order in orders.values() for value in _dates_of(order)), options.dates)
    due_on, changed = cache(calendar.due_on), []
    for place, order in orders.items():
        try:
            day, *others = set(map(dates.of, _dates_of(order)))
            if others:
                raise ValueError("its due and its date are different days; keep one")
        except ValueError as error:
            raise InputError(f"{file}: {place}: {error}") from None
        if _has_time(order) and order["due"] != to_decimal(due_on(day)):
            changed.append(f"{place}: due is {shown(order['due'])}, but {due_on(day)} is planned, by its date {day}")
        order |= {"date": day, "due": due_on(day)}
    return changed


def _has_time(order: dict[str, Any]) -> bool:
    return isinstance(order.get("due"), int | Decimal)


def _dates_of(order: dict[str, Any]) -> list[Any]:
    return [value for value in (order.get("date"), None if _has_time(order) else order.get("due")) if value is not None]


def _orders(document: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yields each with its place. Whatever has another form is left for the model to refuse."""
    for i, process in _tables(document.get("processes")):
        for j, order in _tables(process.get("orders")):
            yield f"processes[{i}] ({shown(process.get('name'))}).orders[{j}]", order


def _tables(items: object) -> list[tuple[int, dict[str, Any]]]:
    return [(i, item) for i, item in enumerate(items) if isinstance(item, dict)] if isinstance(items, list) else []
