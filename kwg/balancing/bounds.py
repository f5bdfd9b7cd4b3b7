"""A lower bound on a section's load that sees the slots and the size of one execution."""

import numpy as np

from kwg.arithmetic import ceil_div
from kwg.balancing.arrays import SectionArrays
from kwg.balancing.shop.bounds import least_load
from kwg.balancing.shop.set_up_bounds import least_load_with_set_ups
from kwg.balancing.tools import tools_from
from kwg.jit.arrays import Ints
from kwg.model import limits

MARGIN = 1e-12  # is taken off a sum of floats, so that rounding cannot lift the bound


def section_lower_bound(section: SectionArrays) -> int:
    """Returns a load that no loading of the section can beat."""
    if section.fixtures:
        divided, _ = least_load_with_set_ups(section.times * section.quantities, section.factors, section.fixtures)
        alone = np.where(section.factors > 0, section.unit_times + section.fixtures.by_operation(), limits.TICKS)
        return max(divided, int(alone.min(axis=1).max()), section_lower_bound(section.with_free_set_ups))
    if not section.times.any():
        return 0
    if section.centres is not None:
        return max(plain_lower_bound(*centre.arrays) for centre in section.centres)
    fastest = section.unit_times.min(axis=1, where=section.factors > 0, initial=section.unit_times.max())
    each_takes_a_slot = tools_from(section.tools).of_operations["own"].all()
    slots = section.slots if each_takes_a_slot else np.full_like(section.slots, len(fastest))
    kinds, units = np.unique(section.factors, axis=1, return_counts=True)
    divided, _ = least_load(section.times * section.quantities, kinds, units)
    grain = int(np.gcd.reduce(section.unit_times, axis=None))
    return ceil_div(max(divided, plain_lower_bound(fastest, section.quantities, slots)), grain) * grain


def plain_lower_bound(times: Ints, quantities: Ints, slots: Ints) -> int:
    """Returns that bound for one of the paper's sections."""
    spare = int(slots.sum()) - len(times)
    work = times * quantities
    if not work.any():
        return 0
    slots = np.sort(slots)
    timed = times > 0
    low = max(_by_work(work, slots), _by_executions(times[timed], quantities[timed], len(slots)))
    high = int(work.sum())
    probe = low
    while low < high:
        if _may_fit(probe, times, quantities, slots, spare):
            high = probe
        else:
            low = probe + 1
        probe = (low + high) // 2
    grain = int(np.gcd.reduce(times))
    return ceil_div(low, grain) * grain


def _by_work(work: Ints, slots: Ints) -> int:
    """Bounds the load by the mean over the roomier units.

    The units with the fewest slots hold at most as many of the heaviest operations, and the others do the rest.
    """
    heaviest = np.concatenate([[0], np.sort(work)[::-1].cumsum()])
    rest = heaviest[-1] - heaviest[np.minimum(slots.cumsum() - slots, len(work))]
    return int(ceil_div(rest, np.arange(len(slots), 0, -1)).max())


def _by_executions(times: Ints, quantities: Ints, units: int) -> int:
    """Bounds the load by counting executions.

    Of the longest k * units + 1 executions, some unit has k + 1. Those take at least as long as the shortest k + 1.
    """
    order = np.argsort(-times)
    times = times[order]
    quantities = quantities[order]
    counts = quantities.cumsum()
    work = (times * quantities).cumsum()

    def longest(count: Ints) -> Ints:
        last = np.searchsorted(counts, count)
        return np.asarray(work[last] - (counts[last] - count) * times[last])

    k = np.unique(np.concatenate([[0], (counts - 1) // units]))
    return int((longest(k * units + 1) - longest(k * units - k)).max())


def _may_fit(load: int, times: Ints, quantities: Ints, slots: Ints, spare: int) -> bool:
    """Returns False only if no loading stays within this load."""
    most = np.where(times > 0, load // np.maximum(times, 1), quantities)
    parts = ceil_div(quantities, most)
    splits = int(parts.sum()) - len(times)
    if splits != spare:
        return splits < spare
    # Every slot is taken, so each unit of an operation also holds other parts, at best the smallest there can be.
    smallest = np.sort(np.repeat((quantities - (parts - 1) * most) * times, parts))
    company = np.concatenate([[0], smallest.astype(float).cumsum()])[np.minimum(parts * (slots[0] - 1), len(smallest))]
    return bool(((times * quantities + company) * (1 - MARGIN) <= parts * float(load)).all())
