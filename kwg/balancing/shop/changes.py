"""The small changes to a shop's loading. Each is logged, so that a move can be undone."""

from kwg.balancing.shop.loading import (
    ShopLoading,
    changes_by,
    has_earlier_shares,
    has_set_up_times,
    may_split,
    share_of,
    time_on,
)
from kwg.jit.arrays import Ints
from kwg.jit.compiler import embedded, inner, no_literal

PASSED = -1  # the operation in the log of a unit that left a section; the quantity is then that section
CHARGED = -2  # likewise of a unit whose set-up time changed; the quantity is the time that it had
_EMPTY_LOG = no_literal(0)


@inner
def add(loading: ShopLoading, unit: int, operation: int, quantity: int) -> None:
    """Gives executions to a unit that can do them, whether it has room or not. A negative quantity takes them."""
    _log(loading, unit, operation, quantity)
    _change(loading, unit, operation, quantity)
    loading.unsettled[loading.units[unit].section, loading.units[unit].department] = True


@inner
def add_or_join(loading: ShopLoading, unit: int, operation: int, quantity: int) -> None:
    """Adds a new share. If the section has no room for a further split, a unit that has the operation gets it."""
    section = loading.units[unit].section
    first = loading.first[section, operation]
    add(loading, loading.shares[first].unit if first and not may_split(loading, section) else unit, operation, quantity)


@inner
def replace_shares(loading: ShopLoading, operations: Ints, units: Ints, answer: Ints) -> None:
    """Makes an answer for some operations and units of one section their loading."""
    for operation in operations:
        take_all(loading, loading.units[units[0]].section, operation)
    for o, operation in enumerate(operations):
        for j, unit in enumerate(units):
            if answer[o, j]:
                add_or_join(loading, unit, operation, answer[o, j])


@inner
def shift(loading: ShopLoading, operation: int, quantity: int, source: int, target: int) -> None:
    for side in range(2):
        add(loading, target if side else source, operation, quantity if side else -quantity)


@inner
def trade(loading: ShopLoading, share: int, quantity: int, x: int, back: int, returned: int) -> None:
    """Executions of a share pass to unit x. Unless `back` is 0, executions of that share of x pass back."""
    unit = loading.shares[share].unit
    for turn in range(2 if back else 1):
        given = loading.shares[back if turn else share]
        shift(loading, given.operation, returned if turn else quantity, given.unit, unit if turn else x)


@inner
def take_all(loading: ShopLoading, section: int, operation: int) -> None:
    while loading.first[section, operation]:
        share = loading.shares[loading.first[section, operation]]
        add(loading, share.unit, operation, -share.quantity)


@inner
def postpone(loading: ShopLoading, section: int, operation: int, quantity: int, work: int) -> None:
    """Lists executions that wait for a unit: by falling work, and then by the operation's number."""
    pending = loading.pending
    at = loading.status[0].pending
    if at == len(pending):
        raise IndexError("a move has overrun the list of pending executions")
    while at and (pending[at - 1].work, operation) < (work, pending[at - 1].operation):
        pending[at] = pending[at - 1]
        at -= 1
    pending[at].section = section
    pending[at].operation = operation
    pending[at].quantity = quantity
    pending[at].work = work
    loading.status[0].pending += 1


@inner
def pass_unit(loading: ShopLoading, unit: int, section: int) -> None:
    """Passes a unit that holds nothing to another section."""
    _log(loading, unit, PASSED, loading.units[unit].section)
    _change_section(loading, unit, section)
    loading.unsettled[section, loading.units[unit].department] = True


@inner
def charge(loading: ShopLoading, unit: int, time: int) -> None:
    """Gives a unit another set-up time. Only the first change in a move is logged, so the log has room for all."""
    holder = loading.units[unit]
    if time != holder.set_up:
        if holder.logged_in != loading.status[0].move:
            _log(loading, unit, CHARGED, holder.set_up)
            holder.logged_in = loading.status[0].move
        holder.load += time - holder.set_up
        holder.set_up = time
        loading.unsettled[holder.section, holder.department] = True


@inner
def may_go_on(loading: ShopLoading) -> bool:
    """Ends a loop that has no bound of its own in time to leave half of the log to placing, phase 1 and levelling."""
    return bool(2 * loading.status[0].logged < len(loading.log))


@inner
def require_room_in_log(loading: ShopLoading) -> None:
    """No exception gets through a pointer, so the caller of one has to call this again."""
    if loading.status[0].logged == len(loading.log):
        raise IndexError("a move has overrun the undo log")


@inner
def commit(loading: ShopLoading) -> None:
    loading.status[0].logged = 0
    loading.status[0].move += 1


@embedded
def undo_all(loading: ShopLoading) -> None:
    """Takes back all changes since the last commit, at which the set-up times must have been right."""
    undo(loading, _EMPTY_LOG)
    for at in range(loading.status[0].stale):
        loading.is_stale[loading.stale[at]] = False
    loading.status[0].stale = 0


@inner
def undo(loading: ShopLoading, logged: int) -> None:
    """Takes back changes until the log has this length again. Set-up times are then stale."""
    status = loading.status[0]
    while status.logged > logged:
        status.logged -= 1
        change = loading.log[status.logged]
        holder = loading.units[change.unit]
        if change.operation == PASSED:
            _change_section(loading, change.unit, change.quantity)
            continue
        if change.operation == CHARGED:
            holder.load += change.quantity - holder.set_up
            holder.set_up = change.quantity
            holder.logged_in = 0
            _make_stale(loading, holder.kind)
        else:
            _change(loading, change.unit, change.operation, -change.quantity)
        loading.unsettled[holder.section, holder.department] = False


@inner
def _log(loading: ShopLoading, unit: int, operation: int, quantity: int) -> None:
    require_room_in_log(loading)
    change = loading.log[loading.status[0].logged]
    change.unit = unit
    change.operation = operation
    change.quantity = quantity
    loading.status[0].logged += 1


@inner
def _change(loading: ShopLoading, unit: int, operation: int, quantity: int) -> None:
    if has_earlier_shares(loading):
        loading.status[0].changes += changes_by(loading, unit, operation, quantity)
    number = share_of(loading, unit, operation)
    arrival = 0
    if number == 0:
        number = _link(loading, unit, operation)
        arrival = 1
    share = loading.shares[number]
    share.quantity += quantity
    loading.units[unit].load += quantity * share.time
    if share.quantity == 0:
        _unlink(loading, number)
        arrival -= 1
    if arrival:
        _count_tools(loading, unit, operation, arrival)
        if has_set_up_times(loading):
            _count_share(loading, unit, arrival)


@inner
def _count_share(loading: ShopLoading, unit: int, arrival: int) -> None:
    """A variant's first or last share changes when all idle units get ready."""
    holder = loading.units[unit]
    _make_stale(loading, holder.kind)
    loading.variant_shares[holder.variant] += arrival
    if loading.variant_shares[holder.variant] == (arrival > 0):
        for kind in range(len(loading.stale)):
            _make_stale(loading, kind)


@inner
def _make_stale(loading: ShopLoading, kind: int) -> None:
    if not loading.is_stale[kind]:
        loading.is_stale[kind] = True
        loading.stale[loading.status[0].stale] = kind
        loading.status[0].stale += 1


@inner
def _link(loading: ShopLoading, unit: int, operation: int) -> int:
    """Makes a share of no executions at the head of its unit's list and its operation's, and returns its number."""
    holder = loading.units[unit]
    section = loading.sections[holder.section]
    number = section.first_free
    if number:
        section.first_free = loading.shares[number].next_on_unit
    else:
        section.used += 1
        number = holder.section * loading.status[0].room + section.used
    share = loading.shares[number]
    share.operation = operation
    share.unit = unit
    share.time = time_on(loading, unit, operation)
    share.next_on_unit = holder.first
    share.next_of_operation = loading.first[holder.section, operation]
    holder.first = loading.first[holder.section, operation] = number
    if share.next_of_operation:
        section.splits += 1
    else:
        loading.spare[holder.section, holder.department] -= loading.tools.of_operations[operation].own
    return int(number)


@inner
def _unlink(loading: ShopLoading, number: int) -> None:
    shares = loading.shares
    share = loading.shares[number]
    holder = loading.units[share.unit]
    before = holder.first
    if before == number:
        holder.first = share.next_on_unit
    else:
        while shares[before].next_on_unit != number:
            before = shares[before].next_on_unit
        shares[before].next_on_unit = share.next_on_unit
    before = int(loading.first[holder.section, share.operation])
    if before == number:
        loading.first[holder.section, share.operation] = share.next_of_operation
    else:
        while shares[before].next_of_operation != number:
            before = shares[before].next_of_operation
        shares[before].next_of_operation = share.next_of_operation
    section = loading.sections[holder.section]
    if loading.first[holder.section, share.operation]:
        section.splits -= 1
    else:
        loading.spare[holder.section, holder.department] += loading.tools.of_operations[share.operation].own
    share.next_on_unit = section.first_free
    section.first_free = number


@inner
def _count_tools(loading: ShopLoading, unit: int, operation: int, arrival: int) -> None:
    holder = loading.units[unit]
    tooling = loading.tools.of_operations[operation]
    slots = tooling.own
    for at in range(tooling.first, tooling.first + tooling.tools):
        tool = loading.tools.listed[at]
        slots += loading.tools.widths[tool] * (loading.uses[unit, tool] == (arrival < 0))
        loading.uses[unit, tool] += arrival
    before = max(0, holder.filled - holder.slots)
    holder.filled += arrival * slots
    holder.shares += arrival
    loading.sections[holder.section].overrun += max(0, holder.filled - holder.slots) - before


@inner
def _change_section(loading: ShopLoading, unit: int, section: int) -> None:
    members = loading.members
    passing = loading.units[unit]
    source = passing.section
    behind = 0
    loading.sections[source].units -= 1
    for at in range(loading.sections[source].units):
        behind |= members[source, at] == unit
        members[source, at] = members[source, at + behind]
    at = loading.sections[section].units
    while at and (loading.units[members[section, at - 1]].kind, members[section, at - 1]) > (passing.kind, unit):
        members[section, at] = members[section, at - 1]
        at -= 1
    members[section, at] = unit
    passing.section = section
    loading.sections[section].units += 1
    loading.spare[source, passing.department] -= passing.slots
    loading.spare[section, passing.department] += passing.slots
    for later in range(passing.department + 1, loading.starts.shape[1]):
        loading.starts[source, later] -= 1
        loading.starts[section, later] += 1
