"""Proposes changes to two sections: section plans or units that pass between them."""

import math
from typing import NamedTuple

from kwg.jit.compiler import inner
from kwg.jit.rng import below, uniform
from kwg.search.local_search.state import MOST_TRANSFERS, SearchState, lacking_in, place_of
from kwg.search.problem import Problem

# How often each choice is made. Results change little within a factor of two of these.
UNIT_MOVE = 0.025
SPLIT_WHOLE, SPLIT_AGAIN = 0.25, 0.65  # only a part passes: of a forecast in one section, or in several
ANSWER, ANSWER_CROWDED, MATCH_WORK = 0.33, 0.7, 0.43  # a plan passes back; it is cut to the work that came
TO_ANY, TO_OWN = 0.1, 0.25


class Move(NamedTuple):
    """The plans that pass are in `state.transfers`. A kind of -1 means that no unit passes that way."""

    a: int
    b: int
    kind_to_b: int
    kind_to_a: int


@inner
def propose(problem: Problem, state: SearchState, splitting: bool) -> Move:
    """A random move. It is void if a == b."""
    state.status[0].transfers = 0
    process = below(state.rng, len(problem.processes))
    a = _section_of(state, process)
    place = place_of(state, a, process)
    if place < 0:
        return Move(a, a, -1, -1)
    pieces = state.plans[a, place].pieces
    if state.members.shape[1] > 1 and uniform(state.rng) < UNIT_MOVE:
        return _unit_move(problem, state, a, process, pieces, splitting)

    b = _destination(problem, state, process)
    if a == b:
        return Move(a, a, -1, -1)
    if splitting and uniform(state.rng) < (SPLIT_WHOLE if state.sections_of[process, 0] == 1 else SPLIT_AGAIN):
        pieces = _part(state, pieces)
    _pass(state, process, pieces)
    crowded = state.sections[b].operations + lacking_in(problem, state, b, process) > state.sections[b].slots
    if state.sections[b].processes and uniform(state.rng) < (ANSWER_CROWDED if crowded else ANSWER):
        _pass_back(problem, state, a, b, pieces * problem.processes[process].work, splitting)
    return Move(a, b, -1, -1)


@inner
def _section_of(state: SearchState, process: int) -> int:
    """One of the sections that make a process."""
    count = state.sections_of[process, 0]
    if count == 0 or count == state.sections_of.shape[1] - 1:
        return below(state.rng, len(state.unit_counts))
    return int(state.sections_of[process, 1 + below(state.rng, count)])


@inner
def _any_operation(problem: Problem, state: SearchState, process: int) -> int:
    record = problem.processes[process]
    return int(problem.steps[record.first_step + below(state.rng, record.steps)].operation if record.steps else -1)


@inner
def _destination(problem: Problem, state: SearchState, process: int) -> int:
    """Another section of the same process, one that has an operation of it, or any."""
    draw, operation = uniform(state.rng), _any_operation(problem, state, process)
    if draw < TO_ANY or operation < 0:
        section = below(state.rng, len(state.unit_counts))
        if state.sections[section].units:
            return section
        return _section_of(state, below(state.rng, len(problem.processes)))
    if draw < 1 - TO_OWN or state.sections_of[process, 0] == 1:
        record = problem.operations[operation]
        process = problem.users[record.first_user + below(state.rng, record.users)]
    return _section_of(state, process)


@inner
def _part(state: SearchState, pieces: int) -> int:
    """Some of a plan's pieces, with small parts as likely as large ones on a log scale."""
    return min(pieces, 1 + int(pieces * math.exp(-4 * uniform(state.rng))))


@inner
def _pass(state: SearchState, process: int, pieces: int) -> None:
    status = state.status[0]
    for index in range(status.transfers):
        if state.transfers[index].process == process:
            return
    if status.transfers < MOST_TRANSFERS:
        state.transfers[status.transfers].process, state.transfers[status.transfers].pieces = process, pieces
        status.transfers += 1


@inner
def _pass_back(problem: Problem, state: SearchState, a: int, b: int, work: int, splitting: bool) -> None:
    """Answers with the one of three plans of b that suits a best: whole, or as much as matches the work b gets."""
    chosen, least = 0, 2**62
    for _ in range(3):
        place = below(state.rng, state.sections[b].processes)
        lacking = lacking_in(problem, state, a, state.plans[b, place].process)
        if lacking < least and state.plans[b, place].process != state.transfers[0].process:
            chosen, least = place, lacking
    process, pieces = state.plans[b, chosen].process, state.plans[b, chosen].pieces
    if splitting and uniform(state.rng) < MATCH_WORK:
        pieces = min(pieces, 1 + work // max(problem.processes[process].work, 1))
    _pass(state, process, -pieces)


@inner
def _unit_move(problem: Problem, state: SearchState, a: int, process: int, pieces: int, splitting: bool) -> Move:
    """Within a variant, a unit changes section: alone, for one of another kind, or with work to take along."""
    b = state.members[state.sections[a].variant, below(state.rng, state.members.shape[1])]
    summary, draw = state.sections[a], uniform(state.rng)
    if len(problem.kinds) > 1 and state.sections[b].units and draw < 0.3:
        return Move(a, b, _any_kind(state, a), _any_kind(state, b))
    if summary.units == 1:
        for place in range(summary.processes):
            _pass(state, state.plans[a, place].process, state.plans[a, place].pieces)
    elif draw < 0.85:
        share = 1 + summary.work // summary.units // max(problem.processes[process].work, 1)
        _pass(state, process, min(pieces, share) if splitting and draw < 0.55 else pieces)
    return Move(a, b, _any_kind(state, a), -1)


@inner
def _any_kind(state: SearchState, section: int) -> int:
    unit, kind = below(state.rng, state.sections[section].units), 0
    while unit >= state.unit_counts[section, kind]:
        unit -= state.unit_counts[section, kind]
        kind += 1
    return kind
