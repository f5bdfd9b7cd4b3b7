"""The plant that is left once the first variants of a plan are done."""

import hashlib
import logging
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import accumulate
from numbers import Integral
from typing import Any

from kwg.model.calendar import Calendar
from kwg.model.check import check
from kwg.model.done import Done
from kwg.model.equipment import Unit
from kwg.model.errors import CheckError, InputError, require
from kwg.model.fields import counted, joined, listed, shown
from kwg.model.magazines import magazines_of
from kwg.model.netting import included
from kwg.model.orders import Order, UndatedOrder
from kwg.model.plan import Plan, Variant
from kwg.model.plant import Plant, Process
from kwg.model.set_ups import SetUp
from kwg.model.times import from_decimal, to_decimal, written

MOST_NAMED = 40  # complete orders in a note


def remaining(plant: Plant, plan: Plan, done: int, *, planned: Plant | None = None, net: bool | None = None) -> Plant:
    """Returns what is left of a plant once the first `done` variants of a plan are made, for `solve(..., start=plan)`.

    If the plant has changed, `planned` is the one that the plan was made for. `net` says whether the pieces made are
    off its quantities already, where these do not show that. What is done and assumed goes to the logger "kwg".
    """
    require("remaining", (plant, Plant), (plan, Plan), (planned or plant, Plant))
    left, notes = remaining_with_notes(plant, plan, done, planned or plant, net)
    for note in notes:
        logging.getLogger("kwg").warning(note)
    return left


def variants_to_come(plant: Plant, plan: Plan) -> tuple[Variant, ...]:
    """Returns the plan's variants without those that the plant records as done."""
    digest = digest_of(plan) if plant.done else None
    return plan.variants[next((done.variants for done in plant.done or () if done.plan == digest), 0) :]


def is_behind(plant: Plant, planned: Plant) -> bool:
    """Tells whether all that has come off the plant has come off `planned` too, and more."""
    try:
        return bool(_pending(plant.done or (), planned.done or ()))
    except InputError:
        return False


def remaining_with_notes(
    plant: Plant, plan: Plan, done: int, planned: Plant, net: bool | None
) -> tuple[Plant, list[str]]:
    if isinstance(done, bool) or not isinstance(done, Integral) or not 0 <= done <= len(plan.variants):
        cause = f"the plan has {counted(len(plan.variants), 'variant')}, so {shown(done)} cannot be done"
        raise InputError(f"{cause}; give a number from 0 to {len(plan.variants)}")
    if done and plant.done and (plant.done[-1].plan, plant.done[-1].variants) == (digest_of(plan), done):
        return plant, ["the plant is what those variants left, so nothing comes off again"]
    _require_planned(plant, plan, planned)
    left = _left_as_planned(planned, plan, done)
    history = left.done or ()
    if not (pending := _pending(plant.done or (), history)):
        return plant, []
    pieces, assumed = included(plant, left, pending, net)
    shift, of_the_clock = _shift(plant, left, pending, is_net=not pieces.total())
    complete = _complete(plant, pieces)
    names = dict.fromkeys([*(history[-1].orders or ()), *(order.name for _, order in complete if order.name)])
    record = [*history[:-1], history[-1].model_copy(update={"orders": tuple(names) or None})]
    set_ups = _set_ups_after(planned, plan, done)
    units = [_set_up(plant, unit, set_ups[unit.name]) if unit.name in set_ups else unit for unit in plant.units]
    result = _less(plant, pieces, shift, units=units, done=record)
    notes = [
        *_of_the_pieces(plant, pieces, pending, assumed),
        *_of_the_orders(complete),
        "the units start as the variants that are done left them, whatever the plant says of today's set-up",
        *of_the_clock,
        *["all is done, and nothing is left to plan"] * (not any(process.forecast for process in result.processes)),
    ]
    return result, notes


def digest_of(plan: Plan) -> str:
    """Names the plan in what is stored: a plant's work done, and the parameters of a plan started from it."""
    return hashlib.sha256(plan.to_json().encode(errors="backslashreplace")).hexdigest()[:16]


def _require_planned(plant: Plant, plan: Plan, planned: Plant) -> None:
    try:
        check(planned, plan)
    except CheckError as error:
        remedy = "keep the plant.json that was written with it in its folder; in Python, give that plant as `planned`"
        raise InputError(f"the plant that the plan was made for is needed, since here {error}; {remedy}") from None
    if plant.time_unit and planned.time_unit not in (None, plant.time_unit):
        cause = f"the plan's times are in {planned.time_unit}, and the plant's in {plant.time_unit}"
        raise InputError(f"{cause}; give the plant in the plan's unit")


def _left_as_planned(planned: Plant, plan: Plan, done: int) -> Plant:
    """Takes the variants off the plant that they were planned for, which leaves nothing in doubt."""
    if not done:
        return planned
    variants = plan.variants[:done]
    pieces: Counter[str] = Counter()
    for section in (section for variant in variants for section in variant.sections):
        pieces.update(section.plans)
    clock = planned.clock
    time = clock.time(
        sum(clock.ticks(planned.changeover) + clock.exact_ticks(variant.duration) for variant in variants)
    )
    begun = Counter(planned.done[-1].begun if planned.done else None) + pieces
    for process in planned.processes:
        ends = [*(wanted for _, wanted in process.served()), process.forecast]
        if reached := [end for end in ends if 0 < end <= pieces[process.name]]:
            begun[process.name] = pieces[process.name] - reached[-1]
    names = tuple(order.name for _, order in _complete(planned, pieces) if order.name)
    latest = Done(plan=digest_of(plan), variants=done, time=time, pieces=pieces, begun=+begun or None, orders=names)
    return _less(planned, pieces, to_decimal(time), done=[*(planned.done or ()), latest])


def _pending(recorded: Sequence[Done], history: Sequence[Done]) -> list[Done]:
    """Returns all that is done, less what a plant records."""
    if not recorded:
        return list(history)
    *earlier, last = recorded
    agrees = len(recorded) <= len(history) and all(
        (ours.plan, ours.variants) == (theirs.plan, theirs.variants)
        for ours, theirs in zip(earlier, history, strict=False)
    )
    if not agrees or (now := history[len(earlier)]).plan != last.plan or now.variants < last.variants:
        remedy = "give the plant as it was before, such as the plant.json beside the plan"
        raise InputError(f"other variants than these have come off the plant, or more of them; {remedy}")
    time = from_decimal(max(to_decimal(now.time) - to_decimal(last.time), Decimal(0)))
    more = now.model_copy(update={"time": time, "pieces": Counter(now.pieces) - Counter(last.pieces)})
    return [*[more] * (last.variants < now.variants), *history[len(recorded) :]]


def _shift(plant: Plant, left: Plant, pending: Sequence[Done], *, is_net: bool) -> tuple[Decimal, list[str]]:
    """Returns how far the plant's clock is behind the end of the variants that are done, and a note."""
    ours = plant.calendar
    theirs = left.calendar
    if ours and (not theirs or ours.begin > theirs.begin):
        return Decimal(0), [
            f"the clock is not moved, since {ours.begin} is taken for the day on which the work goes on"
        ]
    if ours and theirs:
        day = theirs.day_at(0) or date.max
        within = to_decimal(theirs.elapsed or 0) - _work_of_days(theirs, day)[0]
        before, through = _work_of_days(ours, day)
        shift = max(min(before + within, through) - to_decimal(ours.elapsed or 0), Decimal(0))
    elif plant.has_due_dates:
        shifts = [Decimal(0), *accumulate(to_decimal(done.time) for done in reversed(pending))]
        known = set(_dues(left))
        likeliest_first = shifts if is_net and not plant.done else shifts[::-1]
        shift = max(likeliest_first, key=lambda by: sum((name, due - by) in known for name, due in _dues(plant)))
    else:
        return Decimal(0), []
    if not shift:
        return shift, ["the clock is not moved, since the due times are taken to count from now"]
    time = f"{written(from_decimal(shift))} {plant.time_unit or ''}".strip()
    return shift, [f"the clock goes on by {time}, as planned, and every order is due so much sooner"]


def _work_of_days(calendar: Calendar, day: date) -> tuple[Decimal, Decimal]:
    """Returns the working time from the calendar's first day to the start of this one, and to its end."""
    whole = calendar.model_copy(update={"elapsed": None})
    before = whole.due_on(day - timedelta(1)) if day > calendar.begin else 0
    return to_decimal(before), to_decimal(whole.due_on(day))


def _dues(plant: Plant) -> Iterator[tuple[str, Decimal]]:
    """Leaves out those that have passed, since they no longer show when they did."""
    return ((p.name, to_decimal(order.due)) for p in plant.processes for order in p.orders or () if order.due)


def _complete(plant: Plant, pieces: Counter[str]) -> list[tuple[str, Order | UndatedOrder]]:
    return [(p.name, order) for p in plant.processes for order, wanted in p.served() if wanted <= pieces[p.name]]


def _less(plant: Plant, pieces: Counter[str], shift: Decimal, **keys: Any) -> Plant:
    """Takes pieces and time off a plant, and gives it these other keys."""
    keys["processes"] = [_process_less(process, pieces[process.name], shift) for process in plant.processes]
    if plant.calendar and shift:
        elapsed = from_decimal(to_decimal(plant.calendar.elapsed or 0) + shift)
        keys["calendar"] = plant.calendar.model_copy(update={"elapsed": elapsed})
    return plant.model_copy(update=keys)


def _process_less(process: Process, made: int, shift: Decimal) -> Process:
    """Lists the orders as they are served, which keeps their turn where several become due at 0."""
    dated = []
    undated = []
    for order, wanted in process.served():
        if wanted > made:
            keys = order.to_dict() | {"quantity": min(order.quantity, wanted - made)}
            if isinstance(order, Order):
                dated.append(keys | {"due": from_decimal(max(to_decimal(order.due) - shift, Decimal(0)))})
            else:
                undated.append(keys)
    forecast = max(0, process.forecast - made)
    return process.model_copy(update={"forecast": forecast, "orders": dated or None, "undated_orders": undated or None})


def _set_ups_after(planned: Plant, plan: Plan, done: int) -> dict[str, SetUp]:
    listed_in = [{unit.name: unit for unit in variant.units} for variant in plan.variants]
    today = planned.set_up_rules.today()
    return {
        unit.name: magazines_of(planned, unit.slots, today[unit.name], [v.get(unit.name) for v in listed_in])[done]
        for unit in planned.units
    }


def _set_up(plant: Plant, unit: Unit, left_on: SetUp) -> Unit:
    """Keeps as much as the plant still knows, and the unit can do and hold."""
    rules = plant.set_up_rules
    number = plant.equipment.unit_numbers[unit.name]
    able = [name for name in sorted(left_on.ready) if number in plant.equipment.factors.get(name, ())]
    parts = [part for name in able if (part := rules.set_up([name])).tools <= left_on.tools]
    parts += [rules.set_up((), [tool]) for tool in sorted(left_on.tools) if tool in rules.tool_times]
    kept = SetUp()
    for part in parts:
        if rules.filled(more := SetUp(kept.ready | part.ready, kept.tools | part.tools)) <= unit.slots:
            kept = more
    further = kept.tools - rules.set_up(kept.ready).tools
    return unit.model_copy(update={"ready": sorted(kept.ready) or None, "tools": sorted(further) or None})


def _of_the_pieces(plant: Plant, pieces: Counter[str], pending: Sequence[Done], assumed: list[str]) -> Iterator[str]:
    wanted: Mapping[str, int] = {process.name: process.forecast for process in plant.processes}
    made = sum(sum(done.pieces.values()) for done in pending)
    taken = sum(min(count, wanted.get(name, 0)) for name, count in pieces.items())
    since = f" in the last {len(pending)} plans" * (len(pending) > 1)
    others = "; the others are taken to be off already, or no longer wanted" * (taken < made)
    yield f"of {counted(made, 'piece')} made{since}, {taken} come off the quantities, the earliest orders first{others}"
    if assumed:
        how = joined([f"{pieces[name]} off {name!r}" for name in assumed[:MOST_NAMED]])
        yield f"the quantity of {listed(assumed)} has changed, and is taken to be written like the others: {how}"
    if surplus := [name for name, count in pieces.items() if count > wanted.get(name, 0)]:
        yield f"more is made than is now wanted of {listed(surplus)}"


def _of_the_orders(complete: Sequence[tuple[str, Order | UndatedOrder]]) -> Iterator[str]:
    names = [f"{order.name or counted(order.quantity, 'piece')} of {process!r}" for process, order in complete]
    if len(names) > MOST_NAMED:
        names[MOST_NAMED - 1 :] = [f"{len(names) - MOST_NAMED + 1} more"]
    if names:
        yield f"{counted(len(complete), 'order')} complete: {joined(names)}"
