"""Calls a plug-in balancer, and verifies its answer."""

from collections.abc import Callable
from typing import Any

import numpy as np

from kwg.jit.arrays import Ints
from kwg.model.errors import BalancerError
from kwg.model.section import Section
from kwg.plugins.tracebacks import describe

BalancerFunction = Callable[[Ints, Ints, Ints], Any]


def verified_answer(name: str, function: BalancerFunction, times: Ints, quantities: Ints, slots: Ints) -> Ints:
    """The function's answer as int64, or a BalancerError that carries the section."""
    try:
        answer = function(times.copy(), quantities.copy(), slots.copy())
    except (Exception, SystemExit) as error:
        raise BalancerError(name, f"raised {describe(error)}", section_of(times, quantities, slots)) from error
    try:
        return _verified(answer, quantities, slots)
    except ValueError as rule:
        raise BalancerError(name, f"broke a rule: {rule}", section_of(times, quantities, slots)) from None


def section_of(times: Ints, quantities: Ints, slots: Ints) -> Section:
    """The section that hands a balancer exactly these arrays. Names count from 0, as the arrays do."""
    demands = enumerate(zip(times.tolist(), quantities.tolist(), strict=True))
    units = [{"name": f"unit {j}", "slots": count} for j, count in enumerate(slots.tolist())]
    operations = [{"name": f"operation {o}", "time": time, "quantity": quantity} for o, (time, quantity) in demands]
    return Section.from_dict({"units": units, "operations": operations})


def _verified(given: Any, quantities: Ints, slots: Ints) -> Ints:
    shape = (len(quantities), len(slots))
    try:
        answer = np.asarray(given)
    except (ValueError, TypeError):
        answer = np.asarray(None)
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
    held = (whole > 0).sum(axis=0)
    if (wrong := held > slots).any():
        j = wrong.argmax()
        raise ValueError(f"unit {j} holds {held[j]} operation types, but has {slots[j]} slots")
    return whole
