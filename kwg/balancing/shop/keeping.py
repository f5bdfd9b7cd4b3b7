"""Follows one unit through its work, variant by variant, and decides which fixtures it keeps between two uses.

A fixture that is needed again claims its slots in all the variants since its last use, and is kept if they are free.
For equal tools no other choice keeps more (Cherniavskii and Goldengorin, 2022). A row is a variant in which the unit
works, and row 0 is what it has at hand before the first.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kwg.balancing.tools import Fixtures, Tools
from kwg.jit.arrays import Ints, Structs, struct_type
from kwg.jit.compiler import embedded, inner, kernel
from kwg.jit.records import by_reference

# operation: one whose own set-up it is, or else NONE. tool: its number among the tools, or NONE.
# worth: its time for each slot, with all that it brings.
FIXTURE = struct_type("operation tool width last_use", "worth")
CLAIM = struct_type("fixture since")  # since: the row of its last use
# Each unit that is followed adds a higher `stamp` to its rows, so nothing has to be cleared in between.
STATUS = struct_type("stamp kind slots row time claims")

KEPT = struct_type("fixture since until")  # the rows of two uses

NONE = -1


@by_reference
class Keeping(NamedTuple):
    tools: Tools
    fixtures: Structs
    needed: Ints  # the fixtures of one operation after another
    first_needed: Ints  # by operation, where they start in that list, and at last where the list ends
    times: Ints  # kinds of unit by fixtures
    at_hand: NDArray[np.bool_]  # likewise
    status: Structs  # just one
    free: Ints  # slots by row
    held: Ints  # rows by tools: the stamp, if it is on the unit
    claims: Structs  # of the row under way, the worthiest first; when it is finished, those that were granted


def new_keeping(tools: Tools, fixtures: Fixtures | None, variants: int) -> Keeping:
    fixtures = fixtures or Fixtures.of_times(np.zeros((0, 0), np.int64))
    rows = variants + 2 if fixtures.tools else 0
    needed = np.array([fixture for its in fixtures.needed for fixture in sorted(its)], np.int64)
    first_needed = np.cumsum([0, *map(len, fixtures.needed)], dtype=np.int64)
    return Keeping(
        tools=tools,
        fixtures=_described(tools, fixtures, needed, first_needed) if rows else np.zeros(0, FIXTURE),
        needed=needed,
        first_needed=first_needed,
        times=fixtures.times.T.copy(),
        at_hand=fixtures.at_hand.T.copy(),
        status=np.zeros(1, STATUS),
        free=np.zeros(rows, np.int64),
        held=np.zeros((rows, len(tools.widths)), np.int64),
        claims=np.zeros(len(fixtures.tools), CLAIM),
    )


def _described(tools: Tools, fixtures: Fixtures, needed: Ints, first_needed: Ints) -> Structs:
    described = np.zeros(len(fixtures.tools), FIXTURE)
    times = fixtures.times.max(axis=1)
    counted = fixtures.counted()
    described["operation"] = described["tool"] = NONE
    described["tool"][counted] = range(len(counted))
    described["width"] = [len(its) for its in fixtures.tools]
    described["worth"] = times / np.maximum(described["width"], 1)
    numbers = np.arange(len(tools.of_operations))
    shared = np.bincount(numbers.repeat(tools.of_operations["tools"]), tools.widths[tools.listed], len(numbers))
    operations = numbers.repeat(np.diff(first_needed))
    worths = np.bincount(operations, times[needed], len(numbers)) / np.maximum(tools.of_operations["own"] + shared, 1)
    is_own = described["width"][needed] == 0
    described["operation"][needed[is_own]] = operations[is_own]
    described["worth"][needed[is_own]] = worths[operations[is_own]]
    return described


@embedded
def fixtures_of(keeping: Keeping, operation: int) -> Ints:
    return keeping.needed[keeping.first_needed[operation] : keeping.first_needed[operation + 1]]


@kernel
def list_kept(keeping: Keeping, kind: int, slots: int, operations: Ints, ends: Ints, kept: Structs) -> int:
    """Follows a unit whose rows end at these places among the operations. Returns how many it has listed as kept."""
    start_unit(keeping, kind, slots)
    count = 0
    for row in range(1, len(ends)):
        start_row(keeping)
        for operation in operations[ends[row - 1] : ends[row]]:
            need(keeping, operation)
        finish_row(keeping)
        for claim in keeping.claims[: keeping.status[0].claims]:
            kept[count].fixture = claim.fixture
            kept[count].since = claim.since
            kept[count].until = row
            count += 1
    return count


@inner
def start_unit(keeping: Keeping, kind: int, slots: int) -> None:
    status = keeping.status[0]
    status.stamp += len(keeping.free)
    status.kind = kind
    status.slots = slots
    status.row = 0


@inner
def start_row(keeping: Keeping) -> None:
    status = keeping.status[0]
    status.row += 1
    status.time = 0
    status.claims = 0
    keeping.free[status.row] = status.slots


@inner
def need(keeping: Keeping, operation: int) -> None:
    """Adds an operation to the row under way."""
    status = keeping.status[0]
    _put_on(keeping, status.row, operation)
    for number in fixtures_of(keeping, operation):
        since = keeping.fixtures[number].last_use - status.stamp
        keeping.fixtures[number].last_use = status.stamp + status.row
        if since <= 0:
            since = 0 if keeping.at_hand[status.kind, number] else NONE
        if since < status.row - 1:
            status.time += keeping.times[status.kind, number]
            if since != NONE and keeping.free[status.row - 1] >= keeping.fixtures[number].width:
                _list_claim(keeping, number, since)


@inner
def finish_row(keeping: Keeping) -> int:
    """Grants the claims that there is room for, and returns the row's set-up time."""
    status = keeping.status[0]
    granted = 0
    for at in range(status.claims):
        claim = keeping.claims[at]
        if _has_room(keeping, claim.fixture, claim.since):
            for row in range(claim.since + 1, status.row):
                _keep(keeping, row, claim.fixture)
            status.time -= keeping.times[status.kind, claim.fixture]
            keeping.claims[granted] = claim
            granted += 1
    status.claims = granted
    return int(status.time)


@inner
def _list_claim(keeping: Keeping, fixture: int, since: int) -> None:
    """Of equally worthy claims the shorter goes first."""
    claims = keeping.claims
    at = keeping.status[0].claims
    rank = keeping.fixtures[fixture].worth, since
    while at and (keeping.fixtures[claims[at - 1].fixture].worth, claims[at - 1].since) < rank:
        claims[at] = claims[at - 1]
        at -= 1
    claims[at].fixture = fixture
    claims[at].since = since
    keeping.status[0].claims += 1


@inner
def _has_room(keeping: Keeping, fixture: int, since: int) -> bool:
    """An operation's own set-up can stay only with all its tools."""
    operation = keeping.fixtures[fixture].operation
    for row in range(keeping.status[0].row - 1, since, -1):
        if operation == NONE:
            slots = _lacking(keeping, row, keeping.fixtures[fixture].tool)
        else:
            tooling = keeping.tools.of_operations[operation]
            slots = tooling.own
            for at in range(tooling.first, tooling.first + tooling.tools):
                slots += _lacking(keeping, row, keeping.tools.listed[at])
        if slots > max(0, keeping.free[row]):
            return False
    return True


@inner
def _keep(keeping: Keeping, row: int, fixture: int) -> None:
    if keeping.fixtures[fixture].operation == NONE:
        _hold(keeping, row, keeping.fixtures[fixture].tool)
    else:
        _put_on(keeping, row, keeping.fixtures[fixture].operation)


@inner
def _put_on(keeping: Keeping, row: int, operation: int) -> None:
    tooling = keeping.tools.of_operations[operation]
    keeping.free[row] -= tooling.own
    for at in range(tooling.first, tooling.first + tooling.tools):
        _hold(keeping, row, keeping.tools.listed[at])


@inner
def _hold(keeping: Keeping, row: int, tool: int) -> None:
    keeping.free[row] -= _lacking(keeping, row, tool)
    keeping.held[row, tool] = keeping.status[0].stamp


@inner
def _lacking(keeping: Keeping, row: int, tool: int) -> int:
    """Counts the slots that a tool would take in a row, which are none if it is there."""
    return int(keeping.tools.widths[tool] * (keeping.held[row, tool] != keeping.status[0].stamp))
