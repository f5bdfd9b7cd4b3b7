"""Every way of naming a balancer, resolved to one kind of object."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from kwg.balancing import heuristics
from kwg.balancing.adapters.choice import Sections, adapter_for, is_compiled
from kwg.balancing.adapters.inward import compiled_form
from kwg.balancing.arguments import section_from
from kwg.balancing.arrays import SectionArrays
from kwg.balancing.calls import Calls
from kwg.balancing.exact import exact, require_or_tools
from kwg.balancing.keywords import Keywords
from kwg.balancing.lpt_split import lpt, lpt_split
from kwg.balancing.lpt_split_plus.balancer import lpt_split_plus
from kwg.balancing.shop import in_search
from kwg.balancing.verification import BalancerFunction, failure, verified_answer
from kwg.balancing.workspace import FAULTY, answer_in, memory_with
from kwg.jit.arrays import Ints
from kwg.jit.compiler import CFunction, Pointer
from kwg.jit.stand_ins import stand_in_for
from kwg.jit.users import is_in_numba
from kwg.jit.users_cache import drop_stale_code
from kwg.model.errors import BalancerError
from kwg.plugins.plug_in import PlugIn, find_plug_in

ENTRY_POINTS = "kwg.balancers"


class Balancer(ABC):
    name: str
    in_shop_search: CFunction | None = in_search.levelling  # keeps the loadings that a shop's sections carry in shape

    def __call__(
        self,
        times: Any,
        quantities: Any,
        slots: Any,
        *,
        factors: Any = None,
        tools: Any = None,
        start: Any = None,
        set_up_times: Any = None,
    ) -> Ints:
        """Balances arrays from a user's code, after checking them."""
        section = section_from(
            times, quantities, slots, factors=factors, tools=tools, start=start, set_up_times=set_up_times
        )
        return self.answer(section)

    def answer(self, section: SectionArrays) -> Ints:
        """Returns Zo(o,j) for a feasible section."""
        return self.counted_answer(section)[0]

    def counted_answer(self, section: SectionArrays) -> tuple[Ints, Calls]:
        """Also tells whether the answer is the balancer's own. Where a plug-in returns None, `lpt` answers."""
        if not len(section.times):
            return np.zeros(section.factors.shape, np.int64), Calls()
        if (answer := self._answer(section)) is None:
            return heuristics.lpt(section), Calls(unanswered=1)
        return answer, Calls(answered=1)

    @abstractmethod
    def _answer(self, section: SectionArrays) -> Ints | None: ...

    @property
    @abstractmethod
    def pointer(self) -> Pointer | None:
        """The form that the search calls without leaving compiled code, if it has one."""

    @property
    @abstractmethod
    def recorded(self) -> dict[str, str]:
        """What a plan's parameters say of the balancer."""


@dataclass(frozen=True)
class BuiltIn(Balancer):
    name: str
    summary: str
    function: Callable[[SectionArrays], Ints]
    c_function: CFunction | None = None  # for plain sections
    in_shop_search: CFunction | None = in_search.levelling

    def _answer(self, section: SectionArrays) -> Ints:
        return self.function(section)

    @property
    def pointer(self) -> Pointer | None:
        return self.c_function.pointer() if self.c_function else None

    @property
    def recorded(self) -> dict[str, str]:
        return {"balancer": self.name}

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return find, (self.name,)


@dataclass(frozen=True)
class PluggedIn(Balancer):
    """A user's balancer, whose every answer is verified."""

    name: str
    plug_in: PlugIn
    adapted_for: Sections | None = None  # set where a Numba function is called and verified without Python

    def _answer(self, section: SectionArrays) -> Ints | None:
        if section.is_plain:
            return self._plain_answer(section)
        if self.keywords.gets_centres(section):
            return section.with_free_set_ups.centre_by_centre(
                lambda *arrays: self._plain_answer(SectionArrays.plain(*arrays))
            )
        self.require_fit_for(section)
        return verified_answer(self.plug_in, self.keywords.taken, section)

    def _plain_answer(self, section: SectionArrays) -> Ints:
        if self.adapted_for is not Sections.PLAIN or self.pointer is None:
            answer = verified_answer(self.plug_in, self.keywords.required, section)
            assert answer is not None  # a plain section has no earlier answer
            return answer
        memory = memory_with(*section.arrays)
        if self.pointer(memory.ctypes) == FAULTY:
            raise self.fault_on(section)
        return answer_in(memory)

    def require_fit_for(self, section: SectionArrays) -> None:
        """Raises InputError unless the plug-in can balance this section, and any part of it."""
        self.keywords.require_enough(self.plug_in.name, section)

    def fault_on(self, section: SectionArrays) -> BalancerError:
        """Puts into words the fault that the adapter has found."""
        try:
            replace(self, adapted_for=None).answer(section)
        except BalancerError as error:
            return error
        fault = "raised or broke a rule, but not when called again; make it give the same answer to the same arrays"
        return failure(self.plug_in, fault, section)

    @property
    def is_in_numba(self) -> bool:
        return is_in_numba(self.plug_in.function)

    def is_compiled_for(self, sections: Sections) -> bool:
        return is_compiled(self.plug_in.function, sections)

    def adapted(self, sections: Sections) -> Self:
        """Readies a Numba function for very many calls by compiling its adapter, which takes some seconds."""
        if self.is_in_numba and adapter_for(self.plug_in.function, sections):
            return replace(self, adapted_for=sections)
        return self

    def sections_of(self, section: SectionArrays) -> Sections:
        """Tells in which form the plug-in gets this section of a shop, and any part of it."""
        return Sections.CENTRES if self.keywords.gets_centres(section) else Sections.SHOP

    @cached_property
    def keywords(self) -> Keywords:
        return Keywords.of(self.plug_in.function)

    @cached_property
    def pointer(self) -> Pointer | None:
        return adapter_for(self.plug_in.function, self.adapted_for) if self.adapted_for else None

    @property
    def recorded(self) -> dict[str, str]:
        return self.plug_in.recorded_as("balancer")

    def portable(self) -> Self:
        """Returns the balancer as it is now, ready to be sent to any number of workers."""
        return replace(self, plug_in=self.plug_in.portable())

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return PluggedIn, (self.name, self.plug_in, self.adapted_for)


BUILT_IN = {
    balancer.name: balancer
    for balancer in (
        BuiltIn("lpt", "the paper's phase 1: whole operations, the longest first", heuristics.lpt, lpt, in_search.lpt),
        BuiltIn(
            "lpt-split",
            "the paper's algorithm, with a guard that makes it end",
            heuristics.lpt_split,
            lpt_split,
            in_search.lpt_split,
        ),
        BuiltIn(
            "lpt-split-plus",
            "LPT-split, a sliding window and exchanges; the default of solve",
            heuristics.lpt_split_plus,
            lpt_split_plus,
        ),
        BuiltIn("thorough", "near-optimal in milliseconds; the default of balance", heuristics.thorough),
        BuiltIn("exact", "CP-SAT started from thorough, with a proven bound; needs the extra 'exact'", exact),
    )
}
COMPILED = [name for name, balancer in BUILT_IN.items() if balancer.c_function]
STRONGEST_COMPILED = COMPILED[-1]


def find(wanted: str | BalancerFunction) -> Balancer:
    """Takes a built-in or registered name, a function, `package.module:function` or `file.py:function`."""
    if isinstance(wanted, Balancer):
        return wanted
    if isinstance(wanted, str) and wanted in BUILT_IN:
        if wanted == "exact":
            require_or_tools()
        return BUILT_IN[wanted]
    plug_in = find_plug_in("balancer", wanted, ENTRY_POINTS, BUILT_IN)
    drop_stale_code(plug_in)
    return PluggedIn(plug_in.name, plug_in)


def is_instant(balancer: Balancer) -> bool:
    """Tells whether a balancer is ours, and takes microseconds."""
    return isinstance(balancer, BuiltIn) and balancer.c_function is not None


def keeps_earlier(balancer: Balancer) -> bool:
    """Tells whether a balancer is ours, and improves a shop's loading from where it stands."""
    return isinstance(balancer, BuiltIn) and balancer.in_shop_search is in_search.levelling


def levels_at_once(balancer: Balancer) -> bool:
    """Tells whether an annealing's own levelling is all that a balancer does."""
    return is_instant(balancer) and keeps_earlier(balancer)


stand_in_for(Balancer, lambda balancer: compiled_form(balancer, balancer.pointer if is_instant(balancer) else None))
