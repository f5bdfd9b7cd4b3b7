"""A shop's section as users' code has it: the keywords `factors`, `tools` and `start`, and the check of an answer."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np

from kwg.balancing.shop.balancers import lpt
from kwg.balancing.shop.section import ShopSection
from kwg.balancing.verification import array_of, feasible_section, whole_answer
from kwg.jit.arrays import Ints
from kwg.model import limits
from kwg.model.errors import BalancerError, InputError
from kwg.model.section import Section
from kwg.model.times import FINEST_DIGITS
from kwg.plugins.plug_in import PlugIn
from kwg.plugins.tracebacks import describe

KEYWORDS = ("factors", "tools", "start")
_NO_ROOM = "; in a search, return None where it finds no room"


class Keywords(NamedTuple):
    """Those of KEYWORDS that a function has after its three arrays."""

    named: frozenset[str] = frozenset()
    required: frozenset[str] = frozenset()
    taken: frozenset[str] = frozenset()  # by name, or through **

    @classmethod
    def of(cls, function: Callable[..., Any]) -> Self:
        try:
            signature = inspect.signature(function)
            arrays = signature.bind_partial(None, None, None).arguments
        except (TypeError, ValueError):  # it has none, or calling it will say what is wrong with it
            return cls()
        further = [p for p in signature.parameters.values() if p.name not in arrays]
        named = [p for p in further if p.name in KEYWORDS and p.kind in (p.KEYWORD_ONLY, p.POSITIONAL_OR_KEYWORD)]
        taken = KEYWORDS if any(p.kind == p.VAR_KEYWORD for p in further) else [p.name for p in named]
        required = frozenset(p.name for p in named if p.default is p.empty)
        return cls(frozenset(p.name for p in named), required, frozenset(taken).difference(arrays))


def require_keywords(plug_in: PlugIn, keywords: Keywords, section: ShopSection) -> None:
    """Refuses a plug-in that could not be told all that it has to know."""
    needed = {"factors": section.has_factors and section.centres is None, "tools": section.has_tools}
    if lacking := [keyword for keyword, wanted in needed.items() if wanted and keyword not in keywords.taken]:
        causes = {"factors": "units differ", "tools": "operations have tools"}
        raise InputError(
            f"balancer {plug_in.name}: here {' and '.join(causes[keyword] for keyword in lacking)}, and it has no "
            f"parameter for that; add {' and '.join(lacking)}, as in def balancer(times, quantities, slots, factors, "
            "tools). Both are arrays by operation: factors by unit, 0 where it cannot do it, and tools by tool, True "
            "where it needs it"
        )


def verified_shop_answer(plug_in: PlugIn, keywords: frozenset[str], section: ShopSection) -> Ints:
    """The plug-in's answer as int64, or a BalancerError that carries the section. In a search, None means `lpt`."""
    function, given = plug_in.function, {keyword: _argument(section, keyword) for keyword in keywords}
    try:
        answer = function(section.times * section.one, section.quantities.copy(), section.slots.copy(), **given)
    except (Exception, SystemExit) as error:
        raise _failure(plug_in, f"raised {describe(error)}", section) from error
    if answer is None and section.earlier is None:
        raise _failure(plug_in, "returned None, and so found no room; only a search lets lpt answer instead", section)
    try:
        return lpt(section) if answer is None else _verified(answer, section, _NO_ROOM)
    except ValueError as rule:
        raise _failure(plug_in, f"broke a rule: {rule}", section) from None


def shop_section_from(*arrays: Any, factors: Any, tools: Any, start: Any) -> ShopSection:
    """For arrays from outside, as a plug-in is given them."""
    times, quantities, slots = feasible_section(*arrays, counting=tools is None)
    whole, one = _whole_factors(
        np.ones((len(times), len(slots))) if factors is None else factors, len(times), len(slots)
    )
    divisor = 1 if (times % one).any() else one  # any scale of the times gives the same answer
    if (np.maximum(times, 1.0) * whole.max(axis=1)) @ quantities > limits.TICKS * float(divisor):
        raise InputError(f"the section's work is past the limit of {limits.TICKS:.0e} ticks; use a larger time unit")
    section = ShopSection.plain(times // divisor, quantities, slots)
    section = replace(
        section, factors=whole, one=one, tools=section.tools if tools is None else _tools(tools, len(times))
    )
    if start is None or not len(times):
        _ = section.start  # which refuses a section that has no answer
        return section
    try:
        return replace(section, earlier=_verified(start, section))
    except ValueError as rule:
        raise InputError(f"start: {rule}; give a valid answer, or leave it out") from None


def _whole_factors(given: Any, operations: int, units: int) -> tuple[Ints, int]:
    """With the number that stands for 1."""
    factors = array_of(given)
    numbers = factors.shape == (operations, units) and factors.dtype.kind in "biuf"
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


def _argument(section: ShopSection, keyword: str) -> Any:
    if keyword == "factors":
        return section.factors / section.one
    if keyword == "start":
        return lpt(section) if section.earlier is None else section.earlier.copy()
    columns = {tool: t for t, tool in enumerate(sorted(set().union(*section.tools)))}
    tools = np.zeros((len(section.tools), len(columns)), np.bool_)
    for o, needed in enumerate(section.tools):
        tools[o, [columns[tool] for tool in needed]] = True
    return tools


def _verified(given: Any, section: ShopSection, remedy: str = "") -> Ints:
    answer = whole_answer(given, section.quantities, len(section.slots))
    for o, j in np.argwhere((answer > 0) & (section.factors == 0))[:1]:
        raise ValueError(f"unit {j} has executions of operation {o}, which it cannot do")
    filled = section.filled(answer)
    for j in np.flatnonzero(filled > section.slots)[:1]:
        raise ValueError(f"unit {j} holds {filled[j]} tools, but has {section.slots[j]} slots{remedy}")
    return answer


def _failure(plug_in: PlugIn, fault: str, section: ShopSection) -> BalancerError:
    """Names count from 0, as the arrays do."""
    units = [{"name": f"unit {j}", "slots": count} for j, count in enumerate(section.slots.tolist())]
    operations = [
        {
            "name": f"operation {o}",
            "time": section.times[o],
            "quantity": section.quantities[o],
            "units": {f"unit {j}": factor / section.one for j, factor in enumerate(factors) if factor},
            "tools": [f"tool {tool}" for tool in sorted(section.tools[o])],
        }
        for o, factors in enumerate(section.factors.tolist())
    ]
    saved = None
    with suppress(InputError):  # it is so tight that its packing is not found again
        saved = Section.from_dict({"units": units, "operations": operations})
    return BalancerError(plug_in.name, fault, saved, plug_in.loadable_as)
