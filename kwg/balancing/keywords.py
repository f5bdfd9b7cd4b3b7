"""The keywords `factors`, `tools`, `start` and `set_up_times`, by which a plug-in is told of a shop's section."""

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np

from kwg.balancing.arrays import SectionArrays
from kwg.balancing.heuristics import lpt
from kwg.model.errors import InputError

_THROUGH_STARS = ("factors", "tools", "start")  # a function with ** may pass these on to one that knows no others
KEYWORDS = (*_THROUGH_STARS, "set_up_times")


class Keywords(NamedTuple):
    """Those of KEYWORDS that a function has after its three arrays."""

    named: frozenset[str] = frozenset()
    required: frozenset[str] = frozenset()  # named, and with no default
    taken: frozenset[str] = frozenset()  # by name, or through **

    @classmethod
    def of(cls, function: Callable[..., Any]) -> Self:
        try:
            signature = inspect.signature(function)
            arrays = signature.bind_partial(None, None, None).arguments
        except (TypeError, ValueError):  # it has no signature, or calling it will say what is wrong with it
            return cls()
        further = [p for p in signature.parameters.values() if p.name not in arrays]
        named = [p for p in further if p.name in KEYWORDS and p.kind in (p.KEYWORD_ONLY, p.POSITIONAL_OR_KEYWORD)]
        taken = [p.name for p in named] + [*_THROUGH_STARS] * any(p.kind == p.VAR_KEYWORD for p in further)
        required = frozenset(p.name for p in named if p.default is p.empty)
        return cls(frozenset(p.name for p in named), required, frozenset(taken).difference(arrays))

    def seen(self, section: SectionArrays) -> SectionArrays:
        """Returns as much of a section as the function is told."""
        return section if "set_up_times" in self.named else section.with_free_set_ups

    def gets_centres(self, section: SectionArrays) -> bool:
        """Tells whether the function gets a shop's section as one plain section for each work centre."""
        return "factors" not in self.named and self.seen(section).centres is not None

    def require_enough(self, name: str, section: SectionArrays) -> None:
        """Refuses a plug-in that could not be told all that it has to know of the section."""
        causes = {}
        if self.seen(section).centres is None and section.has_factors and "factors" not in self.taken:
            causes["factors"] = "units differ"
        if section.has_tools and "tools" not in self.taken:
            causes["tools"] = "operations have tools"
        if causes:
            raise InputError(
                f"balancer {name}: here {' and '.join(causes.values())}, and it has no parameter for that; add "
                f"{' and '.join(causes)}, as in def balancer(times, quantities, slots, factors, tools). Both are "
                "arrays by operation: factors by unit, 0 where it cannot do it, and tools by tool, True where it "
                "needs it"
            )


def value_of(keyword: str, section: SectionArrays) -> Any:
    """Makes the new array that a plug-in gets for a keyword."""
    if keyword == "factors":
        return np.ascontiguousarray(section.factors) / section.one
    if keyword == "start":
        return lpt(section) if section.earlier is None else section.earlier.copy()
    if keyword == "set_up_times":
        return section.fixtures.by_operation() if section.fixtures else np.zeros(section.factors.shape, np.int64)
    columns = {tool: t for t, tool in enumerate(sorted(set().union(*section.tools)))}
    tools = np.zeros((len(section.tools), len(columns)), np.bool_)
    for o, needed in enumerate(section.tools):
        tools[o, [columns[tool] for tool in needed]] = True
    return tools
