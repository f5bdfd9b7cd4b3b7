"""Proposes changes to two sections: section plans or units that pass between them."""

import math
from typing import NamedTuple

from kwg.jit.compiler import inner
from kwg.jit.rng import below, uniform
from kwg.search.local_search.state import MOST_TRANSFERS, Floor, lacking_in, place_of
from kwg.search.problem import Problem

# How often each choice is made. Results change little within a factor of two of these.
UNIT_MOVE = 0.025
SPLIT_WHOLE, SPLIT_AGAIN = 0.25, 0.65  # only a part passes: of a forecast in one section, or in several
ANSWER, ANSWER_CROWDED, MATCH_WORK = 0.33, 0.7, 0.43  # a plan passes back; it is cut to the work that came
TO_ANY, TO_OWN = 0.1, 0.25


class Move(NamedTuple):
    """The plans that pass are in `floor.transfers`. A kind of -1 means that no unit passes that way."""

    a: int
    b: int
    kind_to_b: int
    kind_to_a: int


@inner
def propose(problem: Problem, floor: Floor, splitting: bool) -> Move:
    """A random move. It is void if a == b."""
    floor.status[0].transfers = 0
    process = below(floor.dice, len(problem.processes))
    a = _home(floor, process)
    place = place_of(floor, a, process)
    if place < 0:
        return Move(a, a, -1, -1)
    pieces = floor.plans[a, place].pieces
    if floor.members.shape[1] > 1 and uniform(floor.dice) < UNIT_MOVE:
        return _unit_move(problem, floor, a, process, pieces, splitting)

    b = _destination(problem, floor, process)
    if a == b:
        return Move(a, a, -1, -1)
    if splitting and uniform(floor.dice) < (SPLIT_WHOLE if floor.homes[process, 0] == 1 else SPLIT_AGAIN):
        pieces = _part(floor, pieces)
    _pass(floor, process, pieces)
    crowded = floor.sections[b].operations + lacking_in(problem, floor, b, process) > floor.sections[b].slots
    if floor.sections[b].processes and uniform(floor.dice) < (ANSWER_CROWDED if crowded else ANSWER):
        _pass_back(problem, floor, a, b, pieces * problem.processes[process].work, splitting)
    return Move(a, b, -1, -1)


@inner
def _home(floor: Floor, process: int) -> int:
    """One of the sections that make a process."""
    count = floor.homes[process, 0]
    if count == 0 or count == floor.homes.shape[1] - 1:
        return below(floor.dice, len(floor.crews))
    return int(floor.homes[process, 1 + below(floor.dice, count)])


@inner
def _any_operation(problem: Problem, floor: Floor, process: int) -> int:
    record = problem.processes[process]
    return int(problem.steps[record.first_step + below(floor.dice, record.steps)].operation if record.steps else -1)


@inner
def _destination(problem: Problem, floor: Floor, process: int) -> int:
    """Another section of the same process, one that has an operation of it, or any."""
    draw, operation = uniform(floor.dice), _any_operation(problem, floor, process)
    if draw < TO_ANY or operation < 0:
        section = below(floor.dice, len(floor.crews))
        if floor.sections[section].units:
            return section
        return _home(floor, below(floor.dice, len(problem.processes)))
    if draw < 1 - TO_OWN or floor.homes[process, 0] == 1:
        record = problem.operations[operation]
        process = problem.users[record.first_user + below(floor.dice, record.users)]
    return _home(floor, process)


@inner
def _part(floor: Floor, pieces: int) -> int:
    """Some of a plan's pieces, with small parts as likely as large ones on a log scale."""
    return min(pieces, 1 + int(pieces * math.exp(-4 * uniform(floor.dice))))


@inner
def _pass(floor: Floor, process: int, pieces: int) -> None:
    status = floor.status[0]
    for index in range(status.transfers):
        if floor.transfers[index].process == process:
            return
    if status.transfers < MOST_TRANSFERS:
        floor.transfers[status.transfers].process, floor.transfers[status.transfers].pieces = process, pieces
        status.transfers += 1


@inner
def _pass_back(problem: Problem, floor: Floor, a: int, b: int, work: int, splitting: bool) -> None:
    """Answers with the one of three plans of b that suits a best: whole, or as much as matches the work b gets."""
    chosen, least = 0, 2**62
    for _ in range(3):
        place = below(floor.dice, floor.sections[b].processes)
        lacking = lacking_in(problem, floor, a, floor.plans[b, place].process)
        if lacking < least and floor.plans[b, place].process != floor.transfers[0].process:
            chosen, least = place, lacking
    process, pieces = floor.plans[b, chosen].process, floor.plans[b, chosen].pieces
    if splitting and uniform(floor.dice) < MATCH_WORK:
        pieces = min(pieces, 1 + work // max(problem.processes[process].work, 1))
    _pass(floor, process, -pieces)


@inner
def _unit_move(problem: Problem, floor: Floor, a: int, process: int, pieces: int, splitting: bool) -> Move:
    """Within a variant, a unit changes section: alone, for one of another kind, or with work to take along."""
    b = floor.members[floor.sections[a].variant, below(floor.dice, floor.members.shape[1])]
    state, draw = floor.sections[a], uniform(floor.dice)
    if len(problem.kinds) > 1 and floor.sections[b].units and draw < 0.3:
        return Move(a, b, _any_kind(floor, a), _any_kind(floor, b))
    if state.units == 1:
        for place in range(state.processes):
            _pass(floor, floor.plans[a, place].process, floor.plans[a, place].pieces)
    elif draw < 0.85:
        share = 1 + state.work // state.units // max(problem.processes[process].work, 1)
        _pass(floor, process, min(pieces, share) if splitting and draw < 0.55 else pieces)
    return Move(a, b, _any_kind(floor, a), -1)


@inner
def _any_kind(floor: Floor, section: int) -> int:
    unit, kind = below(floor.dice, floor.sections[section].units), 0
    while unit >= floor.crews[section, kind]:
        unit -= floor.crews[section, kind]
        kind += 1
    return kind
