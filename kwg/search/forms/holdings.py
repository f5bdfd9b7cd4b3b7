"""Holdings are the fixtures that each unit has on in each variant. The set-up times follow from them."""

from collections.abc import Iterable
from functools import cached_property
from itertools import chain, pairwise
from typing import Self

import numpy as np

from kwg.balancing.shop.keeping import KEPT, list_kept, new_keeping
from kwg.jit.arrays import Ints
from kwg.search.forms.genome import Genome
from kwg.search.forms.problem import Problem

Held = frozenset[int]  # fixtures
Holdings = list[list[Held]]  # by kind of unit and variant


class FixtureRules:
    """What fixtures cost in time and slots, and what the units have on today."""

    def __init__(self, problem: Problem) -> None:
        assert problem.shop and problem.shop.fixtures
        self._shop = problem.shop
        self._fixtures = problem.shop.fixtures
        self.slots: list[int] = problem.kinds["slots"].tolist()
        self.times: list[int] = self._fixtures.times[:, 0].tolist()  # by fixture
        self.today = [frozenset(np.flatnonzero(column).tolist()) for column in self._fixtures.at_hand.T]

    def needed(self, operations: Iterable[int]) -> Held:
        return Held().union(*map(self._fixtures.needed.__getitem__, operations))

    def brings(self, fixture: int) -> Held:
        """Returns a fixture with all that have to be on with it."""
        return Held([fixture]) if self._fixtures.tools[fixture] else self._fixtures.needed[self._owners[fixture]]

    def tools_of(self, operations: Iterable[int], held: Iterable[int]) -> frozenset[int]:
        """Returns the tools that fill a unit's slots when it does these operations and holds these fixtures."""
        tools = self._shop.tools
        for_held = (self._fixtures.tools[fixture] or tools[self._owners[fixture]] for fixture in held)
        return frozenset[int]().union(*map(tools.__getitem__, operations), *for_held)

    def slots_of(self, fixture: int) -> int:
        """Counts the slots that a fixture takes besides those of the others that it brings."""
        others = self.brings(fixture) - {fixture}
        return len(self.tools_of((), [fixture]) - self.tools_of((), others))

    def time_of(self, fixtures: Iterable[int]) -> int:
        return sum(map(self.times.__getitem__, fixtures))

    @cached_property
    def _owners(self) -> list[int]:
        return [operations[0] for operations in self._fixtures.needed_by()]


class Itinerary(FixtureRules):
    """The operations that each unit does in one variant after another."""

    def __init__(self, problem: Problem, variants: int, work: Iterable[tuple[int, int, int]]) -> None:
        """The work is listed as variant, kind and operation."""
        super().__init__(problem)
        self.operations: list[list[set[int]]] = [[set() for _ in range(variants)] for _ in self.slots]
        for variant, kind, operation in work:
            self.operations[kind][variant].add(operation)

    @classmethod
    def of(cls, problem: Problem, genome: Genome) -> Self:
        """Goes by the genome's shares."""
        sections = ((v, section) for v, variant in enumerate(genome.sections()) for section in variant)
        return cls(problem, genome.variants, ((v, s.kinds[unit], o) for v, s in sections for unit, o, _ in s.shares))

    def set_up_times(self, holdings: Holdings) -> Ints:
        """Returns them by variant and kind."""
        changes = (pairwise([today, *held]) for today, held in zip(self.today, holdings, strict=True))
        return np.array([[self.time_of(after - before) for before, after in its] for its in changes], np.int64).T

    def kept(self) -> Holdings:
        """Each unit puts a fixture on when it needs it, and keeps what it needs again as far as there is room."""
        keeping = new_keeping(self._shop.tool_arrays, self._fixtures, len(self.operations[0]))
        holdings = []
        for kind, by_variant in enumerate(self.operations):
            held = [set(self.needed(operations)) for operations in by_variant]
            rows = [-1, *(variant for variant, operations in enumerate(by_variant) if operations)]
            ends = np.cumsum([0, *(len(operations) for operations in by_variant if operations)])
            kept = np.zeros(sum(map(len, held)), KEPT)
            count = list_kept(keeping, kind, self.slots[kind], np.fromiter(chain(*by_variant), np.int64), ends, kept)
            for fixture, since, until in kept[:count].tolist():
                for variant in range(rows[since] + 1, rows[until]):
                    held[variant] |= self.brings(fixture)
            for since, until in pairwise(rows):
                for variant in range(since + 1, until):
                    held[variant] = (held[since] if since >= 0 else set(self.today[kind])) & held[until]
            holdings.append([Held(fixtures) for fixtures in held])
        return holdings

    def ready_when_idle(self, holdings: Holdings) -> Holdings:
        """A unit gets ready in the variant before its work if it idles there, as it does in an annealing."""
        busy = [variant for variant, work in enumerate(zip(*self.operations, strict=True)) if any(work)]
        early = [list(held) for held in holdings]
        for operations, held in zip(self.operations, early, strict=True):
            for before, variant in pairwise(busy):
                if operations[variant] and not operations[before]:
                    held[before:variant] = [held[variant]] * (variant - before)
        return early
