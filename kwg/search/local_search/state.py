"""The search state: variants, sections and their plans, laid out so that kernels can change them a little at a time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kwg.balancing.shop.loading import MOST_ROUTINGS
from kwg.balancing.workspace import new_memory
from kwg.jit.arrays import Ints, Structs, struct_type
from kwg.jit.compiler import Pointer, inner
from kwg.jit.rng import Rng, new_rng
from kwg.search.problem import SECTION_PLAN, Problem, steps_of

# A section's summary. demands: how many it lists. load: the busiest unit's. changed: since the last snapshot.
# power_sum: how many units count as busiest (see costs.py). penalty: for one overrun.
# operations: the slots that they take; in a shop, see `count_slots`.
SECTION_SUMMARY = struct_type("variant units slots operations processes work demands load changed", "power_sum penalty")
VARIANT_SUMMARY = struct_type("time", "cost slack")  # slack: how far the cost lies above the mean load
LISTED_PLAN = struct_type("process pieces")
DEMAND = struct_type("operation grains work times")  # Zo(o) of a section; times: the sum over its steps
TRANSFER = struct_type("process pieces")  # from section a to b; the other way if negative
STATUS = struct_type(
    "log_exponent total overruns best_total kept forgotten moves next_stage evaluations stopped transfers",
    "temperature set_up_cost",
)

MOST_TRANSFERS = MOST_ROUTINGS  # in one move; most have one or two, and only a section's last unit takes more along
MOST_SECTIONS_OF = 8  # listed for one process; one in more sections is looked for at random
PLAN_ROOM = 4  # a section may grow to about so many times the plans of the fullest, which bounds the arrays
MOST_CELLS = 250_000_000  # sections times operations: 1 GB for each worker
SECTION_OVERHEAD = 1500  # what else a state keeps of a section takes as much room as so many operations
UNREACHED = np.iinfo(np.int64).max  # the best total before there is one


class SearchState(NamedTuple):
    """`sections` and `demands` have two spare rows, where a move keeps what it may have to undo or commit."""

    status: Structs  # just one
    variants: Structs
    variant_sections: Ints  # by variant, its sections
    sections: Structs
    unit_counts: Ints  # sections by kinds
    plans: Structs  # by section, the first `processes`
    demands: Structs  # by section, the first `demands`, by falling work
    uses: NDArray[np.int32]  # sections by operations: how many plans need it
    sections_of: Ints  # by process, a count and then up to MOST_SECTIONS_OF of the sections that make it
    transfers: Structs  # of the move under way, the first `status.transfers`
    workspace: Ints
    balancer: Pointer  # balances the section in the workspace; negative if the search must stop
    rng: Rng


class Snapshot(NamedTuple):
    """The best valid state that a search has been in."""

    sections: Structs
    unit_counts: Ints
    plans: Structs


def fits_in_memory(problem: Problem, sections: int) -> bool:
    cells = len(problem.operations) + SECTION_OVERHEAD
    if problem.shop:  # which keeps as much again, and each unit's uses of the tools that operations share
        cells = 2 * cells + problem.section_units * len(problem.shop.tool_arrays.widths)
    return sections * cells <= MOST_CELLS


def empty_state(
    problem: Problem, unit_counts: Ints, plans: Structs, pointer_for: Callable[[Ints], Pointer], seed: int
) -> SearchState:
    """A state with these units, by variant, section and kind, and with room for these section plans."""
    variants, sections_per_variant, _ = unit_counts.shape
    count, processes = variants * sections_per_variant, len(problem.processes)
    unit_counts = unit_counts.reshape(count, -1).copy()
    sections = np.zeros(count + 2, SECTION_SUMMARY)
    sections["variant"][:count] = np.arange(count) // sections_per_variant
    sections["units"][:count], sections["slots"][:count] = unit_counts.sum(axis=1), unit_counts @ problem.kinds["slots"]
    sections["changed"] = 1
    fullest = max(np.bincount(plans["section"]).max(initial=0), processes // np.count_nonzero(sections["units"]))
    most_plans = min(processes, PLAN_ROOM * (fullest + MOST_TRANSFERS)) + MOST_TRANSFERS
    most_demands = max(1, min(len(problem.operations), most_plans * problem.processes["steps"].max()))
    workspace = new_memory(most_demands, problem.section_units, problem.kinds["slots"][0] + most_demands)
    status = np.zeros(1, STATUS)
    status["best_total"] = UNREACHED
    return SearchState(
        status=status,
        variants=np.zeros(variants, VARIANT_SUMMARY),
        variant_sections=np.arange(count).reshape(variants, -1),
        sections=sections,
        unit_counts=unit_counts,
        plans=np.zeros((count, most_plans), LISTED_PLAN),
        demands=np.zeros((count + 2, most_demands), DEMAND),
        uses=np.zeros((count, len(problem.operations)), np.int32),
        sections_of=np.zeros((processes, 1 + MOST_SECTIONS_OF), np.int64),
        transfers=np.zeros(MOST_TRANSFERS, TRANSFER),
        workspace=workspace,
        balancer=pointer_for(workspace),
        rng=new_rng(seed),
    )


def empty_snapshot(state: SearchState) -> Snapshot:
    sections, plans = np.zeros(len(state.unit_counts), SECTION_SUMMARY), np.zeros(state.plans.shape, LISTED_PLAN)
    return Snapshot(sections, np.zeros_like(state.unit_counts), plans)


def units_and_plans(state: SearchState | Snapshot, variants: int) -> tuple[Ints, Structs]:
    """In the form that `empty_state` takes."""
    sections = state.sections[: len(state.unit_counts)]
    order = np.argsort(sections["variant"], kind="stable")
    section, index = np.nonzero(np.arange(state.plans.shape[1]) < sections["processes"][order, None])
    plans = np.zeros(len(section), SECTION_PLAN)
    plans["section"], plans[["process", "pieces"]] = section, state.plans[order[section], index]
    return state.unit_counts[order].reshape(variants, -1, state.unit_counts.shape[1]), plans


@inner
def section_count(state: SearchState) -> int:
    """In all variants together. The spare rows follow them."""
    return len(state.unit_counts)


@inner
def overruns(problem: Problem, state: SearchState, section: int) -> int:
    """The operation types beyond a section's slots, plus the processes beyond the limit."""
    summary = state.sections[section]
    return int(max(0, summary.operations - summary.slots) + max(0, summary.processes - problem.section_processes))


@inner
def is_full(state: SearchState, section: int) -> bool:
    """Whether another move's plans might not fit the arrays."""
    return bool(state.sections[section].processes + MOST_TRANSFERS > state.plans.shape[1])


@inner
def plan_index(state: SearchState, section: int, process: int) -> int:
    """Where a section lists its plan of a process, or -1."""
    for index in range(state.sections[section].processes):
        if state.plans[section, index].process == process:
            return index
    return -1


@inner
def lacking_in(problem: Problem, state: SearchState, section: int, process: int) -> int:
    """The operation types that a process would add to a section."""
    lacking = 0
    for step in steps_of(problem, process):
        lacking += int(state.uses[section, problem.steps[step].operation] == 0)
    return lacking


@inner
def is_new_best(state: SearchState) -> bool:
    """If so it is noted, and the caller has to keep each section that has changed."""
    status = state.status[0]
    if status.overruns or status.total >= status.best_total:
        return False
    status.best_total, status.kept = status.total, 1
    return True


@inner
def keep(state: SearchState, best: Snapshot, section: int) -> None:
    state.sections[section].changed = 0
    best.sections[section] = state.sections[section]
    for kind in range(state.unit_counts.shape[1]):
        best.unit_counts[section, kind] = state.unit_counts[section, kind]
    for index in range(state.sections[section].processes):
        best.plans[section, index] = state.plans[section, index]
