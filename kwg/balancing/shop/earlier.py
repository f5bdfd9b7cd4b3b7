"""The shares of an earlier plan, where a loading is to stay close to them, and how changes to them are counted."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from kwg.jit.arrays import Ints, Structs, struct_type
from kwg.jit.compiler import inner, shared
from kwg.jit.records import by_reference

EARLIER_SHARE = struct_type("operation variant kind quantity")

# Changes are counted in whole numbers, so that their running sum is exact.
WHOLE_CHANGE = 1000  # a share that is dropped or added
LEAST_CHANGE = 200  # one that only has another quantity, since even that has to be told to the shop floor


@by_reference
class EarlierShares(NamedTuple):
    """Each unit is a kind of its own."""

    shares: Structs  # sorted by operation; none, unless the plant is planned again
    firsts: Ints  # by operation, where its shares start, and at last where all end
    price: float  # of a change of 1, in ticks


def earlier_shares(shares: Iterable[tuple[int, int, int, int]], operations: int, price: float) -> EarlierShares:
    listed = np.array(sorted(shares), EARLIER_SHARE)
    return EarlierShares(listed, np.searchsorted(listed["operation"], np.arange(operations + 1)), price)


NO_EARLIER_SHARES = earlier_shares((), 0, 0.0)


@shared
def change_between(earlier: int, quantity: int) -> int:
    """Counts the change from one quantity of a share to another. It grows with the part that comes or goes."""
    if quantity == earlier:
        return 0
    return LEAST_CHANGE + int((WHOLE_CHANGE - LEAST_CHANGE) * (abs(quantity - earlier) / max(quantity, earlier)))


@inner
def earlier_quantity(earlier: EarlierShares, operation: int, variant: int, kind: int) -> int:
    for share in earlier.shares[earlier.firsts[operation] : earlier.firsts[operation + 1]]:
        if share.variant == variant and share.kind == kind:
            return int(share.quantity)
    return 0
