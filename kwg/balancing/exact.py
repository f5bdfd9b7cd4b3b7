"""The `exact` balancer: OR-Tools CP-SAT, started from `thorough`."""

import math
import time
from concurrent.futures import ThreadPoolExecutor, wait
from importlib.util import find_spec
from typing import Any

import numpy as np

from kwg.balancing.arrays import SectionArrays
from kwg.balancing.bounds import section_lower_bound
from kwg.balancing.heuristics import thorough
from kwg.balancing.parts import SHOP_THOROUGH, THOROUGH
from kwg.balancing.tools import sharing
from kwg.jit.arrays import Ints
from kwg.jit.parts import load_parts
from kwg.model.errors import InputError

TIME_LIMIT = 10.0  # seconds, unless the caller gives others: as long as a search's default
WORK_IN_A_SEARCH = 0.05  # in CP-SAT's deterministic seconds; a search calls it very many times
MOST_MODEL_CELLS = 50_000  # a larger model takes longer to build than a usual limit allows
STOP_SECONDS = 0.05  # between two requests to stop, since one that comes before CP-SAT has started is lost


def require_or_tools() -> None:
    if find_spec("ortools") is None:
        raise InputError("balancer exact needs OR-Tools; run pip install ortools, or in a clone pip install '.[exact]'")


def exact(section: SectionArrays) -> Ints:
    """Balances as a search needs it: on one core, and with a limit on work in place of time, so that it repeats."""
    return prove(section, TIME_LIMIT, workers=1, work=WORK_IN_A_SEARCH)[0]


def prove(section: SectionArrays, time_limit: float, workers: int = 0, work: float = math.inf) -> tuple[Ints, int]:
    """Returns the best answer found within the time limit, and the proven lower bound. Loading code is not timed."""
    solver = _solver(workers, work)
    load_parts([THOROUGH if section.centres else SHOP_THOROUGH])
    deadline = time.monotonic() + time_limit
    start = thorough(section)
    bound = section_lower_bound(section)
    if sum(max(1, len(tools)) for tools in section.tools) * len(section.slots) > MOST_MODEL_CELLS:
        return start, bound
    return _improved(section, start, bound, solver, deadline)


def _solver(workers: int, work: float) -> Any:
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.max_deterministic_time = work
    solver.parameters.absolute_gap_limit = 0  # CP-SAT measures that gap in floats, which blur large loads
    return solver


def _improved(section: SectionArrays, start: Ints, bound: int, solver: Any, deadline: float) -> tuple[Ints, int]:
    from ortools.sat.python import cp_model

    if (known := section.load(start)) == bound:
        return start, bound
    model = cp_model.CpModel()
    times = section.unit_times
    quantities = section.quantities
    load = model.new_int_var(bound, known, "Xs")
    shares: Any = np.empty(start.shape, object)
    holds: Any = np.empty(start.shape, object)
    for (o, j), hint in np.ndenumerate(start):
        most = int(min(quantities[o], known // times[o, j]) if times[o, j] else quantities[o])
        shares[o, j] = model.new_int_var(0, most if section.factors[o, j] else 0, "")
        holds[o, j] = model.new_bool_var("")
        model.add(shares[o, j] <= most * holds[o, j])  # (4)
        model.add_hint(shares[o, j], int(hint))
        model.add_hint(holds[o, j], bool(hint))
    for o, quantity in enumerate(quantities.tolist()):
        model.add(sum(shares[o]) == quantity)  # (2)
    tools = sharing(section.tools)
    fixtures = list(zip(section.fixtures.needed_by(), section.fixtures.costs, strict=True)) if section.fixtures else []
    for j, count in enumerate(section.slots.tolist()):
        held = (width * _any_of(model, holds[operations, j], start[operations, j].any()) for operations, width in tools)
        model.add(sum(held) <= count)  # (3)
        work = cp_model.LinearExpr.weighted_sum(list(shares[:, j]), times[:, j].tolist())
        set_ups = (int(costs[j]) * _any_of(model, holds[its, j], start[its, j].any()) for its, costs in fixtures)
        model.add(work + sum(set_ups) <= load)  # (5-7)
    model.add_hint(load, known)
    model.minimize(load)

    solver.parameters.max_time_in_seconds = max(deadline - time.monotonic(), 0.0)
    # It is neither of these if time ran out first, or if its own sums could overflow.
    if solve_interruptibly(solver, model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return start, bound
    answer = np.array([[solver.value(share) for share in row] for row in shares], np.int64)
    return answer, max(bound, solver.response_proto.inner_objective_lower_bound)


def _any_of(model: Any, literals: Any, hint: object) -> Any:
    """Makes a literal that is true if any of these is."""
    if len(literals) == 1:
        return literals[0]
    model.add_hint(some := model.new_bool_var(""), bool(hint))
    for literal in literals:
        model.add_implication(literal, some)
    return some


def solve_interruptibly(solver: Any, model: Any) -> Any:
    """CP-SAT would take over Ctrl-C and never hand it back. So it runs in a thread, which Python's handler stops."""
    solver.parameters.catch_sigint_signal = False
    with ThreadPoolExecutor(1) as thread:
        status = thread.submit(solver.solve, model)
        try:
            while not wait([status], STOP_SECONDS).done:  # on Windows, Ctrl-C breaks no wait
                continue
            return status.result()
        finally:
            while not status.done():
                solver.stop_search()
                wait([status], STOP_SECONDS)
