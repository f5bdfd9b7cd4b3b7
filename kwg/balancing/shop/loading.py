"""A shop's loading: the shares that units have of operations, and the tools that these take.

One loading can hold many sections, as a search needs. changes.py has all that alters one.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kwg.balancing.shop.earlier import NO_EARLIER_SHARES, EarlierShares, change_between, earlier_quantity
from kwg.balancing.shop.keeping import Keeping
from kwg.balancing.tools import Tools
from kwg.jit.arrays import Ints, Structs, struct_type
from kwg.jit.compiler import embedded, inner
from kwg.jit.records import by_reference

# filled: slots. first: of its shares. placed: the load so far in phase 1. set_up: the part of its load that is no
# work. logged_in: the last move that has its earlier set-up time in the log.
UNIT = struct_type("kind department slots section variant load set_up logged_in filled shares first placed")
# overrun: tools beyond slots. splits: shares beyond each operation's first. Its `used` shares are held, or else free.
SECTION = struct_type("units overrun splits used first_free")
# Zo(o,j). A share is in two lists, its unit's and its operation's, which end with the number 0.
SHARE = struct_type("operation unit quantity time next_on_unit next_of_operation")
CHANGE = struct_type("unit operation quantity")
PENDING = struct_type("section operation quantity work")  # executions that wait for a unit
# room: the shares of each section. paced: whether any operation is faster on one unit than on another.
# move: counts the commits and undos. stale: how many kinds are listed as such. changes: from the earlier shares.
STATUS = struct_type("logged pending room most_splits paced move stale changes")

UNABLE = -1  # the time on a unit that cannot do the operation

# Entries for each share that a section has room for. A routing has no more operations than that.
MOST_ROUTINGS = 8  # that one move passes
PENDING_PER_SHARE = 2 * MOST_ROUTINGS + 2  # those on both sides, and the shares of two units
LOG_PER_SHARE = 2 * (PENDING_PER_SHARE + 14)  # half for what a move may leave undone; see `may_go_on`


class Departments(NamedTuple):
    """No work can pass between departments, so each is looked at alone. Kinds of unit are numbered in their order."""

    of_operations: Ints
    of_kinds: Ints


class Room(NamedTuple):
    """The most that one section can come to have."""

    units: int
    operations: int
    splits: int


@by_reference
class ShopLoading(NamedTuple):
    times: Ints  # of one execution, operations by kinds of unit
    tools: Tools
    department_of: Ints  # by operation
    status: Structs  # just one
    sections: Structs
    members: Ints  # by section, its units in the order of their kinds
    starts: Ints  # by section, where each department starts among its members, and where the last ends
    spare: Ints  # sections by departments: the slots that are left if each operation has its own tools just once
    unsettled: NDArray[np.bool_]  # sections by departments: whether it has changed since it was levelled
    units: Structs
    uses: NDArray[np.int32]  # units by tools: how many of its operations need it
    first: NDArray[np.int32]  # sections by operations: the first share
    shares: Structs
    pending: Structs
    log: Structs
    # Where set-ups take time, each unit of the plant is a kind of its own. sequence.py has what is done with these.
    keeping: Keeping
    in_variants: Ints  # kinds by variants: the unit
    variant_shares: Ints  # how many each variant has
    stale: Ints  # the kinds whose set-up times have to be worked out again
    is_stale: NDArray[np.bool_]  # by kind
    earlier: EarlierShares = NO_EARLIER_SHARES


def empty_loading(
    times: Ints, slots: Ints, keeping: Keeping, departments: Departments, unit_counts: Ints, room: Room
) -> ShopLoading:
    """Makes a loading with no shares. `slots` are by kind, and `unit_counts` by variant, section and kind."""
    variants, _, kinds = unit_counts.shape
    unit_counts = unit_counts.reshape(-1, kinds)
    count = len(unit_counts)
    tools = keeping.tools
    sections = np.zeros(count, SECTION)
    units = np.zeros(unit_counts.sum(), UNIT)
    sections["units"] = unit_counts.sum(axis=1)
    units["section"], units["kind"] = np.divmod(np.arange(unit_counts.size).repeat(unit_counts.ravel()), kinds)
    units["variant"] = units["section"] // (count // variants)
    in_variants = np.zeros((kinds, variants), np.int64)
    in_variants[units["kind"], units["variant"]] = np.arange(len(units))
    units["slots"] = slots[units["kind"]]
    units["department"] = departments.of_kinds[units["kind"]]
    starts = np.zeros((count, departments.of_kinds[-1] + 2), np.int64)
    np.add.at(starts, (units["section"], units["department"] + 1), 1)
    spare = np.zeros((count, starts.shape[1] - 1), np.int64)
    np.add.at(spare, (units["section"], units["department"]), units["slots"])
    shares = room.operations + room.splits + 1  # a trade that may split once can do so twice
    paced = ((times != times.max(axis=1, keepdims=True)) & (times != UNABLE)).any()
    return ShopLoading(
        times=times,
        tools=tools,
        department_of=departments.of_operations,
        status=np.array([(0, 0, shares, room.splits, paced, 1, 0, 0)], STATUS),
        sections=sections,
        members=(sections["units"].cumsum() - sections["units"])[:, None] + np.arange(room.units),
        starts=starts.cumsum(axis=1),
        spare=spare,
        unsettled=np.ones(spare.shape, np.bool_),
        units=units,
        uses=np.zeros((len(units), len(tools.widths)), np.int32),
        first=np.zeros((count, len(times)), np.int32),
        shares=np.zeros(1 + count * shares, SHARE),
        pending=np.zeros(PENDING_PER_SHARE * shares, PENDING),
        log=np.zeros(LOG_PER_SHARE * shares + 2 * len(units), CHANGE),
        keeping=keeping,
        in_variants=in_variants,
        variant_shares=np.zeros(variants, np.int64),
        stale=np.zeros(kinds, np.int64),
        is_stale=np.zeros(kinds, np.bool_),
    )


@embedded
def has_set_up_times(loading: ShopLoading) -> bool:
    return len(loading.keeping.fixtures) > 0


@embedded
def has_earlier_shares(loading: ShopLoading) -> bool:
    return len(loading.earlier.shares) > 0


@embedded
def members_of(loading: ShopLoading, section: int) -> Ints:
    return loading.members[section, : loading.sections[section].units]


@embedded
def members_in(loading: ShopLoading, section: int, department: int) -> Ints:
    return loading.members[section, loading.starts[section, department] : loading.starts[section, department + 1]]


@inner
def time_on(loading: ShopLoading, unit: int, operation: int) -> int:
    return int(loading.times[operation, loading.units[unit].kind])


@inner
def busiest(loading: ShopLoading, section: int) -> int:
    top = 0
    load = -1
    for unit in members_of(loading, section):
        if loading.units[unit].load > load:
            top = unit
            load = loading.units[unit].load
    return top


@inner
def share_of(loading: ShopLoading, unit: int, operation: int) -> int:
    """Returns the number of a unit's share of an operation, or 0 if it has none."""
    share = int(loading.first[loading.units[unit].section, operation])
    while share and loading.shares[share].unit != unit:
        share = loading.shares[share].next_of_operation
    return share


@inner
def changes_by(loading: ShopLoading, unit: int, operation: int, added: int) -> int:
    """Counts the changes from the earlier shares that further executions on a unit would add, or else take back."""
    earlier = earlier_quantity(loading.earlier, operation, loading.units[unit].variant, loading.units[unit].kind)
    quantity = loading.shares[share_of(loading, unit, operation)].quantity
    return change_between(earlier, quantity + added) - change_between(earlier, quantity)


@inner
def is_split(loading: ShopLoading, section: int, operation: int) -> bool:
    return bool(loading.shares[loading.first[section, operation]].next_of_operation)


@inner
def quantity_in(loading: ShopLoading, section: int, operation: int) -> int:
    quantity = 0
    share = int(loading.first[section, operation])
    while share:
        quantity = quantity + loading.shares[share].quantity
        share = loading.shares[share].next_of_operation
    return quantity


@inner
def slots_with_uses(loading: ShopLoading, unit: int, operation: int, uses: int) -> int:
    """Counts the slots of those tools of an operation that have so many uses on a unit.

    With 0 uses, those are the slots that the operation would add there. With 1, they are those that it would free.
    """
    tooling = loading.tools.of_operations[operation]
    slots = tooling.own
    for at in range(tooling.first, tooling.first + tooling.tools):
        tool = loading.tools.listed[at]
        slots += loading.tools.widths[tool] * (loading.uses[unit, tool] == uses)
    return int(slots)


@inner
def filled_in(loading: ShopLoading, section: int) -> int:
    """Counts the filled slots of all units of a section."""
    filled = 0
    for unit in members_of(loading, section):
        filled += loading.units[unit].filled
    return filled


@inner
def free_slots(loading: ShopLoading, unit: int) -> int:
    """Counts a unit's free slots. They are negative if it overruns."""
    return int(loading.units[unit].slots - loading.units[unit].filled)


@inner
def has_room(loading: ShopLoading, unit: int, operation: int) -> bool:
    """Tells whether a unit has room for the tools of an operation that it does not hold."""
    tooling = loading.tools.of_operations[operation]
    free = max(0, free_slots(loading, unit)) - tooling.own
    at = tooling.first
    while free >= 0 and at < tooling.first + tooling.tools:
        tool = loading.tools.listed[at]
        at = at + 1
        free -= loading.tools.widths[tool] * (loading.uses[unit, tool] == 0)
    return bool(free >= 0)


@inner
def may_split(loading: ShopLoading, section: int) -> bool:
    return bool(loading.sections[section].splits < loading.status[0].most_splits)
