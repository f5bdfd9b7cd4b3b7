"""The three things that kernels do with addresses, which Numba does not offer to kernels that cannot allocate."""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba import int64, types
from numba.np.arrayobj import populate_array

intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = numba.extending.intrinsic
_ADDRESS = types.CPointer(int64)


@intrinsic
def address_of(_: Any, memory: Any) -> Any:
    """Where an int64 array starts."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_array(memory)(context, builder, arguments[0]).data

    return _ADDRESS(memory), generate


@intrinsic
def view(_: Any, address: Any, start: Any, size: Any) -> Any:
    """address[start : start + size], as an array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.return_type)(context, builder)
        item, data = context.get_constant(types.intp, 8), builder.gep(arguments[0], [arguments[1]])
        populate_array(array, data=data, shape=[arguments[2]], strides=[item], itemsize=item, meminfo=None)
        return array._getvalue()

    return int64[::1](_ADDRESS, int64, int64), generate


@intrinsic
def call(_: Any, function: Any, address: Any) -> Any:
    """Calls `int64 function(int64 *address)`, with the function given as an integer."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.IntType(64), [arguments[1].type])
        return builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), [arguments[1]])

    return int64(int64, _ADDRESS), generate
