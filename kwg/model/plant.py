"""A plant: units, operations, and the processes to be made on them."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date
from functools import cached_property
from itertools import accumulate, islice
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from kwg.model import limits as most
from kwg.model.calendar import Calendar
from kwg.model.done import Done
from kwg.model.equipment import Equipment, Operation, Tool, Unit  # stored pickles look for Operation and Unit here
from kwg.model.errors import MOST_FAULTS_SHOWN, InputError, suggest
from kwg.model.fields import Format, FrozenDict, Name, Positive, Quantity, Time, counted, repeated_names
from kwg.model.orders import Order, UndatedOrder
from kwg.model.record import Document, Record
from kwg.model.set_ups import SetUpRules
from kwg.model.times import Clock, warn_of_rounding
from kwg.model.version import FORMAT

MOST_MISFITS = 10  # processes that are told of where units differ, since finding each cause takes time


class Step(Record):
    """The executions of one operation for one piece; `time`, if given, replaces the operation's."""

    count: Quantity = 1
    time: Time | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_bare_count(cls, value: Any) -> Any:
        return value if isinstance(value, Mapping | Step) else {"count": value}


class Process(Record):
    """A product: the pieces wanted, the steps of one piece by operation, and the orders among those pieces."""

    name: Name
    forecast: Quantity
    routing: Annotated[Mapping[Name, Step], AfterValidator(FrozenDict)]
    orders: tuple[Order, ...] | None = None
    undated_orders: tuple[UndatedOrder, ...] | None = None

    def served(self) -> list[tuple[Order | UndatedOrder, int]]:
        """Lists the orders by their dates, each with the pieces that have been made once it is complete."""
        dated = sorted(self.orders or (), key=lambda order: (order.due, order.date or date.max))
        orders = [*dated, *(self.undated_orders or ())]
        return list(zip(orders, accumulate(order.quantity for order in orders), strict=True))

    @model_validator(mode="after")
    def _validate(self) -> Self:
        ordered = sum(order.quantity for order in (*(self.orders or ()), *(self.undated_orders or ())))
        if ordered > self.forecast:
            cause = f"its orders add up to {ordered} pieces, but its forecast is {self.forecast}"
            raise ValueError(f"{cause}; raise the forecast, which includes them")
        return self


class Limits(Record):
    """The most units and processes in one section."""

    section_units: Positive | None = None
    section_processes: Positive | None = None


class Plant(Document):
    """A feasible planning problem. Built in code, it takes the keys of its file, with dicts and lists as values."""

    format: Format = FORMAT
    name: str | None = None
    time_unit: str | None = None
    changeover: Time
    units: Annotated[tuple[Unit, ...], Field(max_length=most.UNITS)]
    tool_set_up_time: Time | None = None
    tools: Annotated[tuple[Tool, ...] | None, Field(max_length=most.TOOLS)] = None
    operations: Annotated[tuple[Operation, ...], Field(max_length=most.OPERATIONS)]
    processes: Annotated[tuple[Process, ...], Field(max_length=most.PROCESSES)]
    limits: Limits = Field(default_factory=Limits)
    calendar: Calendar | None = None
    done: tuple[Done, ...] | None = None  # what has come off it, plan by plan

    @cached_property
    def equipment(self) -> Equipment:
        return Equipment(self.units, self.operations, self.tools)

    @cached_property
    def set_up_rules(self) -> SetUpRules:
        return SetUpRules(self.equipment, self.tool_set_up_time)

    @cached_property
    def has_set_up_times(self) -> bool:
        """Whether anything that is to be done takes time to set up."""
        return self.set_up_rules.take_time(self._needed())

    @cached_property
    def has_due_dates(self) -> bool:
        return any(process.orders for process in self.processes)

    @cached_property
    def clock(self) -> Clock:
        return Clock.holding(self._times()).refined(self.equipment.scale)

    @cached_property
    def is_plain(self) -> bool:
        """Whether it is the paper's plant: all that is to be done, every unit does equally fast with one slot."""
        return not self.has_set_up_times and self.equipment.is_plain(self._needed())

    @cached_property
    def steps(self) -> Mapping[str, Mapping[str, tuple[int, int]]]:
        """By process and operation, the count and the ticks of every step that is carried out."""
        usual = {operation.name: operation.time for operation in self.operations}
        ticks = {time: self.clock.ticks(time) for time in set(self._times())}
        return FrozenDict(
            (
                process.name,
                FrozenDict(
                    (name, (step.count, ticks[usual[name] if step.time is None else step.time]))
                    for name, step in process.routing.items()
                    if step.count
                ),
            )
            for process in self.processes
        )

    def ticks_of(self, unit: str, process: str, operation: str) -> int:
        """Of one execution of a step, on a unit that can do it."""
        return self.equipment.ticks_on(unit, operation, self.steps[process][operation][1])

    def _needed(self) -> Iterator[str]:
        return (operation for process in self.processes if process.forecast for operation in self.steps[process.name])

    def _times(self) -> Iterator[float]:
        yield self.changeover
        yield from self.set_up_rules.times()
        yield from (operation.time for operation in self.operations)
        yield from (step.time for p in self.processes for step in p.routing.values() if step.time is not None)
        yield from (order.due for process in self.processes for order in process.orders or ())

    @field_validator("processes", mode="before")
    @classmethod
    def _count_steps(cls, processes: Any) -> Any:
        """Before any time is spent on them."""
        with suppress(TypeError, KeyError):
            listed = processes if isinstance(processes, list | tuple) else ()
            if sum(len(p.routing if isinstance(p, Process) else p["routing"]) for p in listed) > most.STEPS:
                raise ValueError(f"too many routing steps; the limit is {most.STEPS:,}")
        return processes

    @model_validator(mode="after")
    def _validate(self) -> Self:
        if (
            faults := list(self._naming_faults())
            or list(self.set_up_rules.faults_of_today())
            or list(self._size_faults())
        ):
            raise InputError(*faults)
        warn_of_rounding(self._times())
        warn_of_rounding(self.equipment.stated_factors(), "factors")
        return self

    def _naming_faults(self) -> Iterator[str]:
        if not self.units:
            yield "units: there is none; add at least one"
        for key in ("units", "operations", "processes"):
            yield from repeated_names(key, (item.name for item in getattr(self, key)))
        yield from self.equipment.naming_faults(has_set_up_times=any(self.set_up_rules.times()))
        known = dict.fromkeys(operation.name for operation in self.operations)
        unknown = [(i, p, name) for i, p in enumerate(self.processes) for name in p.routing if name not in known]
        for i, process, name in unknown[:MOST_FAULTS_SHOWN]:
            remedy = f"add it to operations, or {suggest(name, known)}" if known else "add it to operations"
            yield f"processes[{i}] ({process.name!r}).routing: unknown operation {name!r}; {remedy}"

    def _size_faults(self) -> Iterator[str]:
        is_counted = self.equipment.is_plain(self._needed())
        misfits = self._misfits_by_counting() if is_counted else islice(self._misfits_by_packing(), MOST_MISFITS)
        for i, cause in misfits:
            yield f"processes[{i}] ({self.processes[i].name!r}): it fits no section, since {cause}"
        total, longest = self.clock.ticks(self.changeover) * (len(self.processes) + 1), self.equipment.longest
        for process in self.processes:
            total += process.forecast * sum(n * longest(o, ticks) for o, (n, ticks) in self.steps[process.name].items())
        if self.has_set_up_times:  # every unit may set all up anew in each variant
            set_ups = sum(map(self.clock.ticks, self.set_up_rules.times()))
            total += set_ups * len(self.units) * (len(self.processes) + 1)
        orders = sum(len(process.orders or ()) for process in self.processes)
        if total > most.TICKS:
            yield f"processes: {too_much_work(total, self.clock)}"
        elif orders > most.ORDERS:
            yield f"processes: too many orders; the limit is {most.ORDERS:,}"
        elif orders * self.clock.time(total) > most.TICKS:
            yield f"processes: the lateness of their orders could pass {most.TICKS:.0e}; use a larger time unit"

    def _misfits_by_counting(self) -> Iterator[tuple[int, str]]:
        room = sum(sorted((unit.slots for unit in self.units), reverse=True)[: self.limits.section_units])
        for i, process in enumerate(self.processes):
            if process.forecast and (steps := len(self.steps[process.name])) > room:
                remedy = "add units or slots, or raise section_units"
                cause = f"it needs {steps} operation types and the roomiest section has {counted(room, 'slot')}"
                yield i, f"{cause}; {remedy}"

    def _misfits_by_packing(self) -> Iterator[tuple[int, str]]:
        for i, process in enumerate(self.processes):
            operations = list(self.steps[process.name] if process.forecast else ())
            if cause := self.equipment.misfit(operations, self.limits.section_units):
                yield i, cause


def too_much_work(ticks: int, clock: Clock) -> str:
    return (
        f"the total is too large for 64-bit integers: {ticks:.1e} ticks of {clock.time(1)}, where the limit is "
        f"{most.TICKS:.0e}; use fewer decimals, a larger time unit or smaller quantities"
    )
