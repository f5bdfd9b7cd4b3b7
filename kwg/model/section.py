"""One section to be balanced, and the answer."""

from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Self

from pydantic import Field, model_validator

from kwg.model import limits
from kwg.model.equipment import Equipment, Operation, Tool, Unit
from kwg.model.errors import InputError
from kwg.model.fields import Count, Format, Name, Time, repeated_names
from kwg.model.plant import too_much_work
from kwg.model.record import Document, Record
from kwg.model.set_ups import SetUpRules
from kwg.model.times import Clock, warn_of_rounding
from kwg.model.version import FORMAT


class Demand(Operation):
    """An operation type, with the executions that a section needs of it."""

    quantity: Count


class Section(Document):
    """A feasible balancing problem. Built in code, it takes the keys of its file."""

    format: Format = FORMAT
    name: str | None = None
    time_unit: str | None = None
    units: Annotated[tuple[Unit, ...], Field(max_length=limits.UNITS)]
    tool_set_up_time: Time | None = None
    tools: Annotated[tuple[Tool, ...] | None, Field(max_length=limits.TOOLS)] = None
    operations: Annotated[tuple[Demand, ...], Field(max_length=limits.OPERATIONS)]

    @cached_property
    def equipment(self) -> Equipment:
        return Equipment(self.units, self.operations, self.tools)

    @cached_property
    def set_up_rules(self) -> SetUpRules:
        return SetUpRules(self.equipment, self.tool_set_up_time)

    @cached_property
    def has_set_up_times(self) -> bool:
        """Whether anything that is wanted takes time to set up."""
        return self.set_up_rules.take_time(operation.name for operation in self.wanted)

    @cached_property
    def clock(self) -> Clock:
        return Clock.holding(self._times()).refined(self.equipment.scale)

    @cached_property
    def is_plain(self) -> bool:
        """Whether it is the paper's section: all that is wanted, every unit does equally fast with one slot."""
        return not self.has_set_up_times and self.equipment.is_plain(operation.name for operation in self.wanted)

    @property
    def wanted(self) -> list[Demand]:
        """The operations with a quantity above 0."""
        return [operation for operation in self.operations if operation.quantity]

    def _times(self) -> list[float]:
        return [*(operation.time for operation in self.operations), *self.set_up_rules.times()]

    @model_validator(mode="after")
    def _validate(self) -> Self:
        faults = repeated_names("units", (unit.name for unit in self.units))
        faults += repeated_names("operations", (operation.name for operation in self.operations))
        if not self.units:
            faults.append("units: there is none; add at least one")
        faults += self.equipment.naming_faults(has_set_up_times=any(self.set_up_rules.times()))
        if faults := faults or list(self.set_up_rules.faults_of_today()) or list(self._size_faults()):
            raise InputError(*faults)
        warn_of_rounding(self._times())
        warn_of_rounding(self.equipment.stated_factors(), "factors")
        return self

    def _size_faults(self) -> Iterator[str]:
        wanted, slots = self.wanted, sum(unit.slots for unit in self.units)
        if not self.equipment.is_plain(operation.name for operation in wanted):
            if cause := self.equipment.misfit([operation.name for operation in wanted], None):
                yield f"operations: {cause}"
        elif len(wanted) > slots:
            yield f"operations: {len(wanted)} types do not fit {slots} slots; add units or slots"
        total = sum(o.quantity * self.equipment.longest(o.name, self.clock.ticks(o.time)) for o in wanted)
        total += sum(map(self.clock.ticks, self.set_up_rules.times())) * len(self.units)
        if total > limits.TICKS:
            yield f"operations: {too_much_work(total, self.clock)}"
        if len(wanted) * len(self.units) > limits.SECTION_CELLS:
            yield f"operations times units is past the limit of {limits.SECTION_CELLS:,}; split the section"


class Share(Record):
    """A unit's executions of one operation."""

    operation: Name
    quantity: Count


class BalancedUnit(Record):
    name: Name
    load: Time
    set_up_time: Time | None = None  # which the load includes
    work: tuple[Share, ...]


class Balance(Document):
    """A balanced section: its load, a proven bound on the least load, and each unit's work."""

    format: Format = FORMAT
    balancer: str
    load: Time
    lower_bound: Time
    optimal: bool
    units: tuple[BalancedUnit, ...]

    @property
    def gap(self) -> float:
        return gap(self.load, self.lower_bound)


def gap(value: float, bound: float) -> float:
    """How far a value lies above its lower bound, as a fraction of the bound."""
    return value / bound - 1 if bound else 0.0
