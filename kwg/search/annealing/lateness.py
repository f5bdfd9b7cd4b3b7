"""Follows which variant completes each order, and adds up how late they are.

Each variant counts its orders by date, and remembers how many dates its end had passed when it was last asked. So a
sum takes a few steps for each variant, however many orders there are.
"""

from kwg.jit.compiler import inner, no_literal
from kwg.search.annealing.state import SearchState
from kwg.search.forms.problem import Problem

_COMES = no_literal(1)
_LEAVES = no_literal(-1)


@inner
def pass_pieces(problem: Problem, state: SearchState, process: int, pieces: int, source: int, target: int) -> None:
    """Takes note that pieces pass from one variant to another."""
    state.made[process, source] -= pieces
    state.made[process, target] += pieces
    serve(problem, state, process)


@inner
def serve(problem: Problem, state: SearchState, process: int) -> None:
    """Finds the variant that completes each order of a process."""
    orders = problem.orders
    variant = -1
    made = 0
    for order in range(orders.firsts[process], orders.firsts[process + 1]):
        while made < orders.wanted[order]:
            variant += 1
            made += state.made[process, variant]
        if state.completing[order] != variant:
            if state.completing[order] >= 0:
                _count(problem, state, state.completing[order], orders.dates[order], _LEAVES)
            _count(problem, state, variant, orders.dates[order], _COMES)
            state.completing[order] = variant


@inner
def _count(problem: Problem, state: SearchState, variant: int, date: int, orders: int) -> None:
    state.orders_by_date[variant, date] += orders
    summary = state.variants[variant]
    if date < summary.passed:
        summary.late += orders
        summary.late_dues += orders * float(problem.orders.dues[date])


@inner
def _lateness_at(problem: Problem, state: SearchState, variant: int, end: float) -> float:
    """Returns the lateness of the orders that a variant completes, if it ends at this time."""
    summary = state.variants[variant]
    dues = problem.orders.dues
    while summary.passed < len(dues) and dues[summary.passed] < end:
        summary.late += state.orders_by_date[variant, summary.passed]
        summary.late_dues += state.orders_by_date[variant, summary.passed] * float(dues[summary.passed])
        summary.passed += 1
    while summary.passed and dues[summary.passed - 1] >= end:
        summary.passed -= 1
        summary.late -= state.orders_by_date[variant, summary.passed]
        summary.late_dues -= state.orders_by_date[variant, summary.passed] * float(dues[summary.passed])
    return float(summary.late * end - summary.late_dues) if summary.late else 0.0


@inner
def trial_lateness(problem: Problem, state: SearchState) -> float:
    """Returns the lateness with the times that the move under way gives its variants."""
    end = 0.0
    lateness = 0.0
    for variant in range(len(state.variants)):
        summary = state.variants[variant]
        end += summary.trial_time if summary.trial == state.status[0].trial else summary.time
        lateness += _lateness_at(problem, state, variant, end)
    return lateness


@inner
def update_lateness(problem: Problem, state: SearchState) -> None:
    """Brings the lateness up to date with the variants, once no move is under way."""
    state.status[0].trial += 1
    state.status[0].lateness = trial_lateness(problem, state)


@inner
def leverage_of(problem: Problem, state: SearchState) -> float:
    """Returns how many orders a longer variant makes later, on average over the plan's time."""
    update_lateness(problem, state)
    late_ends = state.status[0].lateness
    for summary in state.variants:
        late_ends += summary.late_dues if summary.late else 0.0
    return float(late_ends / max(1, state.status[0].total))


@inner
def pieces_for_an_order(problem: Problem, state: SearchState, process: int, variant: int, earlier: bool) -> int:
    """Counts the pieces that, made earlier, complete one more order by a variant's end.

    Or else it counts those of the last order that is begun by then, which can all be made later.
    """
    made = 0
    for before in range(variant + 1):
        made += state.made[process, before]
    complete = 0
    for order in range(problem.orders.firsts[process], problem.orders.firsts[process + 1]):
        wanted = problem.orders.wanted[order]
        if earlier and wanted > made:
            return int(wanted - made)
        if not earlier and wanted >= made:
            break
        complete = wanted
    return 0 if earlier else made - complete
