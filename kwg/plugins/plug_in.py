"""A user's function, however it was named. Pickled, it is the function as the caller has it at that moment."""

import os
import pickle
import platform
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from importlib.metadata import entry_points
from typing import Any, NamedTuple, Self

from kwg.model.errors import InputError, suggest
from kwg.model.fields import shown
from kwg.plugins import snapshot
from kwg.plugins.bundle import Bundle, bundle_of, serve
from kwg.plugins.fingerprint import digest_of
from kwg.plugins.functions import definition_of, loadable_as, name_of, reference_to
from kwg.plugins.references import anchored, load_function, short

_unpacking = threading.RLock()


class _Packed(NamedTuple):
    name: str
    digest: str
    sender: tuple[str, int]
    bundle: Bundle | None
    pickled: bytes | None  # None if only its reference can travel


@dataclass(frozen=True)
class PlugIn:
    name: str  # as the user knows it
    code: Callable[..., Any] | _Packed = field(hash=False, repr=False)
    reference: str | None = None  # by which it was loaded
    loadable_as: str | None = None  # on the command line

    @cached_property
    def function(self) -> Callable[..., Any]:
        """A worker unpacks it only now, inside a task, where a failure can be reported."""
        if not isinstance(self.code, _Packed):
            return self.code
        with _unpacking:
            return _unpacked(self.code)

    def recorded_as(self, role: str) -> dict[str, str]:
        """What a plan's parameters say of it."""
        return {role: short(self.name), f"{role}_digest": self._digest}

    @cached_property
    def _digest(self) -> str:
        return self.code.digest if isinstance(self.code, _Packed) else digest_of(self.code, self.reference)

    def portable(self) -> Self:
        """As it is now, ready for any number of workers."""
        if isinstance(self.code, _Packed):
            return self
        try:
            pickled = snapshot.dumps(self.code)
        except pickle.PicklingError as error:
            if self.reference is None:
                raise _cannot_be_sent(self.name, error) from None
            pickled = None
        source = self.reference or reference_to(definition_of(self.code))
        bundle = bundle_of(source) if source else None
        return replace(self, code=_Packed(self.name, self._digest, _this_process(), bundle, pickled))

    def __reduce__(self) -> tuple[Any, ...]:
        return PlugIn, (self.name, self.portable().code, self.reference, self.loadable_as)


def registered(group: str) -> dict[str, str]:
    """What installed packages offer under a group of entry points: references by name."""
    return {point.name: f"{point.module}:{point.attr}" for point in entry_points(group=group)}


def find_plug_in(role: str, wanted: object, group: str, built_in: Iterable[str]) -> PlugIn:
    """Takes a function, `package.module:function`, `file.py:function`, or a name registered in the group."""
    if callable(wanted):
        return PlugIn(name_of(wanted), wanted, None, loadable_as(wanted))
    if not isinstance(wanted, str):
        raise InputError(f"{role}: {shown(wanted)} is neither a name nor a function; give one of those")
    reference = anchored(wanted) if ":" in wanted else registered(group).get(wanted)
    if reference is None:
        remedy = suggest(wanted, [*built_in, *registered(group)])
        raise InputError(f"unknown {role} {wanted!r}; {remedy} (your own is named file.py:function or module:function)")
    function = load_function(reference)
    if reference.startswith("__main__:"):  # which is another module in any other process
        return PlugIn(wanted, function, None, loadable_as(function))
    return PlugIn(wanted, function, reference, wanted)


@lru_cache(maxsize=1)  # not more: unpacking another may have changed the same modules
def _unpacked(packed: _Packed) -> Callable[..., Any]:
    elsewhere = packed.sender != _this_process()
    references = [packed.bundle.reference] if packed.bundle else []
    if packed.bundle and elsewhere:
        references = serve([packed.bundle])
    if packed.pickled is None:
        return load_function(references[0])
    try:
        return snapshot.loads(packed.pickled, with_variables=elsewhere)
    except Exception as error:
        raise _cannot_be_sent(packed.name, error) from None


def _this_process() -> tuple[str, int]:
    return platform.node(), os.getpid()


def _cannot_be_sent(name: str, error: Exception) -> InputError:
    remedy = "make that object inside the function or when its module is imported, or stay in one process with jobs=1"
    return InputError(f"plug-in {name}: it cannot be pickled for worker processes ({error}); {remedy}")
