"""Lets compiled code take a NamedTuple by reference, and call its methods.

Numba passes a tuple by value, as seven numbers for each array in it. For the search's state that makes every call so
large that it has to be inlined, and the inlined code is slow to compile. A reference is one pointer.
"""

import hashlib
import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

import numba
from numba import types
from numba.core import cgutils
from numba.extending import (
    NativeValue,
    intrinsic,
    lower_getattr_generic,
    models,
    overload,
    overload_method,
    register_model,
    typeof_impl,
    unbox,
)

from kwg.jit.internals import INNER_OPTIONS, type_attributes

RecordClass = TypeVar("RecordClass", bound=type)

_methods: set[str] = set()  # the names that compiled code can call


def by_reference(record_class: RecordClass) -> RecordClass:
    """Marks a NamedTuple that Python makes and that kernels only read. They may change the arrays in it.

    A method is compiled when compiled code calls it, so a kernel compiles only the methods of the class that it gets.
    Methods of the same name must have the same parameters in all classes.
    """

    def type_of(record: tuple[object, ...], _context: object) -> _Reference:
        return _Reference(types.NamedTuple([numba.typeof(value) for value in record], record_class))

    typeof_impl.register(record_class)(type_of)
    for name, member in vars(record_class).items():
        if inspect.isfunction(member) and not name.startswith("_") and name not in _methods:
            _methods.add(name)
            _allow_method(member)
    return record_class


def address_of(record: object) -> Any:
    """Returns the address of a record, for a call through a pointer. Uncompiled code passes the record itself."""
    return record


class _Reference(types.Type):  # type: ignore[misc]
    """Numba's type for a pointer to a record."""

    def __init__(self, members: Any) -> None:
        self.members = members
        # Machine code is linked by names that are made from this one, so it has to tell all members' types apart.
        digest = hashlib.sha256(members.name.encode()).hexdigest()[:12]
        super().__init__(f"{members.instance_class.__name__}_{digest}")

    @property
    def key(self) -> object:
        """Numba hashes this very often, and a text remembers its hash."""
        return self.members.instance_class, self.members.name


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.members).get_value_type().as_pointer())


def _unbox(reference: _Reference, record: object, context: Any) -> Any:
    """Puts the record on the stack, where it stays until the kernel returns."""
    members = context.unbox(reference.members, record)
    pointer = cgutils.alloca_once_value(context.builder, members.value)
    return NativeValue(pointer, is_error=members.is_error, cleanup=members.cleanup)


def _type_of_field(reference: _Reference, name: str) -> object | None:
    fields = reference.members.fields
    return reference.members[fields.index(name)] if name in fields else None


def _load_field(_context: object, builder: Any, reference: _Reference, pointer: object, name: str) -> object:
    field = builder.load(cgutils.gep_inbounds(builder, pointer, 0, reference.members.fields.index(name)))
    field.set_metadata("invariant.load", builder.module.add_metadata([]))  # LLVM may then keep it in a register
    return field


def _allow_method(method: Callable[..., Any]) -> None:
    name = method.__name__

    @wraps(method)  # Numba reads the parameters here
    def method_of(reference: _Reference, *_arguments: object) -> Callable[..., Any] | None:
        return getattr(reference.members.instance_class, name, None)

    overload_method(_Reference, name, jit_options=INNER_OPTIONS, strict=False)(method_of)


def _as_address(_context: object, reference: _Reference) -> tuple[object, Callable[..., Any]]:
    def cast(context: Any, builder: Any, _signature: object, arguments: list[object]) -> object:
        return builder.bitcast(arguments[0], context.get_value_type(types.voidptr))

    return types.voidptr(reference), cast


unbox(_Reference)(_unbox)
type_attributes(_Reference, _type_of_field)
lower_getattr_generic(_Reference)(_load_field)
_address_of = intrinsic(_as_address)
overload(address_of, inline="always", strict=False)(lambda record: lambda record: _address_of(record))
