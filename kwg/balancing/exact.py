"""The `exact` balancer: OR-Tools CP-SAT, started from `thorough`."""

import math
import time
from concurrent.futures import ThreadPoolExecutor, wait
from importlib.util import find_spec
from typing import Any

import numpy as np

from kwg.balancing.bounds import section_lower_bound
from kwg.balancing.thorough.balancer import compile_thorough, thorough
from kwg.jit.arrays import Ints
from kwg.model.errors import InputError

TIME_LIMIT = 10.0  # seconds, unless the caller gives others: as long as a search's default
WORK_IN_A_SEARCH = 0.05  # in CP-SAT's deterministic seconds; a search calls it very many times
MOST_MODEL_CELLS = 50_000  # a larger model takes longer to build than a usual limit allows
STOP_SECONDS = 0.05  # between two requests to stop, since one that comes before CP-SAT has started is lost


def require_or_tools() -> None:
    if find_spec("ortools") is None:
        raise InputError("balancer exact needs OR-Tools; install the extra, in kwg's folder: pip install '.[exact]'")


def exact(times: Ints, quantities: Ints, slots: Ints) -> Ints:
    """As a search calls it: on one core, and with a limit on work in place of time, so that it can be repeated."""
    return prove(times, quantities, slots, TIME_LIMIT, workers=1, work=WORK_IN_A_SEARCH)[0]


def prove(
    times: Ints, quantities: Ints, slots: Ints, time_limit: float, workers: int = 0, work: float = math.inf
) -> tuple[Ints, int]:
    """The best loading found within the time limit, and the proven lower bound. Loading code is not timed."""
    from ortools.sat.python import cp_model

    compile_thorough()
    deadline = time.monotonic() + time_limit
    start, bound = thorough(times, quantities, slots), section_lower_bound(times, quantities, slots)
    known = int((times @ start).max())
    if known == bound or start.size > MOST_MODEL_CELLS:
        return start, bound

    model = cp_model.CpModel()
    load = model.new_int_var(bound, known, "Xs")
    shares: Any = np.empty(start.shape, object)
    holds: Any = np.empty(start.shape, object)
    for (o, j), hint in np.ndenumerate(start):
        most = int(min(quantities[o], known // times[o]) if times[o] else quantities[o])
        shares[o, j], holds[o, j] = model.new_int_var(0, most, ""), model.new_bool_var("")
        model.add(shares[o, j] <= most * holds[o, j])  # (4)
        model.add_hint(shares[o, j], int(hint))
        model.add_hint(holds[o, j], bool(hint))
    for o, quantity in enumerate(quantities.tolist()):
        model.add(sum(shares[o]) == quantity)  # (2)
    for j, count in enumerate(slots.tolist()):
        model.add(sum(holds[:, j]) <= count)  # (3)
        model.add(cp_model.LinearExpr.weighted_sum(list(shares[:, j]), times.tolist()) <= load)  # (5-7)
    model.add_hint(load, known)
    model.minimize(load)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(deadline - time.monotonic(), 0.0)
    solver.parameters.num_workers, solver.parameters.max_deterministic_time = workers, work
    solver.parameters.absolute_gap_limit = 0  # CP-SAT measures that gap in floats, which blur large loads
    # It is neither of these if time ran out first, or if its own sums could overflow.
    if solve_interruptibly(solver, model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return start, bound
    answer = np.array([[solver.value(share) for share in row] for row in shares], np.int64)
    return answer, max(bound, solver.response_proto.inner_objective_lower_bound)


def solve_interruptibly(solver: Any, model: Any) -> Any:
    """CP-SAT would take over Ctrl-C and never hand it back. So it runs in a thread, which Python's handler stops."""
    solver.parameters.catch_sigint_signal = False
    with ThreadPoolExecutor(1) as thread:
        status = thread.submit(solver.solve, model)
        try:
            return status.result()
        finally:
            while not status.done():
                solver.stop_search()
                wait([status], STOP_SECONDS)
