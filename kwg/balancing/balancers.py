"""Every way of naming a balancer, resolved to one kind of object."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib.metadata import entry_points
from typing import Any

import numpy as np

from kwg.balancing.exact import exact, require_or_tools
from kwg.balancing.lpt_split import lpt, lpt_split
from kwg.balancing.lpt_split_plus.balancer import lpt_split_plus
from kwg.balancing.thorough.balancer import thorough
from kwg.balancing.verification import BalancerFunction, verified_answer
from kwg.balancing.workspace import answer_of
from kwg.jit.arrays import Ints
from kwg.jit.compiler import CFunction
from kwg.model.errors import InputError, suggest
from kwg.model.fields import shown
from kwg.plugins.references import anchored, load_function, name_of

ENTRY_POINTS = "kwg.balancers"


@dataclass(frozen=True)
class Balancer:
    """Calling it gives Zo(o,j), verified if the function is a plug-in."""

    name: str
    function: BalancerFunction
    summary: str = ""
    c_function: CFunction | None = None  # the form that the search calls without leaving compiled code
    is_plug_in: bool = False
    reference: str | None = None  # by which another process finds it

    def __call__(self, times: Ints, quantities: Ints, slots: Ints) -> Ints:
        if len(times) == 0:
            return np.zeros((0, len(slots)), np.int64)
        if self.is_plug_in:
            return verified_answer(self.name, self.function, times, quantities, slots)
        return np.asarray(self.function(times, quantities, slots))

    def __reduce__(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        if not self.is_plug_in:
            return find, (self.name,)
        return (_plug_in, (self.name, self.reference)) if self.reference else (find, (self.function,))


def _compiled(name: str, function: CFunction, summary: str) -> Balancer:
    return Balancer(name, partial(answer_of, function), summary, function)


BUILT_IN = {
    balancer.name: balancer
    for balancer in (
        _compiled("lpt", lpt, "the paper's phase 1: whole operations, the longest first"),
        _compiled("lpt-split", lpt_split, "the paper's algorithm, with a guard that makes it end"),
        _compiled("lpt-split-plus", lpt_split_plus, "LPT-split, a sliding window and exchanges; the default of solve"),
        Balancer("thorough", thorough, "near-optimal in milliseconds; the default of balance"),
        Balancer("exact", exact, "CP-SAT started from thorough, with a proven bound; needs the extra 'exact'"),
    )
}


def registered() -> dict[str, str]:
    """What other packages offer: references by name."""
    return {point.name: f"{point.module}:{point.attr}" for point in entry_points(group=ENTRY_POINTS)}


def find(wanted: str | BalancerFunction) -> Balancer:
    """Takes a built-in or registered name, a function, `package.module:function` or `file.py:function`."""
    if isinstance(wanted, Balancer):
        return wanted
    if callable(wanted):
        return Balancer(name_of(wanted), wanted, is_plug_in=True)
    if not isinstance(wanted, str):
        raise InputError(f"balancer: {shown(wanted)} is neither a name nor a function; give one of those")
    if wanted == "exact":
        require_or_tools()
    if wanted in BUILT_IN:
        return BUILT_IN[wanted]
    if ":" in wanted:
        return _plug_in(wanted, anchored(wanted))
    if wanted in (others := registered()):
        return _plug_in(wanted, others[wanted])
    remedy = suggest(wanted, [*BUILT_IN, *others])
    raise InputError(f"unknown balancer {wanted!r}; {remedy} (your own is named file.py:function or module:function)")


def _plug_in(name: str, reference: str) -> Balancer:
    # Another process has another __main__, so such a function travels by value.
    portable = None if reference.startswith("__main__:") else reference
    return Balancer(name, load_function(reference), is_plug_in=True, reference=portable)
