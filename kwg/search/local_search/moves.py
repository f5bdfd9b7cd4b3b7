"""Proposes moves: section plans or units that pass between two sections.

To add a move, write a function that lists what passes with `transfer` and returns a Move, and give it a share in
`propose`. acceptance.py makes, judges and undoes any Move. section_swap.py shows a move of another form.
"""

import math
from typing import NamedTuple

from kwg.jit.compiler import inner
from kwg.jit.rng import below, uniform
from kwg.search.local_search.state import (
    MOST_SECTIONS_OF,
    MOST_TRANSFERS,
    UNREACHED,
    SearchState,
    lacking_in,
    plan_index,
    section_count,
)
from kwg.search.problem import Problem

# How often each choice is made. Results change little within a factor of two of these.
UNIT_MOVE = 0.025  # of all moves; rare, since a whole unit upsets the balance of both sections
FIRST_SPLIT = 0.25  # only a part of an unsplit forecast passes; rarer than below, as it doubles set-ups
FURTHER_SPLIT = 0.65  # only a part of a split forecast passes, which levels loads and often adds no set-up
EXCHANGE = 0.33  # a plan passes back, so that the loads change less
EXCHANGE_CROWDED = 0.7  # the same where the destination would overrun, and needs the room
MATCH_WORK = 0.43  # the plan that passes back is cut to the work that came, so that the loads stay
TO_ANY = 0.1  # the destination is any section, so that every state can be reached
TO_OWN = 0.25  # it makes the same process already; the other destinations share an operation with it

# A unit move draws once, and takes the first of these that the draw lies below. Above them the unit goes alone.
FOR_OTHER_KIND = 0.3  # a unit comes back, so that only the slots change
WITH_ITS_SHARE = 0.55  # it takes along one unit's share of the work, which keeps both mean loads
WITH_A_PLAN = 0.85  # it takes along a whole plan, which frees the slots that its section loses

PART_RANGE = 4  # a part is e ** -4, or 2%, of a plan up to all of it: fine enough to level, and coarse enough to matter
EXCHANGE_CANDIDATES = 3  # looking at a few plans finds one that fits, at far less cost than looking at all
NO_UNIT = -1


class Move(NamedTuple):
    """Between sections a and b; void if they are the same. The plans that pass are in `state.transfers`."""

    a: int
    b: int
    kind_to_b: int  # of the unit that passes that way, or NO_UNIT
    kind_to_a: int


@inner
def propose(problem: Problem, state: SearchState, splitting: bool) -> Move:
    """A random move that starts from a random section plan."""
    state.status[0].transfers = 0
    process = below(state.rng, len(problem.processes))
    a = section_of(state, process)
    index = plan_index(state, a, process)
    if index < 0:
        return Move(a, a, NO_UNIT, NO_UNIT)
    pieces = state.plans[a, index].pieces
    if state.variant_sections.shape[1] > 1 and uniform(state.rng) < UNIT_MOVE:
        return unit_move(problem, state, a, process, pieces, splitting)
    return _plan_move(problem, state, a, process, pieces, splitting)


@inner
def _plan_move(problem: Problem, state: SearchState, a: int, process: int, pieces: int, splitting: bool) -> Move:
    """A plan, or part of it, passes to another section, and one may pass back."""
    b = destination(problem, state, process)
    if a == b:
        return Move(a, a, NO_UNIT, NO_UNIT)
    pieces = whole_or_part(state, process, pieces, splitting)
    transfer(state, process, pieces)
    crowded = state.sections[b].operations + lacking_in(problem, state, b, process) > state.sections[b].slots
    if state.sections[b].processes and uniform(state.rng) < (EXCHANGE_CROWDED if crowded else EXCHANGE):
        transfer_back(problem, state, a, b, pieces * problem.processes[process].work, splitting)
    return Move(a, b, NO_UNIT, NO_UNIT)


@inner
def unit_move(problem: Problem, state: SearchState, a: int, process: int, pieces: int, splitting: bool) -> Move:
    """Within a variant, a unit changes section: alone, for one of another kind, or with work to take along."""
    b = state.variant_sections[state.sections[a].variant, below(state.rng, state.variant_sections.shape[1])]
    summary, draw = state.sections[a], uniform(state.rng)
    if len(problem.kinds) > 1 and state.sections[b].units and draw < FOR_OTHER_KIND:
        return Move(a, b, _any_kind(state, a), _any_kind(state, b))
    if summary.units == 1:
        for index in range(summary.processes):
            transfer(state, state.plans[a, index].process, state.plans[a, index].pieces)
    elif draw < WITH_A_PLAN:
        share = 1 + summary.work // summary.units // max(problem.processes[process].work, 1)
        transfer(state, process, min(pieces, share) if splitting and draw < WITH_ITS_SHARE else pieces)
    return Move(a, b, _any_kind(state, a), NO_UNIT)


@inner
def transfer(state: SearchState, process: int, pieces: int) -> None:
    """Lists pieces to pass from a to b, or back if negative. A process is listed once at most."""
    status = state.status[0]
    for index in range(status.transfers):
        if state.transfers[index].process == process:
            return
    if status.transfers < MOST_TRANSFERS:
        state.transfers[status.transfers].process, state.transfers[status.transfers].pieces = process, pieces
        status.transfers += 1


@inner
def transfer_back(problem: Problem, state: SearchState, a: int, b: int, work: int, splitting: bool) -> None:
    """Of a few plans of b, the one that suits a best: whole, or as much as matches the work that b gets."""
    chosen, least = 0, UNREACHED
    for _ in range(EXCHANGE_CANDIDATES):
        index = below(state.rng, state.sections[b].processes)
        lacking = lacking_in(problem, state, a, state.plans[b, index].process)
        if lacking < least and state.plans[b, index].process != state.transfers[0].process:
            chosen, least = index, lacking
    process, pieces = state.plans[b, chosen].process, state.plans[b, chosen].pieces
    if splitting and uniform(state.rng) < MATCH_WORK:
        pieces = min(pieces, 1 + work // max(problem.processes[process].work, 1))
    transfer(state, process, -pieces)


@inner
def destination(problem: Problem, state: SearchState, process: int) -> int:
    """Another section of the same process, one that has an operation of it, or any."""
    draw, operation = uniform(state.rng), _any_operation(problem, state, process)
    if draw < TO_ANY or operation < 0:
        section = below(state.rng, section_count(state))
        if state.sections[section].units:
            return section
        return section_of(state, below(state.rng, len(problem.processes)))
    if draw < 1 - TO_OWN or state.sections_of[process, 0] == 1:
        needed = problem.operations[operation]
        process = problem.needed_by[needed.first_process + below(state.rng, needed.processes)]
    return section_of(state, process)


@inner
def section_of(state: SearchState, process: int) -> int:
    """One of the sections that make a process, or any section if its list may be incomplete."""
    count = state.sections_of[process, 0]
    if count == 0 or count == MOST_SECTIONS_OF:
        return below(state.rng, section_count(state))
    return int(state.sections_of[process, 1 + below(state.rng, count)])


@inner
def _any_operation(problem: Problem, state: SearchState, process: int) -> int:
    """Or -1 if the routing is empty."""
    first, steps = problem.processes[process].first_step, problem.processes[process].steps
    return int(problem.steps[first + below(state.rng, steps)].operation if steps else -1)


@inner
def _any_kind(state: SearchState, section: int) -> int:
    """That of a random unit of the section."""
    unit, kind = below(state.rng, state.sections[section].units), 0
    while unit >= state.unit_counts[section, kind]:
        unit -= state.unit_counts[section, kind]
        kind += 1
    return kind


@inner
def whole_or_part(state: SearchState, process: int, pieces: int, splitting: bool) -> int:
    """All of a plan's pieces or some, with small parts as likely as large ones on a log scale."""
    if splitting and uniform(state.rng) < (FIRST_SPLIT if state.sections_of[process, 0] == 1 else FURTHER_SPLIT):
        return min(pieces, 1 + int(pieces * math.exp(-PART_RANGE * uniform(state.rng))))
    return pieces
