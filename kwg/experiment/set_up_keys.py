"""The keys that give a generated plant or section set-up times. With none of them, set-ups are free."""

from typing import Annotated

from pydantic import Field

from kwg.experiment.draws import Draws
from kwg.experiment.shop_keys import STREAM, Keys, ShopKeys, fitting
from kwg.model.errors import InputError

# These define the generated instances, as those in generators.py do.
SPREAD = 0.5  # an operation's set-up time lies within this fraction of the mean
SET_UP_STREAM = 2 * STREAM

Share = Annotated[float, Field(ge=0, le=1000)]


class SetUpKeys(ShopKeys):
    set_up_share: Share | None = None  # of the work: the time to set every operation up once
    tool_set_up_share: Share | None = None  # likewise to put every tool on once
    running: bool | None = None  # the units are set up for something today

    def with_set_ups(self, document: Keys, work: int, seed: int) -> Keys:
        """Adds the keys to a plant's or a section's document, whose work before any factor is given."""
        if self.tool_set_up_share and not self.tools:
            raise InputError("tool_set_up_share: it has no meaning without tools; give that too")
        draws = Draws(seed + SET_UP_STREAM)
        operations = document["operations"]
        spreads = [1 + SPREAD * (2 * draws.uniform() - 1) for _ in operations]
        if self.set_up_share:
            mean = _not_rounded_away("set_up_share", self.set_up_share * work / sum(spreads))
            operations = [o | {"set_up_time": round(mean * s)} for o, s in zip(operations, spreads, strict=True)]
        document = document | {"operations": operations}
        if self.tool_set_up_share:
            tools = {tool for operation in operations for tool in operation["tools"]}
            mean = _not_rounded_away("tool_set_up_share", self.tool_set_up_share * work / len(tools))
            document["tool_set_up_time"] = round(mean)
        if self.running:
            document["units"] = [unit | {"ready": _ready(draws, unit, operations)} for unit in document["units"]]
        return document


def _not_rounded_away(key: str, mean: float) -> float:
    """Refuses a mean set-up time that rounding would take for none."""
    if not round(mean):
        raise InputError(
            f"{key}: it gives set-ups of {mean:.2g}, but generated times are whole; raise it, or leave it out"
        )
    return mean


def _ready(draws: Draws, unit: Keys, operations: list[Keys]) -> list[str]:
    """Draws an operation for each slot, and keeps those that the unit can do and has room for."""
    drawn = {o: operations[o] for o in (draws.between(0, len(operations) - 1) for _ in range(unit["slots"]))}
    able = {
        o: keys | {"units": [unit["name"]]}
        for o, keys in drawn.items()
        if unit["name"] in keys.get("units", [unit["name"]])
    }
    return [operations[o]["name"] for o in fitting([unit], able, None)]
