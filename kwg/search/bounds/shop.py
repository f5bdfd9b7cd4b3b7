"""Both parts of the bound for a shop. Sets of kinds of unit are bit masks."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

import numpy as np

from kwg.arithmetic import ceil_div
from kwg.search.bounds.variants import fewest_set_ups, fewest_variants_on
from kwg.search.forms.problem import Problem, Shop

MOST_SETS = 300  # of units that are counted; a few dozen cover any shop with work centres
EXAMINED = 3  # the most crowded of them get the plain plant's bounds too, which take longer


def least_shop_durations(problem: Problem, shop: Shop) -> int:
    """Takes the linear program's bound or the longest execution, and rounds it up to what a load can be."""
    fastest = shop.factors.min(axis=1, where=shop.factors > 0, initial=shop.factors.max())
    longest = int((problem.steps["time"] * fastest[problem.steps["operation"]]).max())
    grain = int(np.gcd.reduce(problem.operations["grain"] * np.gcd.reduce(shop.factors, axis=1)))
    if shop.fixtures:
        grain = int(np.gcd.reduce(shop.fixtures.times[:, 0], initial=grain))
    return ceil_div(max(shop.least_load, longest), grain) * grain if grain else 0


class Held(NamedTuple):
    """What a set of units has to hold: the tools of the operations that only they can do."""

    slots: list[int]  # the roomiest first
    operations: set[int]
    tools: dict[int, list[int]]  # by process, of those that have such an operation


def fewest_shop_variants(problem: Problem, shop: Shop) -> int:
    variants = 1
    for slots, operations, tools in crowded_sets(problem, shop):
        on_one_unit = fewest_set_ups([sorted(shop.tools[o]) for o in operations], slots[0])
        known = max(variants, ceil_div(on_one_unit, sum(slots)))
        variants = fewest_variants_on(problem, list(tools.values()), slots, known)
    return variants


def crowded_sets(problem: Problem, shop: Shop) -> Iterator[Held]:
    """Yields what all units have to hold, and then what the sets with the most tools for each slot have to."""
    able = [sum(1 << kind for kind in np.flatnonzero(factors).tolist()) for factors in shop.factors]
    tools_by_able: dict[int, set[int]] = {}
    for kinds, tools in zip(able, shop.tools, strict=True):
        if kinds:
            tools_by_able.setdefault(kinds, set()).update(tools)

    def slots_of(kinds: int) -> list[int]:
        chosen = problem.kinds[[kind for kind in range(kinds.bit_length()) if kinds >> kind & 1]]
        return sorted(chosen["slots"].repeat(chosen["units"]).tolist(), reverse=True)

    def crowding(kinds: int) -> Fraction:
        tools = set().union(*(tools for others, tools in tools_by_able.items() if others | kinds == kinds))
        return Fraction(len(tools), sum(slots_of(kinds)))

    routings = problem.routings
    everywhere = (1 << len(problem.kinds)) - 1
    for kinds in dict.fromkeys([everywhere, *sorted(_unions(list(tools_by_able)), key=crowding)[-EXAMINED:]]):
        confined = {o for o, others in enumerate(able) if others | kinds == kinds}
        parts = {
            p: part for p, routing in enumerate(routings) if (part := confined & {*routing}) or kinds == everywhere
        }
        held = {p: sorted(set().union(*(shop.tools[o] for o in part))) for p, part in parts.items()}
        yield Held(slots_of(kinds), confined, held)


def _unions(sets: list[int]) -> list[int]:
    """Returns these sets and what they grow into by joining those that overlap, the smallest first, up to a limit."""
    sets = sorted(sets, key=int.bit_count)[:MOST_SETS]
    found = dict.fromkeys(sets)
    at = 0
    while at < len(found) < MOST_SETS:
        grown = next(islice(found, at, None))
        at = at + 1
        found.update(dict.fromkeys(grown | other for other in sets if grown & other))
    return list(found)
