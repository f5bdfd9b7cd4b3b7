"""Tools in classes: those that the very same operations need come and go together."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain

import numpy as np

from kwg.balancing.shop.loading import TOOLING, Tools


def sharing(needed: Sequence[frozenset[int]]) -> list[tuple[list[int], int]]:
    """Sorts tools into classes. Returns for each class the operations that need it, and how many tools it has."""
    needed_by: dict[int, list[int]] = {}
    for operation, tools in enumerate(needed):
        for tool in tools:
            needed_by.setdefault(tool, []).append(operation)
    return [(list(operations), width) for operations, width in sorted(Counter(map(tuple, needed_by.values())).items())]


def tools_from(needed: Sequence[frozenset[int]]) -> Tools:
    of_operations = np.zeros(len(needed), TOOLING)
    widths = list[int]()
    shared: list[list[int]] = [[] for _ in needed]
    for operations, width in sharing(needed):
        if len(operations) == 1:
            of_operations["own"][operations[0]] = width
        else:
            for operation in operations:
                shared[operation].append(len(widths))
            widths.append(width)
    of_operations["tools"] = [len(tools) for tools in shared]
    of_operations["first"] = of_operations["tools"].cumsum() - of_operations["tools"]
    return Tools(of_operations, np.array([*chain.from_iterable(shared)], np.int64), np.array(widths, np.int64))
