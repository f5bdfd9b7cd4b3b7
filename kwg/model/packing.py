"""Decides whether operations fit on units: each on one that can do it, with no unit holding more tools than slots.

That is a bin packing problem. First fit settles nearly every case, counting and a short annealing most others, and an
integer program the rest.
"""

import math
import random
from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from kwg.model.errors import InputError

OPENED_AMONG = 200  # units, of which first fit opens the most versatile where their number is limited
MOVES_PER_PAIR, MOST_MOVES = 600, 1_000_000  # of the annealing, for each pair of operations; a few seconds at most
HOT, COLD = 0.25, 0.1  # its temperatures in slots; the first is times the root of the mean number of tools
SECONDS = 20  # for the integer program, which only a large and tight packing needs
MOST_SIFTED, SIFT_SECONDS = 30, 1  # of more operations, or after so long, a message names more than it has to

Packing = list[int]  # by operation, its unit


class Need(NamedTuple):
    """Of one operation."""

    units: Collection[int]  # that can do it
    tools: frozenset[int]


class UndecidedError(InputError):
    """Neither a packing nor a proof that there is none was found in time."""


def packing_of(needs: Sequence[Need], slots: Sequence[int], most_units: int | None = None) -> Packing | None:
    """One that uses at most so many units, or None if there is none."""
    most = most_units or len(slots)
    if not all(need.units for need in needs):
        return None
    packer = _Packer(needs, slots, most)
    if packer.overrun and _crowded(needs, slots, most):
        return None
    packer.anneal()
    return _by_integer_program(needs, slots, most, SECONDS) if packer.overrun else packer.unit_of


def quick_packing(needs: Sequence[Need], slots: Sequence[int], most_units: int | None = None) -> Packing | None:
    """By first fit alone, so None proves nothing."""
    if not all(need.units for need in needs):
        return None
    packer = _Packer(needs, slots, most_units or len(slots))
    return None if packer.overrun else packer.unit_of


def fewest_that_fail(needs: Sequence[Need], slots: Sequence[int], most_units: int | None = None) -> list[int]:
    """Of operations that have no packing, a few that have none by themselves."""
    most = most_units or len(slots)
    if failing := [o for o, need in enumerate(needs) if not need.units] or _crowded(needs, slots, most):
        return failing
    failing = list(range(len(needs)))
    with suppress(UndecidedError):
        for o in range(len(needs)) if len(needs) <= MOST_SIFTED else ():
            others = [needs[other] for other in failing if other != o]
            if _Packer(others, slots, most).overrun and not _by_integer_program(others, slots, most, SIFT_SECONDS):
                failing.remove(o)
    return failing


def slots_wanted(needs: Sequence[Need]) -> int:
    """At least: a tool that several share may have to be on several units."""
    return len(set().union(*(need.tools for need in needs)))


def _crowded(needs: Sequence[Need], slots: Sequence[int], most_units: int) -> list[int]:
    """Operations with more tools than the units that can do them have slots, if counting finds any."""
    for o, need in enumerate(needs):
        if len(need.tools) > max(slots[unit] for unit in need.units):
            return [o]
    able = [frozenset(need.units) for need in needs]
    for units in sorted({*able, frozenset().union(*able)}, key=lambda units: (len(units), sorted(units))):
        confined = [o for o in range(len(needs)) if able[o] <= units]
        if slots_wanted([needs[o] for o in confined]) > sum(sorted(slots[unit] for unit in units)[-most_units:]):
            return confined
    return []


class _Packer:
    """Starts as first fit. `overrun` counts the tools beyond the slots, and the units beyond their limit."""

    def __init__(self, needs: Sequence[Need], slots: Sequence[int], most_units: int) -> None:
        self._needs, self._slots, self._most_units = needs, slots, most_units
        bits: dict[int, int] = {}
        self._masks = [sum(1 << bits.setdefault(tool, len(bits)) for tool in need.tools) for need in needs]
        self._held: dict[int, list[int]] = {}  # by unit that is in use, its operations
        self.unit_of, magazines = [0] * len(needs), dict[int, int]()
        order = sorted(range(len(needs)), key=lambda o: (len(needs[o].units), -len(needs[o].tools)))
        for done, o in enumerate(order):
            unit = self.unit_of[o] = self._first_fit(o, magazines, order[done:] if most_units < len(slots) else [])
            self._held.setdefault(unit, []).append(o)
            magazines[unit] = magazines.get(unit, 0) | self._masks[o]
        self._overruns = {unit: self._overrun_of(unit, held) for unit, held in self._held.items()}
        self.overrun = sum(self._overruns.values()) + max(0, len(self._held) - most_units)

    def anneal(self) -> None:
        """Moves and swaps operations until nothing overruns, or its moves are spent."""
        if not self.overrun:
            return
        count, draw, able = len(self._needs), random.Random(0).random, [list(need.units) for need in self._needs]
        moves = min(MOVES_PER_PAIR * count * (count - 1) // 2, MOST_MOVES)
        scale = math.sqrt(max(1, sum(len(need.tools) for need in self._needs) / count))
        for move in range(moves):
            one = int(draw() * count)
            a, b = self.unit_of[one], able[one][int(draw() * len(able[one]))]
            theirs = self._held.get(b, [])
            back = [o for o in theirs[int(draw() * (len(theirs) + 1)) :][:1] if a in self._needs[o].units]
            allowed = -HOT * scale * (COLD / HOT / scale) ** (move / moves) * math.log(1 - draw())
            if a != b:
                ours = [o for o in self._held[a] if o != one]
                self._try({a: ours + back, b: [o for o in theirs if o not in back] + [one]}, allowed)
            if not self.overrun:
                return

    def _first_fit(self, o: int, magazines: dict[int, int], coming: list[int]) -> int:
        """The unit in use that lacks the fewest of its tools and has room, or else a new one."""
        need, mask = self._needs[o], self._masks[o]
        roomy = [
            ((mask & ~held).bit_count(), unit)
            for unit, held in magazines.items()
            if (mask | held).bit_count() <= self._slots[unit] and unit in need.units
        ]
        if roomy:
            return min(roomy)[1]
        unused = (unit for unit in need.units if unit not in magazines and len(need.tools) <= self._slots[unit])
        if new := list(islice(unused, OPENED_AMONG if coming else 1)):
            return max(new, key=lambda j: min(self._slots[j], sum(j in self._needs[other].units for other in coming)))
        return min(need.units, key=lambda unit: (mask | magazines.get(unit, 0)).bit_count() - self._slots[unit])

    def _try(self, changed: dict[int, list[int]], allowed: float) -> None:
        """Gives some units these operations, unless the overrun would rise by more than is allowed."""
        overruns = {unit: self._overrun_of(unit, held) for unit, held in changed.items()}
        units = len(self._held) + sum(bool(held) - (unit in self._held) for unit, held in changed.items())
        rise = sum(overrun - self._overruns.get(unit, 0) for unit, overrun in overruns.items())
        rise += max(0, units - self._most_units) - max(0, len(self._held) - self._most_units)
        if rise > allowed:
            return
        self.overrun += rise
        self._overruns |= overruns
        for unit, held in changed.items():
            self._held[unit] = held
            for o in held:
                self.unit_of[o] = unit
            if not held:
                del self._held[unit]

    def _overrun_of(self, unit: int, operations: list[int]) -> int:
        magazine = 0
        for o in operations:
            magazine |= self._masks[o]
        return max(0, magazine.bit_count() - self._slots[unit])


def _by_integer_program(needs: Sequence[Need], slots: Sequence[int], most_units: int, seconds: float) -> Packing | None:
    from scipy.optimize import LinearConstraint, milp  # here, since reading a plant should not wait for SciPy
    from scipy.sparse import coo_array

    rows: list[tuple[dict[object, int], int]] = []  # each a sum of variables, which are 0 or 1, and the most it may be
    magazines: dict[int, dict[object, int]] = {}
    for o, need in enumerate(needs):
        rows.append(({("does", unit, o): -1 for unit in need.units}, -1))
        for unit in need.units:
            tools = [("holds", unit, tool) for tool in need.tools]
            rows += [({("does", unit, o): 1, needed: -1}, 0) for needed in [("used", unit), *tools]]
            magazines.setdefault(unit, {("used", unit): -min(slots[unit], slots_wanted(needs))}).update(
                dict.fromkeys(tools, 1)
            )
    rows += [(magazine, 0) for magazine in magazines.values()]
    rows.append(({("used", unit): 1 for unit in magazines}, most_units))

    columns: dict[object, int] = {}
    cells = [(r, columns.setdefault(v, len(columns)), x) for r, (row, _) in enumerate(rows) for v, x in row.items()]
    at_rows, at_columns, values = zip(*cells, strict=True)
    constraint = LinearConstraint(coo_array((values, (at_rows, at_columns))), ub=[most for _, most in rows])
    result = milp(
        [0] * len(columns), integrality=1, bounds=(0, 1), constraints=constraint, options={"time_limit": seconds}
    )
    if result.success:
        return [max(need.units, key=lambda unit: result.x[columns["does", unit, o]]) for o, need in enumerate(needs)]
    if result.status == 2:  # SciPy's code for "infeasible"
        return None
    raise UndecidedError(
        f"no way to hold its {len(needs)} operations was found in {seconds} s, nor ruled out; add slots"
    )
