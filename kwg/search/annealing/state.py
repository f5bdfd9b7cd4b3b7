"""The search state: variants, sections and their plans, laid out so that kernels can change them a little at a time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kwg.balancing.shop.loading import MOST_ROUTINGS
from kwg.jit.arrays import Ints, Structs, struct_type
from kwg.jit.compiler import inner
from kwg.jit.records import by_reference
from kwg.jit.rng import Rng, new_rng
from kwg.search.forms.problem import SECTION_PLAN, Problem, steps_of

# operations: the operation types that its plans need. load: that of its busiest unit. changed: since the last snapshot.
# power_sum: about how many units count as busiest (see costs.py). penalty: what one overrun costs.
SECTION_SUMMARY = struct_type("variant units slots operations processes work load changed", "power_sum penalty")
# time: with its changeover. cost: what the annealing minimises. slack: how far that lies above the mean load.
# trial_time: its time in the move that `trial` numbers. passed: how many dates lie before its end. late: how many of
# its orders have those dates. late_dues: the sum of their dates.
VARIANT_SUMMARY = struct_type("time trial trial_time passed late", "cost slack late_dues")
LISTED_PLAN = struct_type("process pieces")
TRANSFER = struct_type("process pieces source target")  # pieces that a move passes from one section to another
# total: the time of all variants. has_best: whether the snapshot holds a state. evaluations: calls of the balancer.
# forgotten: whether a forgetful annealing has dropped its start. next_stage: the move at which it cools further.
# stopped: the balancer has failed, or its time is over. transfers: how many the move under way has.
# rise_elsewhere: what that move adds to the cost outside its own variants, through set-ups.
# trial: numbers the moves. charge: for changes from an earlier plan. trial_charge: the same with the move under way.
# leverage: about how many orders a longer variant makes later. discount and the weights: see costs.py.
STATUS = struct_type(
    "log_exponent total overruns best_total has_best forgotten moves next_stage evaluations stopped transfers "
    "trial charge trial_charge",
    "temperature set_up_cost rise_elsewhere discount duration_weight "
    "lateness best_lateness leverage time_weight lateness_weight",
)

MOST_TRANSFERS = MOST_ROUTINGS  # in one move; most have one or two, and only a section's last unit takes more along
MOST_SECTIONS_OF = 8  # listed for one process; a process in more sections is looked for at random
PLAN_ROOM = 4  # a section may grow to about so many times the plans of the fullest, which bounds the arrays
MOST_CELLS = 250_000_000  # sections times operations: 1 GB for each worker
SECTION_OVERHEAD = 1500  # what else a state keeps of a section takes as much room as so many operations
UNREACHED = np.iinfo(np.int64).max  # the best total before there is one


@by_reference
class SearchState(NamedTuple):
    """What an annealing keeps of any plant. How each section is loaded is its section evaluator's business."""

    status: Structs  # just one
    variants: Structs
    variant_sections: Ints  # by variant, its sections
    sections: Structs
    unit_counts: Ints  # sections by kinds
    plans: Structs  # by section; the first `processes` count
    uses: NDArray[np.int32]  # sections by operations: how many plans need the operation there
    sections_of: Ints  # by process, a count and then up to MOST_SECTIONS_OF of the sections that make it
    transfers: Structs  # of the move under way; the first `status.transfers` count
    saved: Structs  # the summaries of that move's sections, as they were before it
    rng: Rng
    # Where orders have dates:
    made: Ints  # processes by variants: the pieces
    completing: Ints  # by order, the variant that completes it
    orders_by_date: NDArray[np.int32]  # variants by dates: how many of the orders that it completes have that date


@by_reference
class Snapshot(NamedTuple):
    """The best valid state that an annealing has been in."""

    sections: Structs
    unit_counts: Ints
    plans: Structs


def fits_in_memory(problem: Problem, sections: int) -> bool:
    cells = len(problem.operations) + SECTION_OVERHEAD
    if problem.shop:  # which keeps as much again, and each unit's uses of the tools that operations share
        cells = 2 * cells + problem.section_units * len(problem.shop.tool_arrays.widths)
    if problem.is_dated:
        cells += 2 * len(problem.processes) + len(problem.orders.dues)
    return sections * cells <= MOST_CELLS


def empty_state(problem: Problem, unit_counts: Ints, plans: Structs, seed: int) -> SearchState:
    """Makes a state with these units, by variant, section and kind, and with room for these section plans."""
    variants, sections_per_variant, _ = unit_counts.shape
    count = variants * sections_per_variant
    processes = len(problem.processes)
    unit_counts = unit_counts.reshape(count, -1).copy()
    sections = np.zeros(count, SECTION_SUMMARY)
    sections["variant"] = np.arange(count) // sections_per_variant
    sections["units"] = unit_counts.sum(axis=1)
    sections["slots"] = unit_counts @ problem.kinds["slots"]
    sections["changed"] = 1
    fullest = max(np.bincount(plans["section"]).max(initial=0), processes // np.count_nonzero(sections["units"]))
    most_plans = min(processes, PLAN_ROOM * (fullest + MOST_TRANSFERS)) + MOST_TRANSFERS
    status = np.zeros(1, STATUS)
    status["best_total"] = UNREACHED
    status["best_lateness"] = np.inf
    status["time_weight"] = 1
    return SearchState(
        status=status,
        variants=np.zeros(variants, VARIANT_SUMMARY),
        variant_sections=np.arange(count).reshape(variants, -1),
        sections=sections,
        unit_counts=unit_counts,
        plans=np.zeros((count, most_plans), LISTED_PLAN),
        uses=np.zeros((count, len(problem.operations)), np.int32),
        sections_of=np.zeros((processes, 1 + MOST_SECTIONS_OF), np.int64),
        transfers=np.zeros(MOST_TRANSFERS, TRANSFER),
        saved=np.zeros(2, SECTION_SUMMARY),
        rng=new_rng(seed),
        made=np.zeros((processes if problem.is_dated else 0, variants), np.int64),
        completing=np.full(len(problem.orders.wanted), -1),
        orders_by_date=np.zeros((variants, len(problem.orders.dues)), np.int32),
    )


def most_operations(problem: Problem, state: SearchState) -> int:
    """Returns how many operation types one section can come to need."""
    return int(max(1, min(len(problem.operations), state.plans.shape[1] * problem.processes["steps"].max())))


def empty_snapshot(state: SearchState) -> Snapshot:
    return Snapshot(*(np.zeros(array.shape, array.dtype) for array in (state.sections, state.unit_counts, state.plans)))


def section_order(snapshot: Snapshot) -> Ints:
    """Lists the sections variant by variant, which is their order in a genome."""
    return np.argsort(snapshot.sections["variant"], kind="stable")


def units_and_plans(snapshot: Snapshot, variants: int) -> tuple[Ints, Structs]:
    """Returns them in the form that `empty_state` takes."""
    order = section_order(snapshot)
    section, index = np.nonzero(np.arange(snapshot.plans.shape[1]) < snapshot.sections["processes"][order, None])
    plans = np.zeros(len(section), SECTION_PLAN)
    plans["section"] = section
    plans[["process", "pieces"]] = snapshot.plans[order[section], index]
    return snapshot.unit_counts[order].reshape(variants, -1, snapshot.unit_counts.shape[1]), plans


@inner
def is_full(state: SearchState, section: int) -> bool:
    """Tells whether another move's plans might not fit the arrays."""
    return bool(state.sections[section].processes + MOST_TRANSFERS > state.plans.shape[1])


@inner
def plan_index(state: SearchState, section: int, process: int) -> int:
    """Returns where a section lists its plan of a process, or -1."""
    for index in range(state.sections[section].processes):
        if state.plans[section, index].process == process:
            return index
    return -1


@inner
def lacking_in(problem: Problem, state: SearchState, section: int, process: int) -> int:
    """Counts the operation types that a process would add to a section."""
    lacking = 0
    for step in steps_of(problem, process):
        lacking += int(state.uses[section, problem.steps[step].operation] == 0)
    return lacking


@inner
def pieces_gained(state: SearchState, transfer: int, section: int) -> int:
    """Returns the pieces that a transfer brings to one of its two sections. They are negative for its source."""
    passing = state.transfers[transfer]
    return int(passing.pieces if passing.target == section else -passing.pieces)


@inner
def takes_whole_plan(state: SearchState, transfer: int) -> bool:
    """Tells whether a transfer, which has not been made yet, would leave its source with none of its process."""
    passing = state.transfers[transfer]
    plan = state.plans[passing.source, plan_index(state, passing.source, passing.process)]
    return bool(plan.pieces == passing.pieces)
