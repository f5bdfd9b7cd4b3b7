"""Proposes a random move: section plans or units that pass between two sections, or a change of set-up in one."""

import math

from kwg.jit.compiler import embedded, inner
from kwg.jit.rng import below, uniform
from kwg.search.annealing.evaluator import SectionEvaluator
from kwg.search.annealing.lateness import pieces_for_an_order
from kwg.search.annealing.move import (
    NO_UNIT,
    Move,
    change_of_set_up,
    list_transfer,
    move_of_plans,
    move_of_units,
    no_move,
)
from kwg.search.annealing.state import MOST_SECTIONS_OF, UNREACHED, SearchState, lacking_in, plan_index
from kwg.search.forms.problem import Problem, has_dates

# The chance of each choice. Results change little within a factor of two of these.
SET_UP_MOVE = 0.2  # where sections carry their loadings: no balancer deals them out anew, so moves have to find set-ups
UNIT_MOVE = 0.15  # times the units for each process: where processes are few, their units are what there is to choose
FEWEST_UNIT_MOVES = 0.025  # rare, since a whole unit upsets the balance of both sections
MOST_UNIT_MOVES = 0.3
FIRST_SPLIT = 0.25  # only a part of an unsplit forecast passes; rarer than below, as it doubles set-ups
FURTHER_SPLIT = 0.65  # only a part of a split forecast passes, which levels loads and often adds no set-up
EXCHANGE = 0.33  # a plan passes back, so that the loads change less
EXCHANGE_CROWDED = 0.7  # the same where the target may overrun, and needs the room
MATCH_WORK = 0.43  # the plan that passes back is cut to the work that came, so that the loads stay
FOR_AN_ORDER = 0.45  # where orders have dates, just so many pieces pass that one is complete, or no longer begun
TO_ANY = 0.1  # the target is any section, so that every state can be reached
TO_OWN = 0.25  # the target makes the same process already; the other targets have one of its operations

# Where set-ups take time:
TIMED_FIRST_SPLIT = 0.4
TIMED_TO_ANY = 0.3  # since a variant that lacks the operations may have them at hand
TO_NEXT = 0.25  # the target lies in the variant before or after, where units can keep their set-ups
MORE_TARGETS = 3  # are drawn while the target lacks operations of the process, and the one that lacks fewest is taken
TIMED_EXCHANGE = 0.5  # in place of EXCHANGE_CROWDED
ALL_THAT_SHARE = 0.3  # all plans pass that need one operation, since only that saves its set-up
ALL_BACK = 0.3  # and all pass back that need another
MOST_SHARING = 50  # processes of that operation that are looked for

# A unit move draws once, and takes the first of these that the draw lies below. Above them the unit goes alone.
FOR_OTHER_KIND = 0.3  # a unit comes back, so that only the slots change
WITH_ITS_WORK = 0.55  # it takes along one unit's part of the work, which keeps both mean loads
WITH_A_PLAN = 0.85  # it takes along a whole plan, which frees the slots that its section loses

PART_RANGE = 4  # a part is e ** -4, or 2%, of a plan up to all of it: fine enough to level, and coarse enough to matter
EXCHANGE_CANDIDATES = 3  # looking at a few plans finds one that fits, at far less cost than looking at all


@embedded
def propose(evaluator: SectionEvaluator, problem: Problem, state: SearchState, splitting: bool) -> Move:
    """Draws a section plan, and a move that starts from it."""
    state.status[0].transfers = 0
    process = below(state.rng, len(problem.processes))
    source = _section_of(state, process)
    index = plan_index(state, source, process)
    if index < 0:
        return no_move()
    if evaluator.carries_loadings and uniform(state.rng) < SET_UP_MOVE:
        return change_of_set_up(source)
    unit_move = min(MOST_UNIT_MOVES, UNIT_MOVE * problem.units / len(problem.processes))
    if state.variant_sections.shape[1] > 1 and uniform(state.rng) < max(FEWEST_UNIT_MOVES, unit_move):
        return _unit_move(problem, state, source, index, splitting)
    return _plan_move(evaluator, problem, state, source, index, splitting)


@embedded
def _plan_move(
    evaluator: SectionEvaluator, problem: Problem, state: SearchState, source: int, index: int, splitting: bool
) -> Move:
    """A plan, or part of it, passes to another section, and one may pass back."""
    plan = state.plans[source, index]
    if evaluator.keeps_order:
        target = _timed_target_for(problem, state, plan.process, source)
    else:
        target = _target_for(problem, state, plan.process, TO_ANY)
    if target == source and evaluator.carries_loadings:  # as it mostly is where each process has its own operations
        target = _section_of(state, below(state.rng, len(problem.processes)))
    if target == source:
        return change_of_set_up(source) if evaluator.carries_loadings else no_move()
    if evaluator.keeps_order and uniform(state.rng) < ALL_THAT_SHARE:
        _list_all_that_share(problem, state, plan.process, source, target)
        if state.sections[target].processes and uniform(state.rng) < ALL_BACK:
            other = state.plans[target, below(state.rng, state.sections[target].processes)].process
            _list_all_that_share(problem, state, other, target, source)
        return move_of_plans(source, target) if state.status[0].transfers else no_move()
    first_split = TIMED_FIRST_SPLIT if evaluator.keeps_order else FIRST_SPLIT
    pieces = _whole_or_part(state, plan.process, plan.pieces, first_split) if splitting else plan.pieces
    if splitting and has_dates(problem) and uniform(state.rng) < FOR_AN_ORDER:
        pieces = _up_to_an_order(problem, state, plan.process, plan.pieces, source, target)
    list_transfer(state, plan.process, pieces, source, target)
    crowded = TIMED_EXCHANGE if evaluator.keeps_order else EXCHANGE_CROWDED
    exchange = crowded if evaluator.may_lack_room(problem, state, target, plan.process) else EXCHANGE
    if state.sections[target].processes and uniform(state.rng) < exchange:
        _list_transfer_back(problem, state, splitting)
    return move_of_plans(source, target)


@inner
def _timed_target_for(problem: Problem, state: SearchState, process: int, source: int) -> int:
    """Draws a few sections, and returns the one that needs the fewest set-ups, or the source if all are that."""
    target = source
    least = UNREACHED
    for _ in range(1 + MORE_TARGETS):
        if uniform(state.rng) < TO_NEXT:
            section = _next_to(state, source)
        else:
            section = _target_for(problem, state, process, TIMED_TO_ANY)
        lacking = UNREACHED if section == source else lacking_in(problem, state, section, process)
        if lacking < least:
            target = section
            least = lacking
        if least == 0:
            break
    return target


@inner
def _next_to(state: SearchState, section: int) -> int:
    """Draws a section of the variant before or after, or returns the same if there is no such variant."""
    variant = state.sections[section].variant + 2 * below(state.rng, 2) - 1
    if not 0 <= variant < len(state.variants):
        return section
    return int(state.variant_sections[variant, below(state.rng, state.variant_sections.shape[1])])


@inner
def _list_all_that_share(problem: Problem, state: SearchState, process: int, source: int, target: int) -> None:
    """Draws an operation of a process, and lists the whole of every plan in the source that needs it."""
    routing = problem.processes[process]
    if routing.steps == 0:
        return
    operation = problem.operations[problem.steps[routing.first_step + below(state.rng, routing.steps)].operation]
    for at in range(operation.first_process, operation.first_process + min(operation.processes, MOST_SHARING)):
        index = plan_index(state, source, problem.needed_by[at])
        if index >= 0:
            list_transfer(state, problem.needed_by[at], state.plans[source, index].pieces, source, target)


@inner
def _unit_move(problem: Problem, state: SearchState, source: int, index: int, splitting: bool) -> Move:
    """Within a variant, a unit changes section: alone, for one of another kind, or with work to take along."""
    summary = state.sections[source]
    target = state.variant_sections[summary.variant, below(state.rng, state.variant_sections.shape[1])]
    draw = uniform(state.rng)
    kind = _any_kind(state, source)
    kind_back = NO_UNIT
    if len(problem.kinds) > 1 and state.sections[target].units and draw < FOR_OTHER_KIND:
        kind_back = _any_kind(state, target)
    elif summary.units == 1:
        for plan in state.plans[source, : summary.processes]:
            list_transfer(state, plan.process, plan.pieces, source, target)
    elif draw < WITH_A_PLAN:
        plan = state.plans[source, index]
        pieces = plan.pieces
        if splitting and draw < WITH_ITS_WORK:
            pieces = min(pieces, _pieces_for(problem, plan.process, summary.work // summary.units))
        list_transfer(state, plan.process, pieces, source, target)
    return no_move() if target == source else move_of_units(source, target, kind, kind_back)


@inner
def _list_transfer_back(problem: Problem, state: SearchState, splitting: bool) -> None:
    """Of a few plans of the target, the one that suits the source best passes back, whole or cut to equal work."""
    there = state.transfers[0]
    chosen = 0
    least = UNREACHED
    for _ in range(EXCHANGE_CANDIDATES):
        index = below(state.rng, state.sections[there.target].processes)
        process = state.plans[there.target, index].process
        lacking = lacking_in(problem, state, there.source, process)
        if lacking < least and process != there.process:
            chosen = index
            least = lacking
    plan = state.plans[there.target, chosen]
    pieces = plan.pieces
    if splitting and uniform(state.rng) < MATCH_WORK:
        pieces = min(pieces, _pieces_for(problem, plan.process, there.pieces * problem.processes[there.process].work))
    if splitting and has_dates(problem) and uniform(state.rng) < FOR_AN_ORDER:
        pieces = _up_to_an_order(problem, state, plan.process, plan.pieces, there.target, there.source)
    list_transfer(state, plan.process, pieces, there.target, there.source)


@inner
def _up_to_an_order(problem: Problem, state: SearchState, process: int, pieces: int, source: int, target: int) -> int:
    """Returns as many of a plan's pieces as make a variant between two sections end with an order's last, or all."""
    giving = state.sections[source].variant
    taking = state.sections[target].variant
    variant = min(giving, taking) + below(state.rng, abs(giving - taking))
    return min(pieces, pieces_for_an_order(problem, state, process, variant, taking < giving) or pieces)


@inner
def _pieces_for(problem: Problem, process: int, work: int) -> int:
    """Returns the fewest pieces that make more than so much work."""
    return int(1 + work // max(problem.processes[process].work, 1))


@inner
def _target_for(problem: Problem, state: SearchState, process: int, to_any: float) -> int:
    """Draws another section of the same process, one that has an operation of it, or any."""
    draw = uniform(state.rng)
    routing = problem.processes[process]
    step = routing.first_step + below(state.rng, routing.steps) if routing.steps else -1
    if draw < to_any or step < 0:
        section = below(state.rng, len(state.sections))
        if state.sections[section].units:
            return section
        process = below(state.rng, len(problem.processes))
    elif draw < 1 - TO_OWN or state.sections_of[process, 0] == 1:
        operation = problem.operations[problem.steps[step].operation]
        process = problem.needed_by[operation.first_process + below(state.rng, operation.processes)]
    return _section_of(state, process)


@inner
def _section_of(state: SearchState, process: int) -> int:
    """Draws one of the sections that make a process, or any section if its list may be incomplete."""
    count = state.sections_of[process, 0]
    if count == 0 or count == MOST_SECTIONS_OF:
        return below(state.rng, len(state.sections))
    return int(state.sections_of[process, 1 + below(state.rng, count)])


@inner
def _any_kind(state: SearchState, section: int) -> int:
    """Draws a unit of a section, and returns its kind."""
    unit = below(state.rng, state.sections[section].units)
    kind = 0
    while unit >= state.unit_counts[section, kind]:
        unit -= state.unit_counts[section, kind]
        kind += 1
    return kind


@inner
def _whole_or_part(state: SearchState, process: int, pieces: int, first_split: float) -> int:
    """Draws all of a plan's pieces or some, with small parts as likely as large ones on a log scale."""
    if uniform(state.rng) < (first_split if state.sections_of[process, 0] == 1 else FURTHER_SPLIT):
        return min(pieces, 1 + int(pieces * math.exp(-PART_RANGE * uniform(state.rng))))
    return pieces
