"""What a unit is set up with, whether that fits its slots, and how long it takes to get there."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from kwg.model.equipment import Equipment
from kwg.model.errors import suggest
from kwg.model.times import Clock


class SetUp(NamedTuple):
    """The operations that a unit is ready for, and the named tools that it holds, theirs among them."""

    ready: frozenset[str] = frozenset()
    tools: frozenset[str] = frozenset()


class SetUpRules:
    def __init__(self, equipment: Equipment, tool_set_up_time: float | None) -> None:
        self._equipment = equipment
        operations = equipment.operations.values()
        named = (tool for operation in operations for tool in operation.tools or ())
        self.operation_times = {operation.name: operation.set_up_time or 0 for operation in operations}
        self.tool_times = dict.fromkeys(named, tool_set_up_time or 0)
        for tool in equipment.listed_tools:
            self.tool_times[tool.name] = (tool_set_up_time or 0) if tool.set_up_time is None else tool.set_up_time

    def times(self) -> Iterator[float]:
        yield from self.operation_times.values()
        yield from self.tool_times.values()

    def set_up(self, ready: Iterable[str], tools: Iterable[str] = ()) -> SetUp:
        """Returns the set-up that has these operations with their tools, and these tools besides."""
        ready = frozenset(ready)
        return SetUp(ready, frozenset(tools).union(*(self._equipment.operations[name].tools or () for name in ready)))

    def today(self) -> dict[str, SetUp]:
        """Returns each unit's set-up before the first variant."""
        return {unit.name: self.set_up(unit.ready or (), unit.tools or ()) for unit in self._equipment.units}

    def filled(self, set_up: SetUp) -> int:
        """Counts the slots that a set-up takes."""
        own = sum(self._equipment.operations[name].tools is None for name in set_up.ready)
        return own + sum(self._equipment.widths.get(tool, 1) for tool in set_up.tools)

    def ticks(self, clock: Clock, before: SetUp, after: SetUp) -> int:
        """Returns the time that a unit needs to get from one set-up to another."""
        times = [self.operation_times[name] for name in after.ready - before.ready]
        times += [self.tool_times[tool] for tool in after.tools - before.tools]
        return sum(clock.ticks(time) for time in times if time)

    def take_time(self, operations: Iterable[str]) -> bool:
        """Tells whether setting up any of these operations takes time."""
        if not any(self.times()):
            return False
        set_up = self.set_up(operations)
        return any(map(self.operation_times.get, set_up.ready)) or any(map(self.tool_times.get, set_up.tools))

    def faults_of_today(self) -> Iterator[str]:
        for j, unit in enumerate(self._equipment.units):
            place = f"units[{j}] ({unit.name!r})"
            faults = [f"{place}.{fault}" for fault in self._naming_faults(j, unit.ready or (), unit.tools or ())]
            yield from faults
            if not faults and (filled := self.filled(self.set_up(unit.ready or (), unit.tools or ()))) > unit.slots:
                remedy = "give it more slots, or take some of its `ready` or `tools` out"
                yield f"{place}: today's set-up takes {filled} slots, but it has {unit.slots}; {remedy}"

    def _naming_faults(self, unit: int, ready: Iterable[str], tools: Iterable[str]) -> Iterator[str]:
        for name in ready:
            if name not in self.operation_times:
                remedy = f"remove it, or {suggest(name, self.operation_times)}" if self.operation_times else "remove it"
                yield f"ready: unknown operation {name!r}; {remedy}"
            elif unit not in self._equipment.factors[name]:
                yield f"ready: it cannot do {name!r}; remove it here, or add the unit to that operation's `units`"
        for tool in tools:
            if tool not in self.tool_times:
                remedy = "remove it, or list it in the plant's `tools`"
                yield f"tools: unknown tool {tool!r}; {remedy}" + (
                    f", or {suggest(tool, self.tool_times)}" if self.tool_times else ""
                )
