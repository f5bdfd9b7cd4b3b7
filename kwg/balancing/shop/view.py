"""What a balancer that is called by pointer sees of a shop's section in a search, as a workspace shows a plain one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kwg.balancing.shop.loading import ShopLoading, members_of
from kwg.balancing.workspace import BALANCED
from kwg.jit.arrays import Ints, Structs, struct_type
from kwg.jit.compiler import inner
from kwg.jit.records import by_reference

# The exponent is that of the power mean which the search minimises just now. The others count a plug-in's calls.
STATUS = struct_type("section exponent answered unanswered")


@by_reference
class SectionView(NamedTuple):
    """The balancer reads the section from the loading, and writes the units' loads. Only ours change the loading."""

    loading: ShopLoading
    status: Structs  # just one
    loads: Ints  # by a unit's place in the section
    times: Ints  # by operation, before any factor
    factors: Ints  # operations by kinds of unit
    one: int  # the factor 1
    tools: Ints  # of one operation after another
    first_tool: Ints  # by operation, where its tools start in that list, and at last where the list ends
    tool_count: int  # more than the number of any tool


def new_view(
    loading: ShopLoading, times: Ints, factors: Ints, one: int, tools: Sequence[frozenset[int]]
) -> SectionView:
    listed = np.array([tool for needed in tools for tool in needed], np.int64)
    return SectionView(
        loading=loading,
        status=np.zeros(1, STATUS),
        loads=np.zeros(loading.members.shape[1], np.int64),
        times=times.copy(),
        factors=np.require(factors, requirements=["C", "W"]),
        one=one,
        tools=listed,
        first_tool=np.cumsum([0, *map(len, tools)], dtype=np.int64),
        tool_count=int(listed.max(initial=0)) + 1,
    )


@inner
def show_loads(view: SectionView) -> int:
    """Writes the loads that the section has in the loading, and returns BALANCED."""
    for at, unit in enumerate(members_of(view.loading, view.status[0].section)):
        view.loads[at] = view.loading.units[unit].load
    return BALANCED
