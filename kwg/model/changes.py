"""How the work of one plan differs from that of an earlier one.

A line is one unit's work on one step in one variant.
"""

import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from kwg.model.plan import Variant, Work
from kwg.model.plant import Plant

Key = TypeVar("Key", bound=Hashable)
Lines = Sequence[Mapping[Key, int]]  # by variant, the quantity of each line


class Change(NamedTuple, Generic[Key]):
    """A line whose quantity differs. That is 0 where a plan does not have the line."""

    variant: int | None  # of the later plan, counted from 0. None if that has no such variant
    key: Key
    before: int
    now: int


def lines_of(plant: Plant, variants: Sequence[Variant]) -> list[Counter[tuple[str, str, str]]]:
    """Their keys are the names of unit, process and operation, as today's plant has them."""
    lines = [Counter[tuple[str, str, str]]() for _ in variants]
    for its, variant in zip(lines, variants, strict=True):
        for unit in variant.units:
            for work in unit.work:
                its[unit.name, work.process, operation_of(plant, work)] += work.quantity
    return lines


def operation_of(plant: Plant, work: Work) -> str:
    """Finds today's name for the operation of earlier work.

    A table's operation becomes several with numbered names where its steps differ, so another table may rename a step.
    """
    routing = plant.steps.get(work.process, {})
    if work.operation in routing:
        return work.operation
    label = re.sub(r" #\d+$", "", work.operation)
    alike = [name for name in routing if plant.equipment.label(name) == label]
    return alike[0] if len(alike) == 1 else work.operation


def changes_between(earlier: Lines[Key], later: Lines[Key], matched: Sequence[int | None]) -> list[Change[Key]]:
    """Lists them for the `matched_variants`, variant by variant, with those of the variants that are gone last."""
    pairs: list[tuple[int | None, Mapping[Key, int], Mapping[Key, int]]]
    pairs = [(now, {} if before is None else earlier[before], later[now]) for now, before in enumerate(matched)]
    pairs += [(None, lines, {}) for before, lines in enumerate(earlier) if before not in matched]
    return [
        Change(variant, key, old.get(key, 0), new.get(key, 0))
        for variant, old, new in pairs
        for key in {**old, **new}
        if old.get(key, 0) != new.get(key, 0)
    ]


def matched_variants(earlier: Lines[Key], later: Lines[Key]) -> list[int | None]:
    """Returns for each later variant the earlier one that it stands for, so that most of the lines' work stays."""
    from scipy.optimize import linear_sum_assignment

    places: dict[Key, list[tuple[int, int]]] = {}
    for before, lines in enumerate(earlier):
        for key, quantity in lines.items():
            places.setdefault(key, []).append((before, quantity))
    alike = np.zeros((len(later), len(earlier)))
    for now, lines in enumerate(later):
        for key, quantity in lines.items():
            for before, had in places.get(key, ()):
                alike[now, before] += 1 + min(quantity, had) / max(quantity, had)
    in_place = np.eye(*alike.shape) / (1 + len(later))  # which only decides ties
    pairs = dict(zip(*linear_sum_assignment(alike + in_place, maximize=True), strict=True))
    return [int(pairs[now]) if now in pairs and alike[now, pairs[now]] else None for now in range(len(later))]
