"""Every way of naming a balancer, resolved to one kind of object."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from kwg.balancing.adapter import FAULTY, adapter_for
from kwg.balancing.exact import exact, exact_in_shop, require_or_tools
from kwg.balancing.lpt_split import lpt, lpt_split
from kwg.balancing.lpt_split_plus.balancer import lpt_split_plus
from kwg.balancing.shop import balancers as shop
from kwg.balancing.shop.section import ShopSection
from kwg.balancing.shop.verification import Keywords, require_keywords, shop_section_from, verified_shop_answer
from kwg.balancing.thorough.balancer import thorough
from kwg.balancing.verification import BalancerFunction, failure, feasible_section, verified_answer
from kwg.balancing.workspace import answer_in, answer_of, memory_with
from kwg.jit.arrays import Ints
from kwg.jit.compiler import CFunction, Pointer
from kwg.model.errors import BalancerError
from kwg.plugins.plug_in import PlugIn, find_plug_in

ENTRY_POINTS = "kwg.balancers"


class Balancer(ABC):
    name: str

    def __call__(
        self, times: Any, quantities: Any, slots: Any, *, factors: Any = None, tools: Any = None, start: Any = None
    ) -> Ints:
        """For arrays from outside, which no kernel may see unchecked."""
        if factors is None and tools is None and start is None:
            return self.answer(*feasible_section(times, quantities, slots))
        section = shop_section_from(times, quantities, slots, factors=factors, tools=tools, start=start)
        return self.shop_answer(section)

    def answer(self, times: Ints, quantities: Ints, slots: Ints) -> Ints:
        """Zo(o,j) for a feasible section."""
        return self._answer(times, quantities, slots) if len(times) else np.zeros((0, len(slots)), np.int64)

    def shop_answer(self, section: ShopSection) -> Ints:
        """The same where units differ or operations share tools."""
        return self._shop_answer(section) if len(section.times) else np.zeros(section.factors.shape, np.int64)

    @abstractmethod
    def _answer(self, times: Ints, quantities: Ints, slots: Ints) -> Ints: ...

    @abstractmethod
    def _shop_answer(self, section: ShopSection) -> Ints: ...

    @property
    @abstractmethod
    def pointer(self) -> Pointer | None:
        """The form that the search calls without leaving compiled code, if it has one."""

    @property
    @abstractmethod
    def recorded(self) -> dict[str, str]:
        """What a plan's parameters say of it."""


@dataclass(frozen=True)
class BuiltIn(Balancer):
    name: str
    function: BalancerFunction
    shop_function: Callable[[ShopSection], Ints]
    summary: str
    c_function: CFunction | None = None

    def _shop_answer(self, section: ShopSection) -> Ints:
        return self.shop_function(section)

    def _answer(self, times: Ints, quantities: Ints, slots: Ints) -> Ints:
        return np.asarray(self.function(times, quantities, slots))

    @property
    def pointer(self) -> Pointer | None:
        return self.c_function.pointer if self.c_function else None

    @property
    def recorded(self) -> dict[str, str]:
        return {"balancer": self.name}

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return find, (self.name,)


@dataclass(frozen=True)
class PluggedIn(Balancer):
    """Every answer is verified. If it is `adapted`, a Numba function is called and verified without Python."""

    name: str
    plug_in: PlugIn
    adapted: bool = False

    def _answer(self, times: Ints, quantities: Ints, slots: Ints) -> Ints:
        if self._keywords.required:
            return verified_shop_answer(
                self.plug_in, self._keywords.required, ShopSection.plain(times, quantities, slots)
            )
        if self.pointer is None:
            return verified_answer(self.plug_in, times, quantities, slots)
        memory = memory_with(times, quantities, slots)
        if self.pointer(memory.ctypes) == FAULTY:
            raise self.fault_on(times, quantities, slots)
        return answer_in(memory)

    def require_fit_for(self, section: ShopSection) -> None:
        """Raises InputError unless it can balance this section, and any part of it."""
        require_keywords(self.plug_in, self._keywords, section)

    def _shop_answer(self, section: ShopSection) -> Ints:
        if section.centres is not None and "factors" not in self._keywords.named:
            return shop.centre_by_centre(section, self.answer)
        self.require_fit_for(section)
        return verified_shop_answer(self.plug_in, self._keywords.taken, section)

    @cached_property
    def _keywords(self) -> Keywords:
        return Keywords.of(self.plug_in.function)

    def fault_on(self, times: Ints, quantities: Ints, slots: Ints) -> BalancerError:
        """Puts into words what the adapter has found."""
        try:
            verified_answer(self.plug_in, times, quantities, slots)
        except BalancerError as error:
            return error
        fault = "raised or broke a rule, but not when called again; make it give the same answer to the same arrays"
        return failure(self.plug_in, fault, times, quantities, slots)

    @cached_property
    def pointer(self) -> Pointer | None:
        return adapter_for(self.plug_in.function) if self.adapted else None

    @property
    def recorded(self) -> dict[str, str]:
        return self.plug_in.recorded_as("balancer")

    def packed(self) -> Self:
        """As it is now, ready for any number of workers."""
        return replace(self, plug_in=self.plug_in.packed())

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return PluggedIn, (self.name, self.plug_in, self.adapted)


def _compiled(name: str, function: CFunction, in_shops: Callable[[ShopSection], Ints], summary: str) -> BuiltIn:
    return BuiltIn(name, partial(answer_of, function), in_shops, summary, function)


BUILT_IN = {
    balancer.name: balancer
    for balancer in (
        _compiled("lpt", lpt, shop.lpt, "the paper's phase 1: whole operations, the longest first"),
        _compiled("lpt-split", lpt_split, shop.lpt_split, "the paper's algorithm, with a guard that makes it end"),
        _compiled(
            "lpt-split-plus",
            lpt_split_plus,
            shop.lpt_split_plus,
            "LPT-split, a sliding window and exchanges; the default of solve",
        ),
        BuiltIn("thorough", thorough, shop.thorough, "near-optimal in milliseconds; the default of balance"),
        BuiltIn(
            "exact", exact, exact_in_shop, "CP-SAT started from thorough, with a proven bound; needs the extra 'exact'"
        ),
    )
}
COMPILED = [name for name, balancer in BUILT_IN.items() if balancer.c_function]


def find(wanted: str | BalancerFunction) -> Balancer:
    """Takes a built-in or registered name, a function, `package.module:function` or `file.py:function`."""
    if isinstance(wanted, Balancer):
        return wanted
    if isinstance(wanted, str) and wanted in BUILT_IN:
        if wanted == "exact":
            require_or_tools()
        return BUILT_IN[wanted]
    plug_in = find_plug_in("balancer", wanted, ENTRY_POINTS, BUILT_IN)
    return PluggedIn(plug_in.name, plug_in)


def is_instant(balancer: Balancer) -> bool:
    """Whether it is ours, and takes microseconds."""
    return isinstance(balancer, BuiltIn) and balancer.c_function is not None


def adapted(balancer: Balancer) -> Balancer:
    """For very many calls: a Numba plug-in is compiled into an adapter, which takes a second or two."""
    if isinstance(balancer, PluggedIn) and adapter_for(balancer.plug_in.function):
        return replace(balancer, adapted=True)
    return balancer
