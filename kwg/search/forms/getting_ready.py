"""Lets units get ready early, in variants in which they have time and slots to spare."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kwg.balancing.shop.sequence import FARTHEST
from kwg.jit.arrays import Ints
from kwg.search.forms.holdings import Holdings, Itinerary


class _Advance(NamedTuple):
    """A fixture is put on in an earlier variant. The best lengthens that least, and then saves most."""

    rise: int
    saved: int  # as a negative number
    distance: int
    fixture: int


def with_early_set_ups(itinerary: Itinerary, holdings: Holdings, work: Ints, *, only_idle: bool = False) -> Holdings:
    """Relieves each variant's busiest unit for as long as that pays. `work` is the loads without set-ups.

    With `only_idle`, no earlier variant gets longer by it.
    """
    holdings = [list(held) for held in holdings]
    loads = work + itinerary.set_up_times(holdings)
    for variant in range(1, len(loads) if len(holdings) > 1 else 0):
        while best := min(_advances(itinerary, holdings, loads, variant), default=None):
            if only_idle and best.rise:
                break
            kind = int(loads[variant].argmax())
            held = holdings[kind]
            for changed in range(variant - best.distance, variant + 1):
                held[changed] |= itinerary.brings(best.fixture)
                before = held[changed - 1] if changed else itinerary.today[kind]
                loads[changed, kind] = work[changed, kind] + itinerary.time_of(held[changed] - before)
    return holdings


def _advances(itinerary: Itinerary, holdings: Holdings, loads: Ints, variant: int) -> Iterator[_Advance]:
    kind = int(loads[variant].argmax())
    lead = int(loads[variant, kind] - np.sort(loads[variant])[-2])
    held = holdings[kind]
    coming = {fixture: itinerary.brings(fixture) for fixture in held[variant] - held[variant - 1]}
    for earlier in range(variant - 1, max(-1, variant - 1 - FARTHEST), -1):
        tools = itinerary.tools_of(itinerary.operations[kind][earlier], held[earlier]) if coming else frozenset()
        free = itinerary.slots[kind] - len(tools)
        coming = {f: brought for f, brought in coming.items() if len(itinerary.tools_of((), [f]) - tools) <= free}
        idle = int(loads[earlier].max() - loads[earlier, kind])
        before = held[earlier - 1] if earlier else itinerary.today[kind]
        for fixture, brought in coming.items():
            saved = itinerary.time_of(brought - held[variant - 1])
            rise = max(0, itinerary.time_of(brought - held[earlier] - before) - idle)
            if rise == 0 or rise < min(saved, lead):
                yield _Advance(rise, -saved, variant - earlier, fixture)
