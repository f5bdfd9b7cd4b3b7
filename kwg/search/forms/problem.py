"""A plant as arrays: only the processes with a forecast, and units counted by kind.

Units are of one kind if they have the same slots, and can do the same operations with the same factors. Where
set-ups take time it matters what a unit has done before, so each is a kind of its own.
"""

from typing import NamedTuple

import numpy as np

from kwg.arithmetic import ceil_div
from kwg.balancing.shop.loading import Departments
from kwg.balancing.tools import Fixtures, Tools
from kwg.jit.arrays import Ints, Structs, struct_type
from kwg.jit.compiler import inner, shared
from kwg.jit.records import by_reference
from kwg.search.cost import NO_ORDERS, Orders, time_of_variants

PROCESS = struct_type("forecast work first_step steps")  # work: of one piece
STEP = struct_type("process operation count time grains")  # grains: one piece's work, in the operation's grain
OPERATION = struct_type("grain first_process processes")  # grain: the greatest common divisor of its steps' times
KIND = struct_type("slots units")  # the roomiest first; in a shop, of each department
SECTION_PLAN = struct_type("section process pieces")  # Zoj(on)
SECTION_SHARE = struct_type("section unit operation grains")  # Zo(o,j) in a shop; unit: its place in the section


class Shop(NamedTuple):
    """What a plant that is not plain has besides. Its steps' times come to ticks only when multiplied by a factor."""

    factors: Ints  # operations by kinds; 0 where the kind cannot do it
    one: int  # the factor 1
    tools: list[frozenset[int]]  # by operation
    tool_count: int  # more than the number of any
    tool_arrays: Tools
    homes: Ints  # by step, the unit that does it in a section that holds its process, counted as in `unit_kinds`
    departments: Departments
    least_load: int  # of the busiest unit over all variants, if operations could be shared at will
    fixtures: Fixtures | None = None  # where set-ups take time; what is at hand is today's set-up


Lines = list[dict[tuple[int, int], int]]  # by variant, the executions of each kind of unit and step


class Earlier(NamedTuple):
    """The work of an earlier plan, which is to stay unless a change is worth it. Each unit is a kind of its own."""

    lines: Lines
    price: float  # of a change of 1, in ticks


@by_reference
class Problem(NamedTuple):
    changeover: int
    units: int
    section_units: int
    section_processes: int
    processes: Structs
    steps: Structs
    operations: Structs
    needed_by: Ints  # the processes that need each operation, one operation after another
    kinds: Structs
    shop: Shop | None = None
    orders: Orders = NO_ORDERS
    earlier: Earlier | None = None

    @property
    def for_kernels(self) -> "Problem":
        """The problem without its shop and earlier work, whose Python lists no kernel can take."""
        return self._replace(shop=None, earlier=None)

    @property
    def fixtures(self) -> Fixtures | None:
        """What takes time to set up, if anything does."""
        return self.shop.fixtures if self.shop else None

    @property
    def is_dated(self) -> bool:
        return has_dates(self)

    @property
    def order_matters(self) -> bool:
        """Tells whether a plan's cost depends on the order of its variants, so that none stands on its own."""
        return self.is_dated or self.fixtures is not None

    @property
    def total_work(self) -> int:
        return int(self.processes["forecast"] @ self.processes["work"])

    @property
    def mean_load(self) -> float:
        """What each unit, or in a shop the busiest, would work over all variants if every balance were perfect."""
        return self.shop.least_load if self.shop else self.total_work / self.units

    @property
    def whole_mean_load(self) -> int:
        """The mean load rounded up, and exact at any size: no plan's durations add up to less."""
        return self.shop.least_load if self.shop else ceil_div(self.total_work, self.units)

    def total_if_level(self, variants: int) -> int:
        """Returns the total time of a plan of so many variants in which every balance is perfect."""
        return time_of_variants(self.changeover, variants, self.whole_mean_load)

    @property
    def unit_kinds(self) -> Ints:
        """The kind of every unit."""
        return np.repeat(np.arange(len(self.kinds)), self.kinds["units"])

    @property
    def unit_slots(self) -> Ints:
        """The slots of every unit, in the same order."""
        return np.repeat(self.kinds["slots"], self.kinds["units"])

    @property
    def routings(self) -> list[list[int]]:
        """The operations of each process."""
        operations = self.steps["operation"].tolist()
        return [operations[first : first + steps] for _, _, first, steps in self.processes.tolist()]

    @property
    def process_tools(self) -> list[list[int]]:
        """The tools of each process. In a plain plant each operation has one, with the operation's number."""
        if not self.shop:
            return self.routings
        return [sorted(set().union(*map(self.shop.tools.__getitem__, routing))) for routing in self.routings]


@shared
def has_dates(problem: Problem) -> bool:
    """Kernels call this, since they cannot read a property."""
    return len(problem.orders.wanted) > 0


@inner
def steps_of(problem: Problem, process: int) -> range:
    """Returns the indices of a process's steps."""
    first = problem.processes[process].first_step
    return range(first, first + problem.processes[process].steps)


@shared
def time_and_quantity(work: int, mean_time: int, grain: int) -> tuple[int, int]:
    """Returns one To and Zo for all steps of an operation.

    To is their mean if that divides the work, else the grain.
    """
    if work == 0:
        return 0, 1
    time = mean_time if mean_time and work % mean_time == 0 else grain
    return time, work // time
