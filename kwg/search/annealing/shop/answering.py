"""The kernels that Python needs in order to answer for a balancer, where set-ups take time."""

import numpy as np
from numpy.typing import NDArray

from kwg.balancing.shop.changes import replace_shares
from kwg.balancing.shop.loading import ShopLoading, members_of
from kwg.balancing.shop.sequence import EARLIER, can_keep
from kwg.jit.arrays import Ints
from kwg.jit.compiler import kernel


@kernel
def write_at_hand(loading: ShopLoading, section: int, at_hand: NDArray[np.bool_]) -> None:
    """Writes, by fixture and kind, what the units of a section could have kept from earlier variants."""
    for unit in members_of(loading, section):
        for fixture in range(len(at_hand)):
            at_hand[fixture, loading.units[unit].kind] = can_keep(loading, unit, fixture, EARLIER)


@kernel
def take_answer(loading: ShopLoading, section: int, answer: Ints, operations: Ints) -> None:
    replace_shares(loading, operations, members_of(loading, section), answer)
