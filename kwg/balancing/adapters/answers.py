"""The rules that a plug-in's answer has to keep in any section, as compiled code."""

from typing import Any

import numpy as np

from kwg.jit.arrays import Ints
from kwg.jit.users import allocating

LARGEST = 2.0**62  # above any quantity, and safely turned into an int64


@allocating
def deals_out(answer: Any, quantities: Ints, units: int) -> bool:
    """Tells whether an answer has the right shape, and deals out exactly these quantities in whole executions."""
    rows, columns = answer.shape
    if rows != len(quantities) or columns != units or isinstance(answer[0, 0], bool):
        return False
    for operation in range(rows):
        left = quantities[operation]
        for unit in range(units):
            value = answer[operation, unit]
            if value != 0:
                quantity = np.int64(value) if 0 < value < LARGEST else 0
                if quantity != value or quantity > left:
                    return False
                left -= quantity
        if left:
            return False
    return True
