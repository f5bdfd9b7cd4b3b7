"""Tells the orders for one process apart, and adds them up."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from decimal import Decimal

from kwg.io.tables.done import TAKEN_OFF
from kwg.io.tables.forecasts import OrderRows
from kwg.io.tables.routings.common_routing import common_routing
from kwg.io.tables.routings.repeats import (
    how_to_tell_orders_apart,
    order_columns,
    refuse_repeated_routing,
    row_of,
    without_copies,
)
from kwg.io.tables.routings.steps import Step
from kwg.io.tables.routings.visits import Context, Visit, visits

Order = list[Step]


def orders_and_routing(groups: Iterable[list[Step]], context: Context) -> tuple[list[OrderRows], list[Visit]]:
    """`groups` are the process's steps by the order column. An order has 0 pieces where the demand stands apart."""
    orders = [order for steps in groups for order in _restarts(without_copies(steps, context))]
    header, faults = orders[0][0].line.header, len(context.account.faults)
    pieces = [_forecast(order, len(orders), context) if header.has_forecast else Decimal(0) for order in orders]
    wanted = [max(own - _done(order, context), Decimal(0)) for order, own in zip(orders, pieces, strict=True)]
    found = [OrderRows(context.name, [s.line.row for s in own], n) for own, n in zip(orders, wanted, strict=True)]
    if len(context.account.faults) > faults or not all(step.is_sound for order in orders for step in order):
        return found, []
    sizes = pieces if context.demand is None else [context.demand / len(orders)] * len(orders)
    routings = [
        _routing(_for_one_piece(order, size, context), context) for order, size in zip(orders, sizes, strict=True)
    ]
    if len(orders) == 1 or len(context.account.faults) > faults:
        return found, routings[0]
    later = [order[0].line.row for order in orders[1:]]
    if header.has_forecast:
        context.account.note("added up as several orders for one process", later)
    else:
        context.account.note("a routing that stands again counts once", later)
    return found, common_routing(routings, wanted if any(wanted) else pieces, context)


def _for_one_piece(order: Order, pieces: Decimal, context: Context) -> Order:
    """Divides the times that are for the whole order."""
    whole = [step for step in order if step.rounding is not None]
    if not pieces and (timed := next((step for step in whole if step.time), None)):
        context.account.fault(timed.line.place("forecast"), "a time cannot be for 0 pieces; write 1 or more")
    if not (whole and pieces):
        return order
    return [s if s.rounding is None else s._replace(time=s.time / pieces, rounding=s.rounding / pieces) for s in order]


def _restarts(steps: list[Step]) -> list[Order]:
    """A new order starts where a step number comes again, unless it only brings another unit for that step."""
    numbered = [step for step in steps if step.number]
    numbers = {step.number for step in numbered}
    if len(numbers) == len(numbered):
        return [steps]
    orders: list[Order] = [[]]
    waiting: list[Step] = []  # the lines that only name the process belong to the steps below them
    seen: dict[str, set[Hashable]] = defaultdict(set)  # by step number, the order's rows so far
    for step in steps:
        waiting.append(step)
        if not step.operation:
            continue
        if step.number and step.number in seen and _starts_again(step, waiting, orders[-1], seen):
            orders.append([])
            seen.clear()
        seen[step.number].add(row_of(step))
        orders[-1] += waiting
        waiting = []
    orders[-1] += waiting
    return [steps] if _are_late_alternatives(orders, numbered) else orders


def _starts_again(step: Step, waiting: list[Step], order: Order, seen: dict[str, set[Hashable]]) -> bool:
    forecasts = {s.forecast for s in (order[0], order[-1], *waiting)} - {None}
    if step.number != order[-1].number or step.line.header.step or len(forecasts) > 1:
        return True
    return len(seen) == 1 and row_of(step) in seen[step.number]


def _are_late_alternatives(orders: list[Order], steps: list[Step]) -> bool:
    """Each row brings a new unit, and there is no sign of a second order."""
    forecasts = {step.forecast for step in steps} - {None}
    if len({(step.number, step.units) for step in steps}) < len(steps) or len(forecasts) > 1:
        return False
    return not forecasts or len({frozenset(step.number for step in order) for order in orders}) > 1


def _forecast(order: Order, orders: int, context: Context) -> Decimal:
    given = [step for step in order if step.forecast is not None]
    first = order[0].line
    if first.header.one_piece:
        return Decimal(1)
    if all(step.line.cells["forecast"] == "" for step in order):
        whose = f"this order for {context.name!r}" if orders > 1 else repr(context.name)
        context.account.fault(first.place("forecast"), f"{whose} has no forecast; fill it in, with 0 if none is wanted")
    elif other := next((step for step in given if step.forecast != given[0].forecast), None):
        both = " and ".join(f"{step.forecast} in row {step.line.row + 1}" for step in (given[0], other))
        remedy = how_to_tell_orders_apart(next(order_columns(order), None))
        cause = f"{context.name!r} has two forecasts, {both}"
        context.account.fault(
            other.line.place("forecast"), f"{cause}; make them agree, or if they are orders, {remedy}"
        )
    return given[0].forecast or Decimal(0) if given else Decimal(0)


def _done(order: Order, context: Context) -> Decimal:
    """The pieces that have been through every step."""
    counts = [step.done for step in order if step.done is not None]
    if len(set(counts)) > 1:
        cause = f"{context.name!r} is further on in some steps than in others"
        text = f"{order[0].line.place('done')}: {cause}; only the pieces that have been through all are taken off"
        context.account.warn_once("partly done", text)
    if done := min(counts, default=Decimal(0)):
        context.account.note(TAKEN_OFF, [order[0].line.row])
    return done


def _routing(order: Order, context: Context) -> list[Visit]:
    steps = [step for step in order if step.operation]
    if not steps:
        first = order[0].line
        place = first.place("process" if first.header.step else "operation")
        context.account.fault(place, f"{context.name!r} has no step; add one, or delete the row")
    elif not any(step.number for step in steps) and len({step.operation for step in steps}) < len(steps):
        refuse_repeated_routing(steps, context)
    return visits(steps, context)
