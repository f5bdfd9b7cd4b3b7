"""A section's lots, and how it takes on more executions without a new set-up. A lot is one step on one unit."""

from collections import defaultdict
from itertools import islice

from kwg.arithmetic import ceil_div
from kwg.search.forms.balanced import BalancedSection
from kwg.search.forms.problem import Problem

# These keep the search for room for one lot short. Larger ones merge hardly any more.
MOST_RELIEVED = 6  # units that pass work on
MOST_PASSED = 6  # steps that each of them offers


class Lots:
    """Changes stay on trial until `settle` keeps them or takes them back."""

    def __init__(self, problem: Problem, section: BalancedSection, operations: list[int], times: list[int]) -> None:
        self._section = section
        self._operations = operations  # by step, as are the times
        self._times = times
        self._factors = problem.shop.factors if problem.shop else None
        self.plans = dict(section.plans)
        self.work = [dict(executions) for executions in section.work]
        self.loads = list(section.loads)
        self.units_of: defaultdict[int, set[int]] = defaultdict(set)  # by step
        self.holders: defaultdict[int, dict[int, set[int]]] = defaultdict(dict)  # by operation and unit, the steps
        self._split: list[dict[int, None]] = [{} for _ in self.work]  # by unit, the steps that others do too
        self._trial: list[tuple[int, int, int]] = []
        for unit, executions in enumerate(self.work):
            for step in executions:
                self._open(unit, step)

    @property
    def load(self) -> int:
        return max(self.loads, default=0)

    @property
    def section(self) -> BalancedSection:
        return self._section._replace(plans=self.plans, work=self.work, loads=self.loads)

    def ticks(self, unit: int, step: int) -> int:
        """Returns the time of one execution."""
        if self._factors is None:
            return self._times[step]
        return self._times[step] * int(self._factors[self._operations[step], self._section.kinds[unit]])

    def take_off(self, unit: int, step: int) -> int:
        """Removes a lot, and returns its executions."""
        executions = self.work[unit][step]
        self._try(unit, step, -executions)
        return executions

    def join(self, step: int, executions: int, limit: int) -> int:
        """Adds executions to the step's lots as far as no load passes the limit. Returns those that are left."""
        return self._join(step, executions, limit, set())

    def take_on(self, step: int, executions: int, limit: int) -> bool:
        """As `join`, but what is left may be one new lot on a unit with that operation. Tells whether all fit."""
        if not (left := self.join(step, executions, limit)):
            return True
        ends = [(self.loads[u] + left * self.ticks(u, step), u) for u in self.holders[self._operations[step]]]
        if fits := bool(ends) and min(ends)[0] <= limit:
            self._try(min(ends)[1], step, left)
        return fits

    def settle(self, *, keep: bool) -> None:
        for unit, step, executions in () if keep else reversed(self._trial):
            self._add(unit, step, -executions)
        self._trial.clear()

    def _join(self, step: int, left: int, limit: int, relieved: set[int]) -> int:
        units = sorted(self.units_of[step] - relieved)
        for unit in units:
            left = self._fill(unit, step, left, limit)
        for unit in units:
            if left and unit not in relieved and len(relieved) < MOST_RELIEVED:
                relieved.add(unit)
                self._relieve(unit, limit - left * self.ticks(unit, step), step, limit, relieved)
                left = self._fill(unit, step, left, limit)
        return left

    def _fill(self, unit: int, step: int, left: int, limit: int) -> int:
        ticks = self.ticks(unit, step)
        if executions := min(left, (limit - self.loads[unit]) // ticks) if ticks else left:
            self._try(unit, step, executions)
        return left - executions

    def _relieve(self, unit: int, target: int, spared: int, limit: int, relieved: set[int]) -> None:
        """Brings a unit's load towards the target, by passing on executions of steps that others do too."""
        for step in list(islice(self._split[unit], MOST_PASSED)):
            if self.loads[unit] <= target:
                return
            if step != spared and (ticks := self.ticks(unit, step)):
                wanted = min(self.work[unit][step], ceil_div(self.loads[unit] - target, ticks))
                if passed := wanted - self._join(step, wanted, limit, relieved):
                    self._try(unit, step, -passed)

    def _try(self, unit: int, step: int, executions: int) -> None:
        self._trial.append((unit, step, executions))
        self._add(unit, step, executions)

    def _add(self, unit: int, step: int, executions: int) -> None:
        self.loads[unit] += executions * self.ticks(unit, step)
        if not (had := self.work[unit].pop(step, 0)):
            self._open(unit, step)
        if had + executions:
            self.work[unit][step] = had + executions
        else:
            self._close(unit, step)

    def _open(self, unit: int, step: int) -> None:
        units = self.units_of[step]
        units.add(unit)
        if len(units) > 1:
            for sharer in units if len(units) == 2 else [unit]:
                self._split[sharer][step] = None
        self.holders[self._operations[step]].setdefault(unit, set()).add(step)

    def _close(self, unit: int, step: int) -> None:
        units = self.units_of[step]
        for sharer in units if len(units) == 2 else [unit]:
            self._split[sharer].pop(step, None)
        units.remove(unit)
        holders = self.holders[self._operations[step]]
        holders[unit].remove(step)
        if not holders[unit]:
            del holders[unit]
