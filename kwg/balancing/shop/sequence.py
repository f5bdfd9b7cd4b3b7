"""The set-up times in a loading, which follow from what each unit does in one variant after another."""

from kwg.balancing.shop.changes import charge
from kwg.balancing.shop.keeping import NONE, finish_row, fixtures_of, need, start_row, start_unit
from kwg.balancing.shop.loading import ShopLoading, free_slots, has_set_up_times, share_of
from kwg.jit.compiler import embedded, inner, no_literal

FARTHEST = 12  # variants that an estimate looks back or ahead; little is kept for longer
EARLIER, LATER = no_literal(-1), no_literal(1)
_ANY, _UNUSED, _USED_ONCE = no_literal(-1), no_literal(0), no_literal(1)
_NO_TIME = no_literal(0)
_NO_UNIT = -1


@embedded
def update_set_ups(loading: ShopLoading) -> None:
    """Brings the set-up times, and so the loads, up to date with the shares."""
    if loading.status[0].stale:
        _follow_stale_units(loading)


@inner
def _follow_stale_units(loading: ShopLoading) -> None:
    for at in range(loading.status[0].stale):
        _follow(loading, loading.stale[at])
        loading.is_stale[loading.stale[at]] = False
    loading.status[0].stale = 0


@inner
def _follow(loading: ShopLoading, kind: int) -> None:
    """A unit gets ready in the variant before its work if it idles there. Variants with no work do not count."""
    start_unit(loading.keeping, kind, loading.units[loading.in_variants[kind, 0]].slots)
    idle = _NO_UNIT
    for variant, unit in enumerate(loading.in_variants[kind]):
        if loading.variant_shares[variant] == 0:
            charge(loading, unit, _NO_TIME)
            continue
        time = _set_up_time(loading, unit)
        if idle != _NO_UNIT:
            charge(loading, idle, time)
            time = 0
        idle = unit
        if loading.units[unit].shares:
            charge(loading, unit, time)
            idle = _NO_UNIT
    if idle != _NO_UNIT:
        charge(loading, idle, _NO_TIME)


@embedded
def _set_up_time(loading: ShopLoading, unit: int) -> int:
    number = loading.units[unit].first
    if number == 0:
        return 0
    start_row(loading.keeping)
    while number:
        need(loading.keeping, loading.shares[number].operation)
        number = loading.shares[number].next_on_unit
    return finish_row(loading.keeping)


@inner
def set_up_alone(loading: ShopLoading, unit: int, operation: int) -> int:
    """Estimates a unit's set-up time if it did only this operation. For a lone section all estimates are exact."""
    return _time_with_uses(loading, unit, operation, _ANY, EARLIER) if has_set_up_times(loading) else 0


@inner
def set_up_here(loading: ShopLoading, unit: int, operation: int) -> int:
    """Estimates the set-up time that an operation would add to a unit's load."""
    return _time_with_uses(loading, unit, operation, _UNUSED, EARLIER) if has_set_up_times(loading) else 0


@inner
def set_up_added(loading: ShopLoading, unit: int, operation: int) -> int:
    """Estimates what it would add over all variants. That is less where the unit needs the same fixtures later."""
    return _time_with_uses(loading, unit, operation, _UNUSED, LATER) if has_set_up_times(loading) else 0


@inner
def set_up_freed(loading: ShopLoading, unit: int, operation: int) -> int:
    """Estimates what a unit would save over all variants by giving an operation up."""
    return _time_with_uses(loading, unit, operation, _USED_ONCE, LATER) if has_set_up_times(loading) else 0


@inner
def _time_with_uses(loading: ShopLoading, unit: int, operation: int, uses: int, up_to: int) -> int:
    """Adds up those fixtures of an operation that have so many uses on a unit, and that it does not have anyway."""
    time = 0
    for fixture in fixtures_of(loading.keeping, operation):
        if uses in (_ANY, _uses_of(loading, unit, fixture)) and not (
            can_keep(loading, unit, fixture, EARLIER) or (up_to == LATER and can_keep(loading, unit, fixture, LATER))
        ):
            time += loading.keeping.times[loading.units[unit].kind, fixture]
    return time


@inner
def can_keep(loading: ShopLoading, unit: int, fixture: int, direction: int) -> bool:
    """Guesses whether a unit uses a fixture EARLIER or LATER, and has a slot for it in between."""
    kind = loading.units[unit].kind
    variant = loading.units[unit].variant
    for _ in range(FARTHEST):
        variant += direction
        if not 0 <= variant < len(loading.variant_shares):
            return bool(variant < 0 and loading.keeping.at_hand[kind, fixture])
        there = loading.in_variants[kind, variant]
        if _uses_of(loading, there, fixture):
            return True
        if free_slots(loading, there) <= 0:
            break
    return False


@inner
def _uses_of(loading: ShopLoading, unit: int, fixture: int) -> int:
    """Counts a unit's operations that need a fixture."""
    described = loading.keeping.fixtures[fixture]
    if described.tool == NONE:
        return int(share_of(loading, unit, described.operation) != 0)
    return int(loading.uses[unit, described.tool])
