"""Calls a plug-in from Python, and verifies its answer."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kwg.balancing.arrays import SectionArrays
from kwg.balancing.keywords import value_of
from kwg.balancing.tools import Fixtures
from kwg.jit.arrays import Ints
from kwg.model.errors import BalancerError, InputError
from kwg.model.section import Section
from kwg.plugins.plug_in import PlugIn
from kwg.plugins.tracebacks import describe

BalancerFunction = Callable[[Ints, Ints, Ints], Any]

_NO_ROOM = "; in a search, return None where it finds no room"


def verified_answer(plug_in: PlugIn, keywords: frozenset[str], section: SectionArrays) -> Ints | None:
    """Returns the plug-in's answer as int64, or raises a BalancerError that carries the section.

    A plug-in may return None only where a search has an earlier answer.
    """
    function = plug_in.function
    given = {keyword: value_of(keyword, section) for keyword in keywords}
    try:
        answer = function(section.times * section.one, section.quantities.copy(), section.slots.copy(), **given)
    except (Exception, SystemExit) as error:
        raise failure(plug_in, f"raised {describe(error)}", section) from error
    if answer is None and section.earlier is not None:
        return None
    if answer is None and keywords:
        raise failure(plug_in, "returned None, and so found no room; only a search lets lpt answer instead", section)
    try:
        return valid_answer(answer, section, "" if section.is_plain else _NO_ROOM)
    except ValueError as rule:
        raise failure(plug_in, f"broke a rule: {rule}", section) from None


def valid_answer(given: Any, section: SectionArrays, if_overrun: str = "") -> Ints:
    """Returns an answer as int64, or raises a ValueError that names the rule that it breaks."""
    answer = _whole_answer(given, section.quantities, len(section.slots))
    if not section.is_plain and (unable := (answer > 0) & (section.factors == 0)).any():
        o, j = np.argwhere(unable)[0]
        raise ValueError(f"unit {j} has executions of operation {o}, which it cannot do")
    filled = section.filled(answer)
    if (overrun := filled > section.slots).any():
        j = overrun.argmax()
        held = "operation types" if section.is_plain else "tools"
        raise ValueError(f"unit {j} holds {filled[j]} {held}, but has {section.slots[j]} slots{if_overrun}")
    return answer


def failure(plug_in: PlugIn, fault: str, section: SectionArrays) -> BalancerError:
    saved = None
    with suppress(InputError):  # a shop's section can be so tight that its packing is not found again
        saved = _as_section(section)
    return BalancerError(plug_in.name, fault, saved, plug_in.loadable_as)


def array_of(given: Any) -> NDArray[Any]:
    """Makes an array of anything. It has no dimensions if what is given is ragged."""
    try:
        return np.asarray(given)
    except (ValueError, TypeError):
        return np.asarray(None)


def _as_section(section: SectionArrays) -> Section:
    """Makes the Section that hands a balancer exactly these arrays. Names count from 0, as the arrays do."""
    units = [{"name": f"unit {j}", "slots": count} for j, count in enumerate(section.slots.tolist())]
    operations = []
    for o, (time, quantity) in enumerate(zip(section.times.tolist(), section.quantities.tolist(), strict=True)):
        operation = {"name": f"operation {o}", "time": time, "quantity": quantity}
        if not section.is_plain:
            factors = enumerate(section.factors[o].tolist())
            operation["units"] = {f"unit {j}": factor / section.one for j, factor in factors if factor}
            operation["tools"] = [f"tool {tool}" for tool in sorted(section.tools[o])]
        operations.append(operation)
    tools = _state_set_ups(section.fixtures, section.one, units, operations) if section.fixtures else None
    return Section.from_dict({"units": units, "operations": operations, "tools": tools})


def _state_set_ups(
    fixtures: Fixtures, one: int, units: list[dict[str, Any]], operations: list[dict[str, Any]]
) -> list[dict[str, Any]]:
    """Adds their keys to the units and operations, and returns the list of tools. A wide tool is timed by its first."""
    tools: list[dict[str, Any]] = []
    for fixture, (numbers, needed_by) in enumerate(zip(fixtures.tools, fixtures.needed_by(), strict=True)):
        if numbers:
            tools.append({"name": f"tool {min(numbers)}"})
        timed = tools[-1] if numbers else operations[needed_by[0]]
        timed["set_up_time"] = int(fixtures.times[fixture].max()) / one
        for unit in np.flatnonzero(fixtures.at_hand[fixture]):
            units[unit].setdefault("tools" if numbers else "ready", []).append(timed["name"])
    return tools


def _whole_answer(given: Any, quantities: Ints, units: int) -> Ints:
    """Checks that an answer deals out exactly these quantities, in whole executions."""
    shape = (len(quantities), units)
    answer = array_of(given)
    if answer.shape != shape:
        found = f"shape {answer.shape}" if answer.ndim else f"a {type(given).__name__}"
        hint = "; see that the function ends with a return" if given is None else ""
        raise ValueError(f"the answer must be an array of shape {shape}, operations by units, not {found}{hint}")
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
