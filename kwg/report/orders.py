"""When each order is complete and how late, in working time and in days."""

import datetime
import re
from collections import Counter
from dataclasses import dataclass
from functools import cache, partial

from kwg.model.calendar import Calendar
from kwg.model.lateness import completions, earliest
from kwg.model.orders import Order
from kwg.model.plan import Plan
from kwg.model.plant import Plant
from kwg.report.facts import day_of


@dataclass(frozen=True)
class Delivery:
    """One order in a plan. Without a due date it has no lateness, and without a calendar no days."""

    number: str  # without one of its own, "#" and its place among the orders of its process
    process: str
    quantity: int
    due: float | None
    due_day: datetime.date | None
    variant: int
    time: float
    day: datetime.date | None
    lateness: float | None
    days_late: int | None
    earliest: float | None  # what even an empty plant would need, if that is too late
    follows_others: bool  # of its process, whose pieces `earliest` includes


def deliveries(plan: Plan, plant: Plant) -> list[Delivery]:
    """Lists the orders by their numbers, and then those without one."""
    clock = plant.clock
    day_at = cache(partial(day_of, plant))
    days_between = cache(_working_days)
    places: Counter[str] = Counter()
    found = []
    for done in completions(plant, plan.variants):
        order = done.order
        places[done.process] += 1
        time = clock.time(done.time)
        day = day_at(time)
        due = due_day = days_late = too_late = None
        if isinstance(order, Order):
            due = order.due
            due_day = order.date or day_at(due)
            if plant.calendar and due_day and day:
                days_late = days_between(plant.calendar, due_day, day)
            if done.lateness and (ticks := earliest(plant, done.process, done.wanted)) > clock.ticks(due):
                too_late = clock.time(ticks)
        delivery = Delivery(
            number=order.name or f"#{places[done.process]}",
            process=done.process,
            quantity=order.quantity,
            due=due,
            due_day=due_day,
            variant=done.variant,
            time=time,
            day=day,
            lateness=None if due is None else clock.time(done.lateness),
            days_late=days_late,
            earliest=too_late,
            follows_others=done.wanted > order.quantity,
        )
        found.append(((order.name is None, _by_number(order.name or "")), delivery))
    return [delivery for _, delivery in sorted(found, key=lambda pair: pair[0])]


def late_ones(orders: list[Delivery]) -> list[Delivery]:
    """Lists the late orders, the latest first."""
    return sorted((order for order in orders if order.lateness), key=lambda order: -(order.lateness or 0))


def how_many_late(orders: list[Delivery]) -> str:
    dated = sum(order.due is not None for order in orders)
    late = len(late_ones(orders))
    if not late:
        return "all orders are on time"
    return f"{late:,} of {dated:,} dated order{'s' * (dated > 1)} {'are' if late > 1 else 'is'} late"


def _working_days(calendar: Calendar, due: datetime.date, complete: datetime.date) -> int:
    """Counts those after the day `due`, including any before the plan's beginning."""
    if complete <= due:
        return 0
    counting = Calendar(begin=due + datetime.timedelta(1), day_length=1, days=calendar.days, holidays=calendar.holidays)
    return int(counting.due_on(complete))


def _by_number(name: str) -> list[tuple[int, str]]:
    """Returns a key that sorts A9 before A10."""
    return [(len(part) if place % 2 else 0, part) for place, part in enumerate(re.split(r"(\d+)", name))]
