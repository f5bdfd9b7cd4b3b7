"""The loop over moves in a shop."""

import math

from kwg.jit.compiler import inner, kernel
from kwg.jit.rng import tolerance, uniform
from kwg.search.local_search.cooling import Cooling, start_stage
from kwg.search.local_search.moves import NO_UNIT, Move
from kwg.search.local_search.section_swap import SECTION_SWAP, try_section_swap
from kwg.search.local_search.shop.acceptance import try_shop_move
from kwg.search.local_search.shop.moves import propose_in_shop
from kwg.search.local_search.shop.state import ShopState, keep_loading
from kwg.search.local_search.state import SearchState, Snapshot, is_full, is_new_best, keep, section_count
from kwg.search.problem import Problem


@kernel
def anneal_shop(
    problem: Problem, state: SearchState, shop: ShopState, best: Snapshot, cooling: Cooling, splitting: bool, end: int
) -> None:
    """Carries on the cooling until `status.moves` reaches `end`.

    A stale section is evaluated as a move that may cost anything, so that all that a move inlines is compiled once.
    """
    status, stale = state.status[0], 0
    while not status.stopped:
        if stale:
            stale -= 1
            shop.loading.unsettled[stale] = True
            move, allowed = Move(stale, stale, NO_UNIT, NO_UNIT), math.inf
        elif status.moves >= status.next_stage:
            stale = section_count(state) if start_stage(problem, state, cooling) else 0
            continue
        else:
            _keep_if_best(state, shop, best)
            if status.moves >= end:
                break
            status.moves += 1
            if state.variant_sections.shape[1] > 1 and uniform(state.rng) < SECTION_SWAP:
                try_section_swap(problem, state, status.temperature)
                continue
            move, allowed = propose_in_shop(problem, state, splitting), tolerance(state.rng, status.temperature)
        if move.a == move.b or not (is_full(state, move.a) or is_full(state, move.b)):
            try_shop_move(problem, state, shop, move, allowed)


@inner
def _keep_if_best(state: SearchState, shop: ShopState, best: Snapshot) -> None:
    if is_new_best(state):
        for section in range(len(best.sections)):
            if state.sections[section].changed:
                keep(state, best, section)
                keep_loading(shop, section)
