"""A balancer as a plug-in, to copy. It turns LPT-split round: first it cuts operations, and then it deals them out."""

import numba
import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]


def cut_first(times: Ints, quantities: Ints, slots: Ints) -> Ints:
    """From each operation's time and quantity and each unit's slots, to the executions by operation and unit."""
    work, parts = times * quantities, np.ones(len(times), np.int64)
    spare = np.minimum(slots, len(times)).sum() - len(times)
    for _ in range(spare):  # each spare slot allows one more part, of the operation whose parts are longest
        parts[np.argmax(work / parts)] += 1

    answer = np.zeros((len(times), len(slots)), np.int64)
    loads, free = np.zeros(len(slots), np.int64), slots.copy()
    for _ in range(len(times)):  # as LPT does: the longest parts first, each to the least loaded unit that has room
        operation = np.argmax(work / parts)
        work[operation] = -1
        for part in range(parts[operation]):
            unit = -1
            for other in range(len(slots)):
                if (free[other] or answer[operation, other]) and (unit < 0 or loads[other] < loads[unit]):
                    unit = other
            executions = (quantities[operation] + part) // parts[operation]
            if executions:
                free[unit] -= answer[operation, unit] == 0
                answer[operation, unit] += executions
                loads[unit] += executions * times[operation]
    return answer


# The same under Numba, which a search calls and verifies without Python.
compiled = numba.njit(cut_first)
