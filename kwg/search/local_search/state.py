"""The state: a genome laid out so that kernels can change it a little at a time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kwg.balancing.lpt_split import lpt
from kwg.balancing.workspace import new_memory
from kwg.jit.arrays import Ints, Structs, struct_type
from kwg.jit.compiler import Pointer, inner
from kwg.jit.rng import Rng, new_rng
from kwg.search.evolution.genome import SECTION_PLAN, Genome
from kwg.search.problem import Problem, routing

# load: the busiest unit's. mass: how many units count as busiest (see costs.py). penalty: of one overrun.
SECTION = struct_type("variant units slots operations processes work listed load changed", "mass penalty")
VARIANT = struct_type("time", "cost")
PLAN = struct_type("process pieces")
ENTRY = struct_type("operation grains work times")  # Zo(o) of a section; times: the sum over its steps
TRANSFER = struct_type("process pieces")  # from section a to b; the other way if negative
STATUS = struct_type(
    "power total overruns best kept forgotten moves next_stage evaluations failed transfers", "temperature"
)

MOST_TRANSFERS = 8
MOST_SECTIONS_OF = 8
UNREACHED = 2**63 - 1


class SearchState(NamedTuple):
    """`sections` and `entries` have two extra rows, where a move keeps what it may have to undo or commit."""

    status: Structs  # one record
    variants: Structs
    members: Ints  # variants by places: sections
    sections: Structs
    unit_counts: Ints  # sections by kinds
    plans: Structs  # by section, the first `processes`
    entries: Structs  # by section, the first `listed`, by falling work
    users: NDArray[np.int32]  # sections by operations: the plans that need it
    sections_of: Ints  # by process, a count and then up to MOST_SECTIONS_OF of its sections
    transfers: Structs
    workspace: Ints
    rng: Rng
    balancer: Pointer


class Snapshot(NamedTuple):
    """The best valid summary that a state has been in."""

    sections: Structs
    unit_counts: Ints
    plans: Structs


def empty_state(problem: Problem, genome: Genome, seed: int) -> SearchState:
    """A state with the genome's unit_counts, and room for its plans."""
    count, processes = genome.variants * genome.places, len(problem.processes)
    unit_counts = genome.unit_counts.reshape(count, -1).copy()
    sections = np.zeros(count + 2, SECTION)
    sections["variant"][:count] = np.arange(count) // genome.places
    sections["units"][:count], sections["slots"][:count] = unit_counts.sum(axis=1), unit_counts @ problem.kinds["slots"]
    sections["changed"] = 1
    fullest = max(np.bincount(genome.plans["section"]).max(initial=0), processes // np.count_nonzero(sections["units"]))
    plans = min(processes, 4 * fullest + 4 * MOST_TRANSFERS) + MOST_TRANSFERS
    operations = max(1, min(len(problem.operations), plans * problem.processes["steps"].max()))
    status = np.zeros(1, STATUS)
    status["best"] = UNREACHED
    return SearchState(
        status=status,
        variants=np.zeros(genome.variants, VARIANT),
        members=np.arange(count).reshape(genome.variants, -1),
        sections=sections,
        unit_counts=unit_counts,
        plans=np.zeros((count, plans), PLAN),
        entries=np.zeros((count + 2, operations), ENTRY),
        users=np.zeros((count, len(problem.operations)), np.int32),
        sections_of=np.zeros((processes, 1 + MOST_SECTIONS_OF), np.int64),
        transfers=np.zeros(MOST_TRANSFERS, TRANSFER),
        workspace=new_memory(operations, problem.section_units, problem.kinds["slots"][0] + operations),
        rng=new_rng(seed),
        balancer=lpt.pointer,
    )


def empty_snapshot(state: SearchState) -> Snapshot:
    return Snapshot(
        np.zeros(len(state.unit_counts), SECTION), np.zeros_like(state.unit_counts), np.zeros(state.plans.shape, PLAN)
    )


def genome_of(summary: SearchState | Snapshot, places: int) -> Genome:
    sections = summary.sections[: len(summary.unit_counts)]
    order = np.argsort(sections["variant"], kind="stable")
    section, place = np.nonzero(np.arange(summary.plans.shape[1]) < sections["processes"][order, None])
    plans = np.zeros(len(section), SECTION_PLAN)
    plans["section"], plans[["process", "pieces"]] = section, summary.plans[order[section], place]
    return Genome(summary.unit_counts[order].reshape(-1, places, summary.unit_counts.shape[1]), plans).with_plans(plans)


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
def place_of(state: SearchState, section: int, process: int) -> int:
    """Where a section lists its plan of a process, or -1."""
    for place in range(state.sections[section].processes):
        if state.plans[section, place].process == process:
            return place
    return -1


@inner
def lacking_in(problem: Problem, state: SearchState, section: int, process: int) -> int:
    """The operation types that a process would add to a section."""
    lacking = 0
    for step in routing(problem, process):
        lacking += int(state.users[section, problem.steps[step].operation] == 0)
    return lacking


@inner
def add_pieces(problem: Problem, state: SearchState, section: int, process: int, pieces: int) -> None:
    """Adds to a section plan, or takes from it. The section's entries are left to `add_entries`."""
    summary, place, arrival = state.sections[section], place_of(state, section, process), 0
    if place < 0:
        place, arrival = summary.processes, 1
        state.plans[section, place].process, state.plans[section, place].pieces = process, 0
    state.plans[section, place].pieces += pieces
    summary.work += pieces * problem.processes[process].work
    if state.plans[section, place].pieces == 0:
        state.plans[section, place], arrival = state.plans[section, summary.processes - 1], -1
    if arrival:
        summary.processes += arrival
        change = 0
        for step in routing(problem, process):
            operation = problem.steps[step].operation
            before = state.users[section, operation]
            state.users[section, operation] = before + arrival
            change += int(before == 0) - int(before + arrival == 0)
        summary.operations += change


@inner
def add_unit(problem: Problem, state: SearchState, section: int, kind: int, units: int) -> None:
    state.unit_counts[section, kind] += units
    state.sections[section].units += units
    state.sections[section].slots += units * problem.kinds[kind].slots


@inner
def add_entries(problem: Problem, state: SearchState, section: int, row: int, process: int, pieces: int) -> None:
    """Follows `add_pieces` in a row of entries."""
    summary, place = state.sections[section], place_of(state, section, process)
    arrival = -1 if place < 0 else int(state.plans[section, place].pieces == pieces)
    for index in routing(problem, process):
        step, at = problem.steps[index], 0
        while at < summary.listed and state.entries[row, at].operation != step.operation:
            at += 1
        entry = state.entries[row, at]
        if at == summary.listed:
            summary.listed += 1
            entry.operation, entry.grains, entry.work, entry.times = step.operation, 0, 0, 0
        entry.grains += pieces * step.grains
        entry.work += pieces * step.count * step.time
        entry.times += arrival * step.time


@inner
def sort_entries(state: SearchState, section: int, row: int) -> None:
    """Drops unused entries and sorts the rest, so that equal sections reach the balancer in the same order."""
    entries, kept = state.entries, 0
    for at in range(state.sections[section].listed):
        entry = entries[row, at]
        operation, grains, work, times = entry.operation, entry.grains, entry.work, entry.times
        if state.users[section, operation]:
            place = kept
            while place and (entries[row, place - 1].work, operation) < (work, entries[row, place - 1].operation):
                entries[row, place] = entries[row, place - 1]
                place -= 1
            entry = entries[row, place]
            entry.operation, entry.grains, entry.work, entry.times = operation, grains, work, times
            kept += 1
    state.sections[section].listed = kept


@inner
def update_sections_of(state: SearchState, section: int, process: int) -> None:
    """Brings a process's list of sections up to date for one section."""
    sections_of, at = state.sections_of, 1
    while at <= sections_of[process, 0] and sections_of[process, at] != section:
        at += 1
    if place_of(state, section, process) >= 0:
        if sections_of[process, 0] < at <= MOST_SECTIONS_OF:
            sections_of[process, 0], sections_of[process, at] = at, section
    elif at <= sections_of[process, 0]:
        sections_of[process, at] = sections_of[process, sections_of[process, 0]]
        sections_of[process, 0] -= 1


@inner
def keep_if_best(state: SearchState, best: Snapshot) -> None:
    status = state.status[0]
    if status.overruns or status.total >= status.best:
        return
    status.best, status.kept = status.total, 1
    for section in range(len(best.sections)):
        if state.sections[section].changed:
            state.sections[section].changed = 0
            best.sections[section] = state.sections[section]
            for kind in range(state.unit_counts.shape[1]):
                best.unit_counts[section, kind] = state.unit_counts[section, kind]
            for place in range(state.sections[section].processes):
                best.plans[section, place] = state.plans[section, place]
