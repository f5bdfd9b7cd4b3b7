"""Checks the arrays that a user's code hands to one of our balancers. No kernel may see them unchecked."""

from dataclasses import replace
from typing import Any

import numpy as np

from kwg.balancing.arrays import SectionArrays
from kwg.balancing.tools import Fixtures
from kwg.balancing.verification import array_of, valid_answer
from kwg.jit.arrays import Ints
from kwg.model import limits
from kwg.model.errors import InputError
from kwg.model.times import FINEST_DIGITS


def section_from(*arrays: Any, factors: Any, tools: Any, start: Any, set_up_times: Any) -> SectionArrays:
    """Takes times, quantities, slots and the keywords as a plug-in is given them, or raises InputError."""
    plain = SectionArrays.plain(*_checked_arrays(arrays, one_slot_each=tools is None))
    _require_within_limit(plain, 1)
    if factors is None and tools is None and start is None and set_up_times is None:
        return plain
    times, quantities, slots = plain.arrays
    whole_factors, one = _whole_factors(plain.factors if factors is None else factors, plain.factors.shape)
    needed = plain.tools if tools is None else _tools(tools, len(times))
    divisor = 1 if (times % one).any() else one  # any scale of the times gives the same answer
    section = SectionArrays(times, quantities, slots, whole_factors, one, needed)
    _require_within_limit(section, divisor)
    section = replace(section, times=times // divisor)
    if set_up_times is not None:
        section = replace(section, fixtures=_fixtures(set_up_times, plain.factors.shape, one // divisor))
    if start is None or not len(times):
        _ = section.start  # which refuses a section that has no answer
        return section
    try:
        return replace(section, earlier=valid_answer(start, section))
    except ValueError as rule:
        raise InputError(f"start: {rule}; give a valid answer, or leave it out") from None


def _checked_arrays(given: tuple[Any, ...], *, one_slot_each: bool) -> tuple[Ints, Ints, Ints]:
    arrays = [array_of(values) for values in given]
    if any(array.ndim != 1 or (array.size and array.dtype.kind not in "iu") for array in arrays):
        raise InputError("a balancer takes times, quantities and slots; give each as a flat array of whole numbers")
    times, quantities, slots = (np.ascontiguousarray(array, np.int64) for array in arrays)
    if len(times) != len(quantities) or (times < 0).any() or (quantities < 1).any():
        raise InputError("give a balancer a time of 0 or more and a quantity of 1 or more for each operation")
    if not len(slots) or slots.min() < 1 or slots.max() > limits.SLOTS or (one_slot_each and len(times) > slots.sum()):
        raise InputError("give a balancer units of 1 slot or more, and at least as many slots as operations")
    return times, quantities, slots


def _require_within_limit(section: SectionArrays, divisor: int) -> None:
    """Refuses a section whose work could overflow, once its times have been divided by the divisor."""
    slowest = 1 if section.is_plain else section.factors.max(axis=1)
    if (np.maximum(section.times, 1.0) * slowest) @ section.quantities > limits.TICKS * float(divisor):
        raise InputError(f"the section's work is past the limit of {limits.TICKS:.0e} ticks; use a larger time unit")


def _whole_factors(given: Any, shape: tuple[int, ...]) -> tuple[Ints, int]:
    """Returns the factors as whole numbers, and the number that stands for 1."""
    factors = array_of(given)
    numbers = factors.shape == shape and factors.dtype.kind in "biuf"
    if not (numbers and ((factors >= 0) & (factors <= limits.FACTOR)).all()):
        raise InputError("factors: give an array of operations by units, with 0 where a unit cannot do an operation")
    whole = np.rint(factors * 10.0**FINEST_DIGITS).astype(np.int64)
    if not whole.any(axis=1).all():
        raise InputError(f"factors: no unit can do operation {whole.any(axis=1).argmin()}; give one a factor above 0")
    common = int(np.gcd.reduce(whole, axis=None, initial=10**FINEST_DIGITS))
    return whole // common, 10**FINEST_DIGITS // common


def _tools(given: Any, operations: int) -> list[frozenset[int]]:
    tools = array_of(given)
    if tools.ndim != 2 or len(tools) != operations or not np.isin(tools, (0, 1)).all():
        raise InputError("tools: give an array of operations by tools, with True where an operation needs a tool")
    return [frozenset(np.flatnonzero(row).tolist()) for row in tools]


def _fixtures(given: Any, shape: tuple[int, ...], scale: int) -> Fixtures | None:
    times = array_of(given)
    if times.shape != shape or (times.size and times.dtype.kind not in "iu") or (times < 0).any():
        raise InputError("set_up_times: give an array of operations by units, with whole times of 0 or more")
    if times.sum(dtype=float) * scale > limits.TICKS:
        raise InputError(f"set_up_times: they are past the limit of {limits.TICKS:.0e} ticks; use a larger time unit")
    return Fixtures.of_times(times.astype(np.int64) * scale) if times.any() else None
