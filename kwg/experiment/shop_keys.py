"""The keys that turn a generated plant or section into a shop. With none of them, it is plain."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from pydantic import Field

from kwg.arithmetic import ceil_div
from kwg.experiment.draws import Draws
from kwg.model import limits
from kwg.model.errors import InputError
from kwg.model.fields import whole
from kwg.model.record import Record

# These define the generated instances, as those in generators.py do.
FACTOR_STEP = 0.25
TOOLS_EACH = 3  # the mean, unless it is given
TOOL_REACH = 3  # times that mean: the run of tools that an operation draws from, which its neighbours' runs overlap
STREAM = 2**64  # added to the seed, so that all else is drawn as for the plain instance

Keys = dict[str, Any]


class ShopKeys(Record):
    centres: Annotated[int, whole(1, limits.UNITS)] | None = None
    able: Annotated[float, Field(gt=0, le=1)] | None = None  # the share of its centre's units that can do an operation
    slowest: Annotated[float, Field(ge=1, le=1000)] | None = None  # the largest factor
    unrelated: bool | None = None  # a factor for each operation and unit, and not just for each unit
    tools: Annotated[int, whole(1, limits.TOOLS)] | None = None
    tools_each: Annotated[int, whole(1, 1000)] | None = None

    @property
    def makes_a_shop(self) -> bool:
        return any(getattr(self, key) for key in ShopKeys.model_fields)

    def operation_keys(self, units: list[Keys], operations: int, seed: int) -> list[Keys]:
        """`units` and `tools` for each operation, which fits on every unit that can do it."""
        if not self.makes_a_shop:
            return [{} for _ in range(operations)]
        self._check(len(units), operations)
        draws, keys = Draws(seed + STREAM), list[Keys]()
        factors = [self._factor(draws) for _ in units]
        for o in range(operations):
            able = self._able(draws, len(units))
            keys.append(
                {"tools": self._tools(draws, o / operations, min(units[j]["slots"] for j in able))}
                if self.tools
                else {}
            )
            if self.slowest:
                keys[o]["units"] = {
                    units[j]["name"]: self._factor(draws) if self.unrelated else factors[j] for j in able
                }
            elif self.centres or self.able:
                keys[o]["units"] = [units[j]["name"] for j in able]
        return keys

    def _check(self, units: int, operations: int) -> None:
        if (self.centres or 1) > units:
            raise InputError(f"centres: {self.centres} need as many units, and there are {units}; ask for fewer")
        for key, needed in (("unrelated", "slowest"), ("tools_each", "tools")):
            if getattr(self, key) and not getattr(self, needed):
                raise InputError(f"{key}: it has no meaning without {needed}; give that too")
        if units * operations > limits.SHOP_CELLS:
            raise InputError(f"operations times units is past a shop's limit of {limits.SHOP_CELLS:,}; ask for less")

    def _factor(self, draws: Draws) -> float:
        return 1 + FACTOR_STEP * draws.between(0, int(((self.slowest or 1) - 1) / FACTOR_STEP))

    def _able(self, draws: Draws, units: int) -> Sequence[int]:
        """One unit, and some or all others of its centre. So a larger centre has more operations."""
        one, centres = draws.between(0, units - 1), self.centres or 1
        centre = one * centres // units
        members = range(ceil_div(centre * units, centres), ceil_div((centre + 1) * units, centres))
        return [j for j in members if j == one or draws.uniform() < self.able] if self.able else members

    def _tools(self, draws: Draws, position: float, most: int) -> list[str]:
        pool, mean = self.tools or 1, self.tools_each or TOOLS_EACH
        count, chosen = min(most, pool, draws.between(mean - mean // 2, mean + mean // 2)), set[int]()
        while len(chosen) < count:
            chosen.add((int(position * pool) + draws.between(0, TOOL_REACH * mean - 1)) % pool)
        return [f"T{tool + 1}" for tool in sorted(chosen)]


def fitting(units: list[Keys], operations: Mapping[int, Keys], most_units: int | None) -> list[int]:
    """Those that find room when each in turn goes where it leaves the most, on no more than so many units."""
    slots, magazines, held = {unit["name"]: unit["slots"] for unit in units}, dict[str, set[object]](), []
    for o, keys in operations.items():
        tools, may_open = set(keys.get("tools", [o])), len(magazines) < (most_units or len(units))
        able = [name for name in keys.get("units", slots) if may_open or name in magazines]
        left = {name: slots[name] - len(tools.union(magazines.get(name, ()))) for name in able}
        if left and max(left.values()) >= 0:
            magazines.setdefault(max(left, key=left.__getitem__), set()).update(tools)
            held.append(o)
    return held
