"""Whole-number arithmetic that Python code and kernels share."""

from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Whole = TypeVar("Whole", int, "NDArray[np.int64]")


def ceil_div(dividend: Whole, divisor: Whole) -> Whole:
    """The quotient rounded up. No float is involved, so it is exact at any size."""
    return -(-dividend // divisor)
