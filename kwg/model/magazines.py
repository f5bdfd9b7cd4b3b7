"""What a unit really has on in each variant.

A plan says only what a unit must hold. Whatever else it has stays on until its slots are needed.
"""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence

from kwg.model.plan import PlannedUnit
from kwg.model.plant import Plant
from kwg.model.set_ups import SetUp


class Uses:
    """In which variants each name comes up."""

    def __init__(self, by_variant: Iterable[Iterable[str]]) -> None:
        self._variants: dict[str, list[int]] = {}
        for number, names in enumerate(by_variant, 1):
            for name in names:
                self._variants.setdefault(name, []).append(number)

    def first(self, name: str, since: int) -> int | None:
        variants = self._variants.get(name, [])
        return variants[at] if (at := bisect_left(variants, since)) < len(variants) else None


def magazines_of(plant: Plant, slots: int, today: SetUp, planned: Sequence[PlannedUnit | None]) -> list[SetUp]:
    """Returns what a unit has on today and in each variant. Its free slots keep what is wanted again soonest."""
    rules = plant.set_up_rules
    operations = plant.equipment.operations
    wanted = [
        rules.set_up(unit.set_up.union(unit.ready or ()), unit.tools or ()) if unit else SetUp() for unit in planned
    ]
    ready_in = Uses(set_up.ready for set_up in wanted)
    held_in = Uses(set_up.tools for set_up in wanted)
    magazines = [today]
    for number, needed in enumerate(wanted, 1):
        had = magazines[-1]
        ready = set(needed.ready)
        tools = set(needed.tools)
        unneeded = [(held_in, tool, plant.equipment.widths.get(tool, 1), tools) for tool in had.tools - tools]
        unneeded += [(ready_in, name, 1, ready) for name in had.ready - ready if operations[name].tools is None]
        unneeded.sort(key=lambda item: (item[0].first(item[1], number) or math.inf, item[2], item[1]))
        room = slots - rules.filled(needed)
        for _, name, width, kept in unneeded:
            if width <= room:
                room -= width
                kept.add(name)
        ready.update(name for name in had.ready if (its := operations[name].tools) is not None and tools >= set(its))
        magazines.append(SetUp(frozenset(ready), frozenset(tools)))
    return magazines
