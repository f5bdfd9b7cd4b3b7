"""The kinds of array that kernels take."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Structs = NDArray[Any]  # a structured array; kernels reach an element's fields as attributes


def struct_type(integers: str, floats: str = "") -> np.dtype[Any]:
    """From the names of its fields, with spaces between them."""
    fields = [(name, "i8") for name in integers.split()] + [(name, "f8") for name in floats.split()]
    return np.dtype(fields, align=True)
