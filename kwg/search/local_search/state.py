"""The floor: a genome laid out so that kernels can change it a little at a time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kwg.balancing.workspace import new_memory
from kwg.jit.compiler import Ints, inner
from kwg.jit.rng import Dice, new_dice
from kwg.search.evolution.genome import SECTION_PLAN, Genome
from kwg.search.problem import Problem, Records, record_type, routing

# load: the busiest unit's. mass: how many units count as busiest (see costs.py). price: of one overrun.
SECTION = record_type("variant units slots operations processes work listed load changed", "mass price")
VARIANT = record_type("time", "cost")
PLAN = record_type("process pieces")
ENTRY = record_type("operation grains work times")  # Zo(o) of a section; times: the sum over its steps
TRANSFER = record_type("process pieces")  # from section a to b; the other way if negative
STATUS = record_type(
    "balancer power total overruns best kept forgotten moves next_stage evaluations failed transfers", "temperature"
)

MOST_TRANSFERS = 8
MOST_HOMES = 8
UNREACHED = 2**63 - 1


class Floor(NamedTuple):
    """`sections` and `entries` have two extra rows, where a move keeps what it may have to undo or commit."""

    status: Records  # one record
    variants: Records
    members: Ints  # variants by places: sections
    sections: Records
    crews: Ints  # sections by kinds
    plans: Records  # by section, the first `processes`
    entries: Records  # by section, the first `listed`, by falling work
    users: NDArray[np.int32]  # sections by operations: the plans that need it
    homes: Ints  # by process, a count and then up to MOST_HOMES of its sections
    transfers: Records
    desk: Ints
    dice: Dice


class Snapshot(NamedTuple):
    """The best valid state that a floor has been in."""

    sections: Records
    crews: Ints
    plans: Records


def empty_floor(problem: Problem, genome: Genome, seed: int) -> Floor:
    """A floor with the genome's crews, and room for its plans."""
    count, processes = genome.variants * genome.places, len(problem.processes)
    crews = genome.crews.reshape(count, -1).copy()
    sections = np.zeros(count + 2, SECTION)
    sections["variant"][:count] = np.arange(count) // genome.places
    sections["units"][:count], sections["slots"][:count] = crews.sum(axis=1), crews @ problem.kinds["slots"]
    sections["changed"] = 1
    fullest = max(np.bincount(genome.plans["section"]).max(initial=0), processes // np.count_nonzero(sections["units"]))
    plans = min(processes, 4 * fullest + 4 * MOST_TRANSFERS) + MOST_TRANSFERS
    operations = max(1, min(len(problem.operations), plans * problem.processes["steps"].max()))
    status = np.zeros(1, STATUS)
    status["best"] = UNREACHED
    return Floor(
        status=status,
        variants=np.zeros(genome.variants, VARIANT),
        members=np.arange(count).reshape(genome.variants, -1),
        sections=sections,
        crews=crews,
        plans=np.zeros((count, plans), PLAN),
        entries=np.zeros((count + 2, operations), ENTRY),
        users=np.zeros((count, len(problem.operations)), np.int32),
        homes=np.zeros((processes, 1 + MOST_HOMES), np.int64),
        transfers=np.zeros(MOST_TRANSFERS, TRANSFER),
        desk=new_memory(operations, problem.section_units, problem.kinds["slots"][0] + operations),
        dice=new_dice(seed),
    )


def empty_snapshot(floor: Floor) -> Snapshot:
    return Snapshot(np.zeros(len(floor.crews), SECTION), np.zeros_like(floor.crews), np.zeros(floor.plans.shape, PLAN))


def genome_of(state: Floor | Snapshot, places: int) -> Genome:
    sections = state.sections[: len(state.crews)]
    order = np.argsort(sections["variant"], kind="stable")
    section, place = np.nonzero(np.arange(state.plans.shape[1]) < sections["processes"][order, None])
    plans = np.zeros(len(section), SECTION_PLAN)
    plans["section"], plans[["process", "pieces"]] = section, state.plans[order[section], place]
    return Genome(state.crews[order].reshape(-1, places, state.crews.shape[1]), plans).with_plans(plans)


@inner
def overruns(problem: Problem, floor: Floor, section: int) -> int:
    """The operation types beyond a section's slots, plus the processes beyond the limit."""
    state = floor.sections[section]
    return int(max(0, state.operations - state.slots) + max(0, state.processes - problem.section_processes))


@inner
def is_full(floor: Floor, section: int) -> bool:
    """Whether another move's plans might not fit the arrays."""
    return bool(floor.sections[section].processes + MOST_TRANSFERS > floor.plans.shape[1])


@inner
def place_of(floor: Floor, section: int, process: int) -> int:
    """Where a section lists its plan of a process, or -1."""
    for place in range(floor.sections[section].processes):
        if floor.plans[section, place].process == process:
            return place
    return -1


@inner
def lacking_in(problem: Problem, floor: Floor, section: int, process: int) -> int:
    """The operation types that a process would add to a section."""
    lacking = 0
    for step in routing(problem, process):
        lacking += int(floor.users[section, problem.steps[step].operation] == 0)
    return lacking


@inner
def add_pieces(problem: Problem, floor: Floor, section: int, process: int, pieces: int) -> None:
    """Adds to a section plan, or takes from it. The section's entries are left to `add_entries`."""
    state, place, arrival = floor.sections[section], place_of(floor, section, process), 0
    if place < 0:
        place, arrival = state.processes, 1
        floor.plans[section, place].process, floor.plans[section, place].pieces = process, 0
    floor.plans[section, place].pieces += pieces
    state.work += pieces * problem.processes[process].work
    if floor.plans[section, place].pieces == 0:
        floor.plans[section, place], arrival = floor.plans[section, state.processes - 1], -1
    if arrival:
        state.processes += arrival
        change = 0
        for step in routing(problem, process):
            operation = problem.steps[step].operation
            before = floor.users[section, operation]
            floor.users[section, operation] = before + arrival
            change += int(before == 0) - int(before + arrival == 0)
        state.operations += change


@inner
def add_unit(problem: Problem, floor: Floor, section: int, kind: int, units: int) -> None:
    floor.crews[section, kind] += units
    floor.sections[section].units += units
    floor.sections[section].slots += units * problem.kinds[kind].slots


@inner
def add_entries(problem: Problem, floor: Floor, section: int, row: int, process: int, pieces: int) -> None:
    """Follows `add_pieces` in a row of entries."""
    state, place = floor.sections[section], place_of(floor, section, process)
    arrival = -1 if place < 0 else int(floor.plans[section, place].pieces == pieces)
    for index in routing(problem, process):
        step, at = problem.steps[index], 0
        while at < state.listed and floor.entries[row, at].operation != step.operation:
            at += 1
        entry = floor.entries[row, at]
        if at == state.listed:
            state.listed += 1
            entry.operation, entry.grains, entry.work, entry.times = step.operation, 0, 0, 0
        entry.grains += pieces * step.grains
        entry.work += pieces * step.count * step.time
        entry.times += arrival * step.time


@inner
def sort_entries(floor: Floor, section: int, row: int) -> None:
    """Drops unused entries and sorts the rest, so that equal sections reach the balancer in the same order."""
    entries, kept = floor.entries, 0
    for at in range(floor.sections[section].listed):
        entry = entries[row, at]
        operation, grains, work, times = entry.operation, entry.grains, entry.work, entry.times
        if floor.users[section, operation]:
            place = kept
            while place and (entries[row, place - 1].work, operation) < (work, entries[row, place - 1].operation):
                entries[row, place] = entries[row, place - 1]
                place -= 1
            entry = entries[row, place]
            entry.operation, entry.grains, entry.work, entry.times = operation, grains, work, times
            kept += 1
    floor.sections[section].listed = kept


@inner
def note_home(floor: Floor, section: int, process: int) -> None:
    """Brings a process's list of sections up to date for one section."""
    homes, at = floor.homes, 1
    while at <= homes[process, 0] and homes[process, at] != section:
        at += 1
    if place_of(floor, section, process) >= 0:
        if homes[process, 0] < at <= MOST_HOMES:
            homes[process, 0], homes[process, at] = at, section
    elif at <= homes[process, 0]:
        homes[process, at] = homes[process, homes[process, 0]]
        homes[process, 0] -= 1


@inner
def keep_if_best(floor: Floor, best: Snapshot) -> None:
    status = floor.status[0]
    if status.overruns or status.total >= status.best:
        return
    status.best, status.kept = status.total, 1
    for section in range(len(best.sections)):
        if floor.sections[section].changed:
            floor.sections[section].changed = 0
            best.sections[section] = floor.sections[section]
            for kind in range(floor.crews.shape[1]):
                best.crews[section, kind] = floor.crews[section, kind]
            for place in range(floor.sections[section].processes):
                best.plans[section, place] = floor.plans[section, place]
