"""A shop's section in the search: the shares that it carries, and the form in which a balancer gets it.

Whether operations fit on units that differ is a packing problem, so a section keeps the loading that shows they do.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from kwg.balancing.arrays import SectionArrays
from kwg.search.forms.problem import Problem

Share = tuple[int, int, int]  # a unit's place in its section, an operation, and its grains there


def grains_needed(problem: Problem, plans: dict[int, int]) -> dict[int, int]:
    """Adds up the grains that some plans need of each operation, in the order of the operations.

    They are 0 where all these steps take no time, though steps of other processes do.
    """
    needed: Counter[int] = Counter()
    for process, pieces in plans.items():
        _, _, first, steps = problem.processes[process].item()
        for _, operation, _, _, grains in problem.steps[first : first + steps].tolist():
            needed[operation] += pieces * grains
    return dict(sorted(needed.items()))


def fitted(problem: Problem, kinds: Sequence[int], needed: dict[int, int], shares: Iterable[Share]) -> list[Share]:
    """Keeps the shares that are possible and wanted, and scales them to what is needed. An operation may have none."""
    assert problem.shop
    weights: dict[int, Counter[int]] = {}
    for unit, operation, grains in shares:
        if grains and operation in needed and problem.shop.factors[operation, kinds[unit]]:
            weights.setdefault(operation, Counter())[unit] += grains
    scaled = []
    for operation, weight in sorted(weights.items()):
        left = max(1, needed[operation])
        weight_left = weight.total()
        for unit, part in sorted(weight.items()):
            if grains := left * part // weight_left:
                scaled.append((unit, operation, grains))
            left = left - grains
            weight_left = weight_left - part
    return scaled


def shop_section(
    problem: Problem,
    kinds: Sequence[int],
    needed: dict[int, int],
    shares: Iterable[Share],
    *,
    lending: bool = False,
    at_hand: NDArray[np.bool_] | None = None,
) -> SectionArrays:
    """Makes a section's arrays. If the shares make a valid answer, that becomes its earlier one.

    With `lending`, the units get any slots that they lack for it. Set-ups take time if it is told what is `at_hand`, by
    fixture and kind.
    """
    assert problem.shop
    operations = list(needed)
    grains = np.array(list(needed.values()), np.int64)
    section = SectionArrays(
        times=problem.operations["grain"][operations] * (grains > 0),
        quantities=np.maximum(grains, 1),
        slots=problem.kinds["slots"][list(kinds)],
        factors=problem.shop.factors[np.ix_(operations, kinds)],
        one=problem.shop.one,
        tools=[problem.shop.tools[operation] for operation in operations],
        fixtures=None
        if at_hand is None or not problem.fixtures
        else problem.fixtures.of_section(operations, kinds, at_hand),
    )
    answer = np.zeros(section.factors.shape, np.int64)
    row = {operation: o for o, operation in enumerate(operations)}
    for unit, operation, quantity in fitted(problem, kinds, needed, shares):
        answer[row[operation], unit] = quantity
    slots = np.maximum(section.slots, section.filled(answer))
    valid = answer.any(axis=1).all() and (lending or (slots == section.slots).all())
    return replace(section, slots=slots, earlier=answer) if valid else section
