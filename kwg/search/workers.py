"""Where a search's offspring are evaluated, and what is made ready there before its clock starts."""

import math
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from kwg.balancing.balancers import BUILT_IN, COMPILED, Balancer, PluggedIn, adapted
from kwg.balancing.sections import warm_up
from kwg.balancing.thorough.balancer import compile_thorough
from kwg.jit.users import allows_threads
from kwg.parallel.batch import Pool
from kwg.parallel.cluster import cluster
from kwg.parallel.deadline import Deadline
from kwg.parallel.pools import pool_for
from kwg.search.evolution.surrogate import is_instant
from kwg.search.local_search.run import compile_local_search

GRACE_SECONDS = 0.25  # for a result that is under way at the deadline; our own threads get as long as they take


def compile_search(balancer: Balancer, *, rebalance: bool) -> Balancer:
    """Compiles, or reads from the cache, all that a search runs, so that no time limit is charged for it.

    Returns the balancer as the search calls it. No plug-in is called.
    """
    for name in COMPILED if not is_instant(balancer) else ():
        warm_up(BUILT_IN[name])
    if not isinstance(balancer, PluggedIn):
        warm_up(balancer)
    if rebalance or balancer.name in ("thorough", "exact"):
        compile_thorough()
    compile_local_search()
    return adapted(balancer)


@contextmanager
def workers_for(
    balancer: Balancer, jobs: int | None, deadline: Deadline, *, isolate: bool, scheduler: str | None
) -> Iterator[tuple[Pool, Balancer]]:
    """The pool, and the balancer as it gets there. With `isolate`, a plug-in's crash is not this process's."""
    plugged_in = isinstance(balancer, PluggedIn)
    in_numba = plugged_in and balancer.pointer is not None
    threads_will_do = not plugged_in or (in_numba and not isolate and allows_threads())
    with (
        cluster(scheduler, deadline)
        if scheduler
        else pool_for(jobs, deadline, threads_will_do=threads_will_do, isolate=isolate)
    ) as pool:
        deadline.grace = math.inf if is_instant(balancer) and pool.shares_memory else GRACE_SECONDS
        if not pool.shares_memory:
            balancer = balancer.packed() if isinstance(balancer, PluggedIn) else balancer
            if in_numba or scheduler:  # these workers have to compile
                deque(pool.map(partial(_compile_there, balancer), range(pool.workers)), maxlen=0)
        yield pool, balancer


def _compile_there(balancer: Balancer, _worker: int) -> None:
    compile_search(balancer, rebalance=False)
