"""Proposes moves in a shop: those of a plain plant, and a change of set-up within one section."""

from kwg.jit.compiler import inner
from kwg.jit.rng import below, uniform
from kwg.search.local_search.moves import (
    EXCHANGE,
    EXCHANGE_CROWDED,
    NO_UNIT,
    UNIT_MOVE,
    Move,
    destination,
    section_of,
    transfer,
    transfer_back,
    unit_move,
    whole_or_part,
)
from kwg.search.local_search.state import SearchState, plan_index
from kwg.search.problem import Problem

SET_UP_MOVE = 0.2  # of all moves; no balancer deals the section out anew, so these have to find its better set-ups


@inner
def propose_in_shop(problem: Problem, state: SearchState, splitting: bool) -> Move:
    """A move from a section to itself changes its set-up."""
    state.status[0].transfers = 0
    process = below(state.rng, len(problem.processes))
    a = section_of(state, process)
    index = plan_index(state, a, process)
    if index < 0 or uniform(state.rng) < SET_UP_MOVE:
        return Move(a, a, NO_UNIT, NO_UNIT)
    pieces = state.plans[a, index].pieces
    if state.variant_sections.shape[1] > 1 and uniform(state.rng) < UNIT_MOVE:
        return unit_move(problem, state, a, process, pieces, splitting)
    b = destination(problem, state, process)
    if b == a:  # as it mostly is where each process has operations of its own
        b = section_of(state, below(state.rng, len(problem.processes)))
    if b != a:
        pieces = whole_or_part(state, process, pieces, splitting)
        transfer(state, process, pieces)
        exchange = EXCHANGE if plan_index(state, b, process) >= 0 else EXCHANGE_CROWDED
        if state.sections[b].processes and uniform(state.rng) < exchange:
            transfer_back(problem, state, a, b, pieces * problem.processes[process].work, splitting)
    return Move(a, b, NO_UNIT, NO_UNIT)
