"""Verifies what comes from a user's code: a plug-in's answer, and the arrays handed to a balancer."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kwg.jit.arrays import Ints
from kwg.model import limits
from kwg.model.errors import BalancerError, InputError
from kwg.model.section import Section
from kwg.plugins.plug_in import PlugIn
from kwg.plugins.tracebacks import describe

BalancerFunction = Callable[[Ints, Ints, Ints], Any]


def verified_answer(plug_in: PlugIn, times: Ints, quantities: Ints, slots: Ints) -> Ints:
    """The plug-in's answer as int64, or a BalancerError that carries the section."""
    function = plug_in.function
    try:
        answer = function(times.copy(), quantities.copy(), slots.copy())
    except (Exception, SystemExit) as error:
        raise failure(plug_in, f"raised {describe(error)}", times, quantities, slots) from error
    try:
        return _within_slots(whole_answer(answer, quantities, len(slots)), slots)
    except ValueError as rule:
        raise failure(plug_in, f"broke a rule: {rule}", times, quantities, slots) from None


def failure(plug_in: PlugIn, fault: str, times: Ints, quantities: Ints, slots: Ints) -> BalancerError:
    return BalancerError(plug_in.name, fault, section_of(times, quantities, slots), plug_in.loadable_as)


def section_of(times: Ints, quantities: Ints, slots: Ints) -> Section:
    """The section that hands a balancer exactly these arrays. Names count from 0, as the arrays do."""
    demands = enumerate(zip(times.tolist(), quantities.tolist(), strict=True))
    units = [{"name": f"unit {j}", "slots": count} for j, count in enumerate(slots.tolist())]
    operations = [{"name": f"operation {o}", "time": time, "quantity": quantity} for o, (time, quantity) in demands]
    return Section.from_dict({"units": units, "operations": operations})


def feasible_section(*given: Any, counting: bool = True) -> tuple[Ints, Ints, Ints]:
    """Times, quantities and slots as a balancer expects them, or an InputError. Tools rule out `counting` slots."""
    arrays = [array_of(values) for values in given]
    if any(array.ndim != 1 or (array.size and array.dtype.kind not in "iu") for array in arrays):
        raise InputError("a balancer takes times, quantities and slots; give each as a flat array of whole numbers")
    times, quantities, slots = (np.ascontiguousarray(array, np.int64) for array in arrays)
    if len(times) != len(quantities) or (times < 0).any() or (quantities < 1).any():
        raise InputError("give a balancer a time of 0 or more and a quantity of 1 or more for each operation")
    if not len(slots) or slots.min() < 1 or slots.max() > limits.SLOTS or (counting and len(times) > slots.sum()):
        raise InputError("give a balancer units of 1 slot or more, and at least as many slots as operations")
    if np.maximum(times, 1.0) @ quantities > limits.TICKS:
        raise InputError(f"the section's work is past the limit of {limits.TICKS:.0e} ticks; use a larger time unit")
    return times, quantities, slots


def array_of(given: Any) -> NDArray[Any]:
    """It has no dimensions if what is given is ragged."""
    try:
        return np.asarray(given)
    except (ValueError, TypeError):
        return np.asarray(None)


def whole_answer(given: Any, quantities: Ints, units: int) -> Ints:
    """As int64, if it deals out exactly these quantities. Else a ValueError names the rule."""
    shape = (len(quantities), units)
    answer = array_of(given)
    if answer.shape != shape:
        found = f"shape {answer.shape}" if answer.ndim else f"a {type(given).__name__}"
        raise ValueError(f"the answer must be an array of shape {shape}, operations by units, not {found}")
    if answer.dtype.kind not in "iuf" or (answer.dtype.kind == "f" and (answer != np.floor(answer)).any()):
        raise ValueError("the answer must hold whole numbers only")
    if answer.min() < 0:
        raise ValueError(f"quantities cannot be negative, and one is {answer.min()}")
    # The sums of floats are rough, but cannot wrap round as those of integers can.
    too_large = answer.sum(axis=1, dtype=float) > 2.0**62
    whole: Ints = np.ascontiguousarray(np.where(too_large[:, None], 0, answer) if too_large.any() else answer, np.int64)
    if (wrong := whole.sum(axis=1) != quantities).any():
        o = wrong.argmax()
        raise ValueError(f"the sum for operation {o} is {sum(answer[o].tolist())}, but its quantity is {quantities[o]}")
    return whole


def _within_slots(whole: Ints, slots: Ints) -> Ints:
    held = (whole > 0).sum(axis=0)
    if (wrong := held > slots).any():
        j = wrong.argmax()
        raise ValueError(f"unit {j} holds {held[j]} operation types, but has {slots[j]} slots")
    return whole
