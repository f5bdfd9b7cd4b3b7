"""Rules a move out by counting alone, before anything is changed. Where slots are scarce, most moves end here."""

from kwg.jit.compiler import inner
from kwg.search.local_search.moves import NO_UNIT, Move
from kwg.search.local_search.state import SearchState, overruns, plan_index
from kwg.search.problem import Problem, steps_of


@inner
def may_pay(problem: Problem, state: SearchState, move: Move, allowed: float) -> bool:
    """False if its overruns would cost more than is allowed even with both variants balanced perfectly."""
    if move.kind_to_b != NO_UNIT:
        return True
    first, second = state.sections[move.a].variant, state.sections[move.b].variant
    allowed += state.variants[first].slack + (state.variants[second].slack if second != first else 0.0)
    for side in range(2):
        summary = state.sections[move[side]]
        operations, processes = _least_after(problem, state, move[side], 1 if side else -1)
        after = max(0, operations - summary.slots) + max(0, processes - problem.section_processes)
        allowed -= summary.penalty * (after - overruns(problem, state, move[side]))
        allowed -= state.status[0].set_up_cost * (operations - summary.operations)
    return bool(allowed >= 0)


@inner
def _least_after(problem: Problem, state: SearchState, section: int, sign: int) -> tuple[int, int]:
    """A section's operations and processes once one plan has come and one has gone, but for what both need."""
    operations, processes = state.sections[section].operations, state.sections[section].processes
    for transfer in state.transfers[: state.status[0].transfers]:
        uses, count = int(sign * transfer.pieces < 0), 0  # of an operation that comes or goes with the plan
        for step in steps_of(problem, transfer.process):
            count += int(state.uses[section, problem.steps[step].operation] == uses)
        if not uses:
            operations, processes = operations + count, processes + int(count > 0)
        elif state.plans[section, plan_index(state, section, transfer.process)].pieces == abs(transfer.pieces):
            operations, processes = operations - count, processes - 1
    return operations, processes
