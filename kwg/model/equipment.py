"""Units and operations, which plants and sections have alike: who can do what, how fast, and with which tools."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import Annotated

from kwg.model import limits
from kwg.model.errors import MOST_FAULTS_SHOWN, suggest
from kwg.model.fields import AbleUnits, Name, Operations, Positive, Time, Tools, listed, repeated_names, whole
from kwg.model.packing import Need, Packing, UndecidedError, fewest_that_fail, packing_of, slots_wanted
from kwg.model.record import Record
from kwg.model.times import Clock


class Unit(Record):
    """A flexible machine that can hold `slots` tools at once.

    Today it is `ready` for some operations, and holds their tools and its `tools`.
    """

    name: Name
    slots: Positive
    ready: Operations | None = None
    tools: Tools | None = None


class Tool(Record):
    """A tool that operations name, the slots that it takes on a unit, and the time to put it on."""

    name: Name
    slots: Annotated[int, whole(1, limits.TOOL_SLOTS)] = 1
    set_up_time: Time | None = None


class Operation(Record):
    """An operation type, and the time of one execution.

    `units` are those that can do it, maybe each with a factor on its times. `tools` take its slots. Without them every
    unit can do it equally fast, and it has one tool of its own. Hand-outs show its `label`, which several may share.
    A unit that is not ready for it needs its `set_up_time` first.
    """

    name: Name
    time: Time
    units: AbleUnits | None = None
    tools: Tools | None = None
    label: Name | None = None
    set_up_time: Time | None = None

    @property
    def shown_tools(self) -> tuple[str, ...]:
        """A lone tool that is named like the label is the set-up itself, which hand-outs list anyway."""
        return () if self.tools in (None, (self.label,)) else self.tools or ()


class Equipment:
    """Operations are known by their names here, and units and tools by their numbers.

    A factor is a whole number of the `scale`'s ticks, so that loads stay exact: 1.25 is 125 hundredths. A wide tool
    has a number for each slot that it takes, so that whoever counts tools counts slots.
    """

    def __init__(self, units: Sequence[Unit], operations: Sequence[Operation], tools: Sequence[Tool] | None) -> None:
        self.listed_tools = tools or ()
        self.widths = {tool.name: tool.slots for tool in self.listed_tools}
        self.units, self.operations = units, {operation.name: operation for operation in operations}
        self.stated = any(operation.units is not None or operation.tools is not None for operation in operations)
        self.scale = Clock.holding(self.stated_factors())
        self.one = self.scale.ticks(1)  # the factor 1
        self._slots = [unit.slots for unit in units]
        self._homes: dict[tuple[tuple[str, ...], int | None], Packing | None] = {}

    def label(self, operation: str) -> str:
        return self.operations[operation].label or operation

    def stated_factors(self) -> Iterator[float]:
        for operation in self.operations.values():
            yield from operation.units.values() if isinstance(operation.units, Mapping) else ()

    @cached_property
    def unit_numbers(self) -> dict[str, int]:
        return {unit.name: j for j, unit in enumerate(self.units)}

    @cached_property
    def factors(self) -> dict[str, dict[int, int]]:
        """By operation and unit, for the units that can do it, the roomiest first."""
        numbers, ticks = self.unit_numbers, {factor: self.scale.ticks(factor) for factor in {1, *self.stated_factors()}}
        known: dict[object, dict[int, int]] = {}
        for able in {operation.units for operation in self.operations.values()}:
            given = able if isinstance(able, Mapping) else dict.fromkeys(numbers if able is None else able, 1)
            order = sorted(given, key=lambda name: (-self.units[numbers[name]].slots, numbers[name]))
            known[able] = {numbers[name]: ticks[given[name]] for name in order}
        return {name: known[operation.units] for name, operation in self.operations.items()}

    @cached_property
    def tools(self) -> dict[str, frozenset[int]]:
        """By operation. An operation's own tool is no other's, even if that has the same name."""
        numbers = self._slot_numbers
        return {
            name: frozenset(map(numbers.__getitem__, self._slot_fillers(operation)))
            for name, operation in self.operations.items()
        }

    def numbers_of(self, tool: str) -> list[int]:
        """Returns the numbers of a tool that an operation names."""
        return [self._slot_numbers[tool, slot] for slot in range(self.widths.get(tool, 1))]

    @cached_property
    def _slot_numbers(self) -> dict[object, int]:
        fillers = (filler for operation in self.operations.values() for filler in self._slot_fillers(operation))
        return {filler: number for number, filler in enumerate(dict.fromkeys(fillers))}

    def _slot_fillers(self, operation: Operation) -> list[object]:
        if operation.tools is None:
            return [operation.name]
        return [(tool, slot) for tool in operation.tools for slot in range(self.widths.get(tool, 1))]

    @cached_property
    def groups(self) -> list[list[int]]:
        """The units that can do the same operations, however fast."""
        abilities: list[list[str]] = [[] for _ in self.units]
        for name, factors in self.factors.items():
            for unit in factors:
                abilities[unit].append(name)
        groups: dict[tuple[str, ...], list[int]] = {}
        for unit, operations in enumerate(abilities):
            groups.setdefault(tuple(operations), []).append(unit)
        return list(groups.values())

    def is_plain(self, operations: Iterable[str]) -> bool:
        """Whether these operations are the paper's, in effect if not in their keys."""
        if not self.stated:
            return True
        names, usual = set(operations), dict.fromkeys(range(len(self.units)), self.one)
        own_tools = {tool for name in names if len(self.tools[name]) == 1 for tool in self.tools[name]}
        return len(own_tools) == len(names) and all(self.factors[name] == usual for name in names)

    def ticks_on(self, unit: str, operation: str, ticks: int) -> int:
        """What a time of the operation comes to on a unit that can do it."""
        return ticks // self.one * self.factors[operation][self.unit_numbers[unit]] if self.stated else ticks

    def longest(self, operation: str, ticks: int) -> int:
        """The most that a time of the operation can count for in a sum, which is at least 1."""
        if not self.stated:
            return max(ticks, 1)
        return max(ticks // self.one, 1) * max(self.one, *self.factors[operation].values(), 0)

    def home(self, operations: tuple[str, ...], most_units: int | None) -> Packing | None:
        """For each operation a unit that holds it, of all units. None if they do not fit; may raise UndecidedError."""
        if (operations, most_units) not in self._homes:
            needs, slots = self._needs(operations, self.everywhere), self._slots
            self._homes[operations, most_units] = packing_of(needs, slots, most_units)
        return self._homes[operations, most_units]

    def shortage(self, operations: Sequence[str], units: Sequence[int], most_units: int | None) -> str:
        """The cause and the remedy, for operations that have no packing."""
        needs, slots = self._needs(operations, units), self._slots
        failing = fewest_that_fail(needs, slots, most_units)
        able = sorted({unit for o in failing for unit in needs[o].units})
        names, holders = listed(operations[o] for o in failing), listed(self.units[j].name for j in able)
        if not able:
            return f"no unit can do {names}; add one that can"
        wanted, room = slots_wanted([needs[o] for o in failing]), sum(slots[j] for j in able)
        remedy = "add slots, or more units that can do " + ("it" if len(failing) == 1 else "them")
        if wanted > room:
            verb = "needs" if len(failing) == 1 else "need"
            return f"only {holders} can do {names}, which {verb} {wanted} slots there, of {room}; {remedy}"
        if len(failing) == 1:
            need = f"has tools that take {wanted} slots" if self.widths else f"has {wanted} tools"
            return f"{names} {need}, and none of {holders} has that many slots; {remedy}"
        if most_units is not None and most_units < len(able):
            few = "none" if most_units == 1 else f"no {most_units}"
            return f"{few} of {holders} can hold {names} at once; raise section_units, or {remedy}"
        return (
            f"the tools of {names} do not fit on {holders}, as each operation needs all of its tools on one; {remedy}"
        )

    def naming_faults(self, *, has_set_up_times: bool = False) -> Iterator[str]:
        yield from self._tool_faults()
        if not (self.stated or has_set_up_times):
            return
        unknown = (
            (i, name, unit)
            for i, (name, operation) in enumerate(self.operations.items())
            for unit in operation.units or ()
            if unit not in self.unit_numbers
        )
        for i, name, unit in islice(unknown, MOST_FAULTS_SHOWN):
            remedy = f"add it to units or remove it here, or {suggest(unit, self.unit_numbers)}"
            yield f"operations[{i}] ({name!r}).units: unknown unit {unit!r}; {remedy}"
        if len(self.operations) * len(self.units) > limits.SHOP_CELLS:
            size = f"operations times units is past the limit of {limits.SHOP_CELLS:,}"
            yield f"operations: with the keys units, tools or set_up_time, {size}; plan parts of the shop apart"

    def _tool_faults(self) -> Iterator[str]:
        yield from repeated_names("tools", (tool.name for tool in self.listed_tools))
        uses = Counter(tool for operation in self.operations.values() for tool in operation.tools or ())
        held = {tool for unit in self.units for tool in unit.tools or ()}
        unknown = [
            (i, tool.name)
            for i, tool in enumerate(self.listed_tools)
            if tool.name not in uses and tool.name not in held
        ]
        for i, name in unknown[:MOST_FAULTS_SHOWN]:
            remedy = f"remove it, or {suggest(name, uses)}" if uses else "remove it, or give it to one"
            yield f"tools[{i}] ({name!r}): no operation has this tool; {remedy}"
        if sum(self.widths.get(tool, 1) for tool in uses) > limits.TOOLS:
            yield f"operations: too many different tools; the limit is {limits.TOOLS:,}"
        elif sum(count * self.widths.get(tool, 1) for tool, count in uses.items()) > limits.SHOP_CELLS:
            yield f"operations: their tools take too many slots in all; the limit is {limits.SHOP_CELLS:,}"

    def misfit(self, operations: Sequence[str], most_units: int | None) -> str | None:
        """Why these operations fit no section, if they do not."""
        tools = sum(len(self.tools[name]) for name in operations)
        if most_units is None and all(tools <= self._most_slots[name] for name in operations):
            return None  # each has a unit that could hold them all
        try:
            if self.home(tuple(operations), most_units) is None:
                return self.shortage(operations, self.everywhere, most_units)
        except UndecidedError as error:
            return str(error)
        return None

    @cached_property
    def _most_slots(self) -> dict[str, int]:
        """By operation, of the units that can do it; -1 if none can."""
        return {name: next((self._slots[unit] for unit in able), -1) for name, able in self.factors.items()}

    @property
    def everywhere(self) -> range:
        return range(len(self.units))

    def _needs(self, operations: Sequence[str], units: Sequence[int]) -> list[Need]:
        if len(units) == len(self.units):
            return [Need(self.factors[name].keys(), self.tools[name]) for name in operations]
        return [Need([j for j in units if j in self.factors[name]], self.tools[name]) for name in operations]
