"""Chooses a Numba plug-in's adapter, and compiles it once.

An adapter has verification.py's rules compiled in, but only says that an answer is faulty. Python then calls the
plug-in again on the same section, to say why.
"""

from collections.abc import Callable
from enum import Enum, auto
from typing import Any, NamedTuple

from kwg.balancing.adapters.plain import plain_adapter
from kwg.balancing.adapters.shop import shop_adapter
from kwg.balancing.keywords import Keywords
from kwg.jit.compiler import Pointer
from kwg.jit.internals import machine_code_of
from kwg.jit.users import Bound


class Sections(Enum):
    """What an adapter hands to its plug-in."""

    PLAIN = auto()
    CENTRES = auto()  # a shop's section, one work centre at a time
    SHOP = auto()


class _Compiled(NamedTuple):
    pointer: Pointer | None
    machine_code: tuple[object, ...]  # of the plug-in, when its adapter was compiled


_compiled: dict[object, _Compiled] = {}


def is_compiled(function: Callable[..., Any], sections: Sections) -> bool:
    """Tells whether `adapter_for` would return at once. It would not after the function's `recompile()`."""
    known = _compiled.get(_key(function, sections))
    return known is not None and set(known.machine_code) <= set(machine_code_of(Bound.of(function).function))


def adapter_for(function: Callable[..., Any], sections: Sections) -> Pointer | None:
    """Returns None unless compiled code can call the Numba function, and it answers with a 2-D array."""
    if not is_compiled(function, sections):
        keywords = Keywords.of(function)
        if sections is Sections.PLAIN:
            pointer = plain_adapter(function, keywords.required)
        elif sections is Sections.CENTRES:
            pointer = shop_adapter(function, keywords.required, by_centre=True)
        else:
            pointer = shop_adapter(function, keywords.taken, by_centre=False)
        _compiled[_key(function, sections)] = _Compiled(pointer, machine_code_of(Bound.of(function).function))
    return _compiled[_key(function, sections)].pointer


def _key(function: Callable[..., Any], sections: Sections) -> object:
    """Equal partials share an adapter. Their values count as text, since Numba tells 1 from 1.0."""
    bound = Bound.of(function)
    return bound.function, repr(bound.arguments), sections
