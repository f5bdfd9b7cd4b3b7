"""What a search state has besides in a shop: every section's loading, now and in the best state so far."""

from typing import NamedTuple

import numpy as np

from kwg.balancing.shop.loading import SHARE, UNABLE, Room, ShopLoading, empty_loading, filled_in, members_of
from kwg.jit.arrays import Ints, Structs, struct_type
from kwg.jit.compiler import inner
from kwg.search.local_search.state import SearchState
from kwg.search.problem import SECTION_SHARE, Problem

# How a changed section is balanced: by levelling from where it stands, anew by the paper's phases, or through Python.
LEVELLING, LPT, LPT_SPLIT, CALLBACK = range(4)
SPLITS_PER_UNIT = 2  # at most, in a section; one is enough to level it
FORESEEN = struct_type("slots", "load")


class ShopState(NamedTuple):
    loading: ShopLoading
    method: int
    fastest: Ints  # by operation, its least time
    changes: Structs  # by department, of a move that is being screened
    best_members: Ints  # as in the loading, and up to date for the sections of the best state
    best_shares: Structs


def empty_shop_state(problem: Problem, state: SearchState, method: int) -> ShopState:
    assert problem.shop
    counts = state.unit_counts
    times = np.where(problem.shop.factors > 0, problem.operations["grain"][:, None] * problem.shop.factors, UNABLE)
    room = Room(problem.section_units + 1, state.demands.shape[1], SPLITS_PER_UNIT * problem.section_units)
    loading = empty_loading(
        times, problem.kinds["slots"], problem.shop.tool_arrays, problem.shop.departments, counts, room
    )
    fastest = np.where(times == UNABLE, times.max(), times).min(axis=1)
    return ShopState(
        loading,
        method,
        fastest,
        np.zeros(loading.spare.shape[1], FORESEEN),
        loading.members.copy(),
        np.zeros(len(loading.shares), SHARE),
    )


def section_shares(loading: ShopLoading, members: Ints, shares: Structs, sections: Structs) -> Structs:
    """With sections numbered as `units_and_plans` has them."""
    held = np.flatnonzero(shares["quantity"])
    place = np.zeros(len(loading.units), np.int64)
    for its_members, count in zip(members, sections["units"].tolist(), strict=False):
        place[its_members[:count]] = np.arange(count)
    numbers = np.argsort(np.argsort(sections["variant"][: len(members)], kind="stable"))
    found = np.zeros(len(held), SECTION_SHARE)
    found["section"], found["unit"] = numbers[(held - 1) // loading.status["room"][0]], place[shares["unit"][held]]
    found[["operation", "grains"]] = shares[["operation", "quantity"]][held]
    return found


@inner
def keep_loading(shop: ShopState, section: int) -> None:
    first = 1 + section * shop.loading.status[0].room
    for number in range(first, first + shop.loading.sections[section].used):
        shop.best_shares[number] = shop.loading.shares[number]
    for at, unit in enumerate(members_of(shop.loading, section)):
        shop.best_members[section, at] = unit


@inner
def count_slots(state: SearchState, loading: ShopLoading, section: int) -> None:
    """Sets the summary's `operations` to the slots that are filled, or to as many above its slots as it overruns."""
    summary, overrun = state.sections[section], loading.sections[section].overrun
    summary.operations = summary.slots + overrun if overrun else filled_in(loading, section)
