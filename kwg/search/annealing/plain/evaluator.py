"""Evaluates a plain section by writing it into a workspace and calling the balancer. Counting tells what fits."""

from typing import NamedTuple

from kwg.arithmetic import ceil_div
from kwg.balancing.loading import Loading
from kwg.balancing.workspace import BALANCED, resized
from kwg.jit.arrays import Ints
from kwg.jit.compiler import Pointer, inlined, inner, no_literal
from kwg.jit.records import by_reference
from kwg.search.annealing.costs import set_idle, set_loads
from kwg.search.annealing.evaluator import excess_processes
from kwg.search.annealing.move import Move
from kwg.search.annealing.plain.demands import Demands, add_demands, copy_row, row_of_side, sort_demands
from kwg.search.annealing.plain.gene_table import GeneTable, note_gene
from kwg.search.annealing.state import SearchState, lacking_in, pieces_gained, plan_index, takes_whole_plan
from kwg.search.forms.problem import Problem, steps_of, time_and_quantity

# A balancer call counts as 1 + (operations + 8) * (units + 4) // 40 moves, so that effort stays a measure of time.
CALL_OPERATIONS = 8
CALL_UNITS = 4
CELLS_PER_MOVE = 40

_ARRIVES = no_literal(1)


@by_reference
class PlainEvaluator(NamedTuple):
    """SectionEvaluator says what each method is for."""

    demands: Demands
    workspace: Ints
    balancer: Pointer  # balances the section in the workspace
    genes: GeneTable
    carries_loadings: bool = False
    keeps_order: bool = False
    may_swap_sections: bool = True

    def slot_overruns(self, state: SearchState, section: int) -> int:
        return int(max(0, state.sections[section].operations - state.sections[section].slots))

    def may_lack_room(self, problem: Problem, state: SearchState, section: int, process: int) -> bool:
        summary = state.sections[section]
        return bool(summary.operations + lacking_in(problem, state, section, process) > summary.slots)

    def screen(self, problem: Problem, state: SearchState, move: Move, allowed: float) -> bool:
        """Rules a move out if its overruns cost too much even with both variants balanced perfectly."""
        first = state.sections[move.sections[0]].variant
        second = state.sections[move.sections[1]].variant
        allowed += state.variants[first].slack + (state.variants[second].slack if second != first else 0.0)
        for section in move.sections:
            summary = state.sections[section]
            operations, processes = _least_after(problem, state, section)
            before = self.slot_overruns(state, section) + excess_processes(problem, summary.processes)
            after = max(0, operations - summary.slots) + excess_processes(problem, processes)
            allowed -= summary.penalty * (after - before)
            allowed -= state.status[0].set_up_cost * (operations - summary.operations)
        return bool(allowed >= 0)

    def follow(self, problem: Problem, state: SearchState, move: Move, allowed: float) -> bool:
        for section in move.sections:
            summary = state.sections[section]
            summary.load = summary.work // max(summary.units, 1)
            summary.power_sum = float(summary.units)
        return True

    def evaluate(self, problem: Problem, state: SearchState, move: Move, side: int) -> None:
        section = move.sections[side]
        row = row_of_side(state, side)
        copy_row(self.demands, section, row)
        for transfer in range(state.status[0].transfers):
            process = state.transfers[transfer].process
            pieces = pieces_gained(state, transfer, section)
            index = plan_index(state, section, process)
            arrival = -1 if index < 0 else int(state.plans[section, index].pieces == pieces)
            add_demands(problem, self.demands, row, process, pieces, arrival)
        _balance(self, problem, state, section, row)
        note_gene(self.genes, problem, state, section)

    def commit(self, problem: Problem, state: SearchState, move: Move) -> None:
        for side in range(move.sides):
            copy_row(self.demands, row_of_side(state, side), move.sections[side])
            note_gene(self.genes, problem, state, move.sections[side])

    def undo(self, state: SearchState) -> None:
        """A move's demands stand in rows of their own, which the next move overwrites."""

    def refresh(self, problem: Problem, state: SearchState, section: int) -> None:
        self.demands.counts[section] = 0
        for plan in state.plans[section, : state.sections[section].processes]:
            add_demands(problem, self.demands, section, plan.process, plan.pieces, _ARRIVES)
        _balance(self, problem, state, section, section)

    def keep_best(self, section: int) -> None:
        """A plain section's loading follows from its plans, which the snapshot has."""

    def take_in(self, problem: Problem, state: SearchState) -> None:
        """The first `refresh` works the demands out from the plans."""

    def room_needed(
        self, problem: Problem, state: SearchState, section: int, process: int, pieces: int
    ) -> tuple[int, int]:
        summary = state.sections[section]
        lacking = lacking_in(problem, state, section, process)
        return lacking, min(lacking, max(0, summary.operations + lacking - summary.slots))

    def take_plan(self, problem: Problem, state: SearchState, section: int, process: int, pieces: int) -> None:
        """The first `refresh` works the demands out from the plans."""


@inner
def _least_after(problem: Problem, state: SearchState, section: int) -> tuple[int, int]:
    """Returns the fewest operation types and processes that a section can have after the move under way.

    An operation that a leaving plan frees counts as gone, even if the plan that comes needs it.
    """
    operations = state.sections[section].operations
    processes = state.sections[section].processes
    for index in range(state.status[0].transfers):
        transfer = state.transfers[index]
        if transfer.target == section:
            lacking = lacking_in(problem, state, section, transfer.process)
            operations += lacking
            processes += int(lacking > 0)
        elif takes_whole_plan(state, index):
            processes -= 1
            for step in steps_of(problem, transfer.process):
                operations -= int(state.uses[section, problem.steps[step].operation] == 1)
    return operations, processes


@inner
def _balance(evaluator: PlainEvaluator, problem: Problem, state: SearchState, section: int, row: int) -> None:
    """Sets a section's load by calling the balancer on a row of demands."""
    summary = state.sections[section]
    status = state.status[0]
    if summary.operations == 0:
        evaluator.demands.counts[row] = 0
        set_idle(state, section)
        return
    sort_demands(state, evaluator.demands, row, section)
    loading = _write_section(evaluator, problem, state, section, row)
    status.evaluations += 1
    status.moves += 1 + (summary.operations + CALL_OPERATIONS) * (summary.units + CALL_UNITS) // CELLS_PER_MOVE
    if evaluator.balancer(evaluator.workspace.ctypes) < BALANCED:
        status.stopped = 1
    else:
        set_loads(state, section, loading.loads)


@inlined
def _write_section(evaluator: PlainEvaluator, problem: Problem, state: SearchState, section: int, row: int) -> Loading:
    """Puts a section into the workspace. One that overruns is lent the slots that it lacks."""
    summary = state.sections[section]
    lent = evaluator.slot_overruns(state, section)
    most_slots = problem.kinds[0].slots + ceil_div(lent, summary.units)
    loading = resized(evaluator.workspace, summary.operations, summary.units, most_slots)
    unit = 0
    for kind in range(len(problem.kinds)):
        for _ in range(state.unit_counts[section, kind]):
            extra = (lent + unit) // summary.units if lent else 0
            loading.slots[unit] = min(problem.kinds[kind].slots + extra, loading.width)
            unit += 1
    for at in range(summary.operations):
        demand = evaluator.demands.rows[row, at]
        time = problem.operations[demand.operation].grain
        quantity = demand.grains
        uses = state.uses[section, demand.operation]
        if demand.times != time * uses or quantity == 0:  # else it is what that function returns, without dividing
            time, quantity = time_and_quantity(demand.work, demand.times // uses, time)
        loading.times[at] = time
        loading.quantities[at] = quantity
    return loading
