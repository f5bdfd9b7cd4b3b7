"""What to put on each unit and take off it for each variant, from today's set-up on."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from kwg.model.magazines import Uses, magazines_of
from kwg.model.plan import Plan, PlannedUnit
from kwg.model.plant import Plant
from kwg.model.set_ups import SetUp


@dataclass(frozen=True)
class Addition:
    """Something to put on. If it comes `early`, the unit first uses it in the variant `used_in`, or never."""

    time: float
    early: bool
    used_in: int | None


@dataclass(frozen=True)
class Changes:
    """Of one unit's operations, which go by their labels, or of its tools."""

    off: list[str]
    on: dict[str, Addition]

    @property
    def batches(self) -> list[list[str]]:
        """What is put on, gathered by the variant that first uses it."""
        by_use: dict[float, list[str]] = {}
        for name, addition in self.on.items():
            by_use.setdefault(addition.used_in or math.inf, []).append(name)
        return [by_use[number] for number in sorted(by_use)]


@dataclass(frozen=True)
class Refit:
    """One unit's changes for one variant. `spare` is the set-up time that the plan allows for what is still on."""

    had: SetUp
    operations: Changes
    tools: Changes
    spare: float


def shown_tools(plant: Plant) -> list[str]:
    """Lists the tools that hand-outs name. Any other is the set-up of an operation, and goes by that label."""
    shown = {tool for operation in plant.operations for tool in operation.shown_tools}
    hidden = {tool for operation in plant.operations for tool in operation.tools or ()} - shown
    return [tool for tool in plant.set_up_rules.tool_times if tool not in hidden]


def refits(plan: Plan, plant: Plant) -> dict[str, list[Refit]]:
    """Returns each unit's changes, by variant."""
    listed = [{unit.name: unit for unit in variant.units} for variant in plan.variants]
    today = plant.set_up_rules.today()
    wording = _Wording(plant)
    found = {}
    for unit in plant.units:
        planned = [units.get(unit.name) for units in listed]
        found[unit.name] = list(wording.refits(magazines_of(plant, unit.slots, today[unit.name], planned), planned))
    return found


class _Wording:
    """Tells the differences between magazines by the names that hand-outs show, in the plant's order."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._rules = plant.set_up_rules
        self._label_of = plant.equipment.label
        self._tool_order = {tool: place for place, tool in enumerate(shown_tools(plant))}
        self._label_order = {self._label_of(name): place for place, name in enumerate(plant.equipment.operations)}

    def refits(self, magazines: list[SetUp], planned: Sequence[PlannedUnit | None]) -> Iterator[Refit]:
        clock = self._plant.clock
        used = [self._rules.set_up(unit.set_up if unit else ()) for unit in planned]
        label_uses = Uses(map(self._labels, used))
        tool_uses = Uses(set_up.tools for set_up in used)
        for number, unit in enumerate(planned, 1):
            before, after = magazines[number - 1 : number + 1]
            charged = clock.ticks(unit.set_up_time or 0) if unit else 0
            yield Refit(
                before,
                self._changes(*self._of_operations(before, after), self._label_order, label_uses, number),
                self._changes(*self._of_tools(before, after), self._tool_order, tool_uses, number),
                clock.time(charged - self._rules.ticks(clock, before, after)),
            )

    def _labels(self, set_up: SetUp) -> set[str]:
        return {*map(self._label_of, set_up.ready), *filter(self._is_hidden, set_up.tools)}

    def _is_hidden(self, tool: str) -> bool:
        return tool not in self._tool_order

    def _of_operations(self, before: SetUp, after: SetUp) -> tuple[set[str], Mapping[str, int]]:
        """Operations that share a label are one set-up, unless one takes a slot or a time of its own.

        One whose tools are shown takes no room besides theirs, so it is never taken off.
        """
        operations = self._plant.equipment.operations
        ticks = self._plant.clock.ticks
        on = Counter(dict.fromkeys(self._labels(after) - self._labels(before), 0))
        for name in after.ready - before.ready:
            if (time := self._rules.operation_times[name]) or operations[name].tools is None:
                on[self._label_of(name)] += ticks(time)
        for tool in filter(self._is_hidden, after.tools - before.tools):
            on[tool] += ticks(self._rules.tool_times[tool])
        off = {self._label_of(name) for name in before.ready - after.ready if operations[name].tools is None}
        return off.union(filter(self._is_hidden, before.tools - after.tools)), on

    def _of_tools(self, before: SetUp, after: SetUp) -> tuple[set[str], Mapping[str, int]]:
        had = {tool for tool in before.tools if tool in self._tool_order}
        has = {tool for tool in after.tools if tool in self._tool_order}
        return had - has, {tool: self._plant.clock.ticks(self._rules.tool_times[tool]) for tool in has - had}

    def _changes(self, off: set[str], on: Mapping[str, int], order: dict[str, int], uses: Uses, number: int) -> Changes:
        """`on` gives the ticks that each addition takes."""
        additions = {}
        for name in sorted(on, key=order.__getitem__):
            used_in = uses.first(name, number)
            additions[name] = Addition(self._plant.clock.time(on[name]), used_in != number, used_in)
        return Changes(sorted(off, key=order.__getitem__), additions)
