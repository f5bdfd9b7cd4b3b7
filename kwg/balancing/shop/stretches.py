"""Where set-ups take time, work best changes unit in a stretch of variants at once, so that it is set up only once."""

from kwg.balancing.shop.changes import add, may_go_on, postpone, shift
from kwg.balancing.shop.loading import UNABLE, ShopLoading, members_of, time_on
from kwg.balancing.shop.set_ups import any_other_unit, any_share, make_room
from kwg.jit.compiler import inner
from kwg.jit.rng import Rng, below, uniform

ALL_WORK = 0.25  # of these changes pass all that two units do; the others one operation
BACK = 0.7  # of those pass another operation back
ONWARDS = 0.7  # a stretch goes on into later variants; the same for earlier ones
FARTHEST = 6  # variants in either direction, since each has to be levelled again

_ALL, _NONE = -1, -2  # in place of an operation


@inner
def exchange_in_stretch(loading: ShopLoading, section: int, rng: Rng) -> bool:
    """Two units trade work in a stretch round a section, wherever they stand together. False if none is drawn."""
    members = members_of(loading, section)
    ours = members[below(rng, len(members))]
    number = any_share(loading, ours, rng)
    given = loading.shares[number].operation
    theirs = any_other_unit(loading, ours, given, rng) if number else -1
    if theirs < 0:
        return False
    back = any_share(loading, theirs, rng) if uniform(rng) < BACK else 0
    taken = loading.shares[back].operation if back else _NONE
    variant = loading.units[ours].variant
    first = max(0, variant - FARTHEST) if uniform(rng) < ONWARDS else variant
    last = min(len(loading.variant_shares) - 1, variant + FARTHEST) if uniform(rng) < ONWARDS else variant
    if uniform(rng) < ALL_WORK:
        given = taken = _ALL
    for variant in range(first, last + 1):
        one = loading.in_variants[loading.units[ours].kind, variant]
        other = loading.in_variants[loading.units[theirs].kind, variant]
        if loading.units[one].section == loading.units[other].section and may_go_on(loading):
            _exchange(loading, one, given, other, taken)
    return True


@inner
def _exchange(loading: ShopLoading, one: int, given: int, other: int, taken: int) -> None:
    """What the first unit gives waits until the other has given its part, since both may have the same operation."""
    logged = loading.status[0].logged
    loading.status[0].pending = 0
    for turn in range(2):
        giver, operation, taker = (other, taken, one) if turn else (one, given, other)
        number = loading.units[giver].first
        while number:
            share = loading.shares[number]
            number = share.next_on_unit
            if operation in (_ALL, share.operation) and time_on(loading, taker, share.operation) != UNABLE:
                if turn:
                    shift(loading, share.operation, share.quantity, other, one)
                else:
                    postpone(loading, loading.units[one].section, share.operation, share.quantity, share.quantity)
                    add(loading, one, share.operation, -share.quantity)
    for waiting in loading.pending[: loading.status[0].pending]:
        add(loading, other, waiting.operation, waiting.quantity)
    if loading.status[0].logged > logged:
        make_room(loading, other, given)
        make_room(loading, one, taken)
