"""What operations need on a unit: tools, which take slots, and fixtures, which take time."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from kwg.jit.arrays import Ints, Structs, struct_type
from kwg.jit.records import by_reference

# own: the slots of the tools that no other operation has. Its other tools are listed from `first` on.
TOOLING = struct_type("own first tools")


class Fixtures(NamedTuple):
    """A fixture is what takes time to put on a unit: a named tool, or an operation's own set-up."""

    needed: list[frozenset[int]]  # by operation
    tools: list[frozenset[int]]  # by fixture, the tool's numbers. An operation's own set-up has none
    times: Ints  # fixtures by units
    at_hand: NDArray[np.bool_]  # fixtures by units: whether the unit has it on to begin with

    @classmethod
    def of_times(cls, times: Ints) -> Self:
        """Gives each operation a set-up of its own. The times are by operation and unit."""
        needed = [frozenset([operation]) for operation in range(len(times))]
        return cls(needed, [frozenset()] * len(times), times, np.zeros(times.shape, np.bool_))

    @property
    def costs(self) -> Ints:
        """The time to put each fixture on each unit, which is 0 where it is at hand."""
        return np.where(self.at_hand, 0, self.times)

    def of_section(self, operations: Sequence[int], units: Sequence[int], at_hand: NDArray[np.bool_]) -> Self | None:
        """Keeps those that some operations need, on some units. `at_hand` is for all. Returns None if there is none."""
        kept = sorted(set().union(*(self.needed[operation] for operation in operations)))
        if not kept:
            return None
        numbers = {fixture: number for number, fixture in enumerate(kept)}
        needed = [frozenset(numbers[fixture] for fixture in self.needed[operation]) for operation in operations]
        cells = np.ix_(kept, units)
        return type(self)(needed, [self.tools[fixture] for fixture in kept], self.times[cells], at_hand[cells])

    def needed_by(self) -> list[list[int]]:
        """Lists for each fixture the operations that need it."""
        operations: list[list[int]] = [[] for _ in self.tools]
        for operation, needed in enumerate(self.needed):
            for fixture in needed:
                operations[fixture].append(operation)
        return operations

    def counted(self) -> list[int]:
        """Lists those that count as tools: all but the set-ups that only one operation has, which may be very many."""
        return [fixture for fixture, its in enumerate(self.needed_by()) if self.tools[fixture] or len(its) > 1]

    def by_operation(self) -> Ints:
        """Returns what each operation would cost on each unit, if it were the only one there."""
        costs = self.costs
        return np.array([costs[list(needed)].sum(axis=0) for needed in self.needed], np.int64)

    def caused_by(self, answer: Ints) -> Ints:
        """Returns each unit's set-up time for an answer."""
        is_needed = np.zeros(self.times.shape, np.bool_)
        for operation, unit in np.argwhere(answer).tolist():
            is_needed[list(self.needed[operation]), unit] = True
        return np.asarray(self.costs.sum(axis=0, where=is_needed))


@by_reference
class Tools(NamedTuple):
    """Tools that the very same operations need count as one wide tool.

    The fixtures that count as tools stand alone, and have the first numbers. An operation's set-up has the width 0.
    """

    of_operations: Structs
    listed: Ints
    widths: Ints


def sharing(needed: Sequence[frozenset[int]]) -> list[tuple[list[int], int]]:
    """Sorts tools into classes. Returns for each class the operations that need it, and how many tools it has."""
    needed_by: dict[int, list[int]] = {}
    for operation, tools in enumerate(needed):
        for tool in tools:
            needed_by.setdefault(tool, []).append(operation)
    return [(list(operations), width) for operations, width in sorted(Counter(map(tuple, needed_by.values())).items())]


def tools_from(needed: Sequence[frozenset[int]], fixtures: Fixtures | None = None) -> Tools:
    of_operations = np.zeros(len(needed), TOOLING)
    widths = list[int]()
    shared: list[list[int]] = [[] for _ in needed]
    if fixtures:
        numbers = {fixture: tool for tool, fixture in enumerate(fixtures.counted())}
        widths = [len(fixtures.tools[fixture]) for fixture in numbers]
        shared = [sorted(numbers[fixture] for fixture in its if fixture in numbers) for its in fixtures.needed]
        timed = frozenset[int]().union(*fixtures.tools)
        needed = [tools - timed for tools in needed]
    for operations, width in sharing(needed):
        if len(operations) == 1:
            of_operations["own"][operations[0]] = width
        else:
            for operation in operations:
                shared[operation].append(len(widths))
            widths.append(width)
    of_operations["tools"] = [len(tools) for tools in shared]
    of_operations["first"] = of_operations["tools"].cumsum() - of_operations["tools"]
    return Tools(of_operations, np.array([*chain.from_iterable(shared)], np.int64), np.array(widths, np.int64))
