"""Where a search's offspring are evaluated, and what is made ready there before its clock starts."""

import math
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from kwg.balancing.balancers import BUILT_IN, COMPILED, Balancer, PluggedIn, adapted, is_instant
from kwg.balancing.sections import warm_up
from kwg.balancing.shop.balancers import compile_shop_balancers
from kwg.balancing.thorough.balancer import compile_thorough
from kwg.jit.users import allows_threads, is_in_numba
from kwg.model.errors import BalancerError
from kwg.parallel.batch import Pool
from kwg.parallel.cluster import cluster
from kwg.parallel.deadline import Deadline
from kwg.parallel.pools import pool_for
from kwg.search.local_search.run import compile_local_search
from kwg.search.local_search.shop.run import compile_shop_search

GRACE_SECONDS = 0.25  # for a result that is under way at the deadline; our own threads get as long as they take


def compile_search(balancer: Balancer, *, rebalance: bool, plain: bool = True) -> None:
    """Compiles, or reads from the cache, all of ours that a search runs, so that no time limit is charged for it."""
    if not is_instant(balancer):
        for name in COMPILED:  # any of which may be its surrogate
            warm_up(BUILT_IN[name])
    if not isinstance(balancer, PluggedIn):
        warm_up(balancer)
    if thorough := rebalance or balancer.name in ("thorough", "exact"):
        compile_thorough()
    if plain:
        compile_local_search()
    else:
        compile_shop_balancers(annealing=thorough or not is_instant(balancer))
        compile_shop_search()


@contextmanager
def workers_for(
    balancer: Balancer, jobs: int | None, deadline: Deadline, *, isolate: bool, scheduler: str | None, plain: bool
) -> Iterator[tuple[Pool, Balancer]]:
    """The pool, and the balancer as it gets there. With `isolate`, a plug-in's crash is not this process's."""
    in_numba = isinstance(balancer, PluggedIn) and is_in_numba(balancer.plug_in.function)
    if not (isolate or scheduler):
        balancer = adapted(balancer)
    on_threads = not isinstance(balancer, PluggedIn) or balancer.adapted
    options = {"prefer_threads": on_threads, "thread_safe": not in_numba or allows_threads(), "isolate": isolate}
    with cluster(scheduler, deadline) if scheduler else pool_for(jobs, deadline, **options) as pool:
        deadline.grace = math.inf if is_instant(balancer) and pool.shares_memory else GRACE_SECONDS
        if not pool.shares_memory:
            balancer = balancer.packed() if isinstance(balancer, PluggedIn) else balancer
            balancer = _compiled_by(pool, balancer, plain) if in_numba or scheduler else balancer
        yield pool, balancer


def lost_worker(balancer: Balancer) -> BalancerError:
    remedy = "test the balancer with `kwg balance`" if isinstance(balancer, PluggedIn) else "check its memory"
    return BalancerError(balancer.name, f"lost its worker process, which crashed or was killed; {remedy}")


def _compiled_by(pool: Pool, balancer: Balancer, plain: bool) -> Balancer:
    """A task for each worker. Compiling takes long enough that none will get two."""
    try:
        adaptable = all(dict(pool.map(partial(_compile_there, plain), [balancer] * pool.workers)).values())
    except BrokenExecutor:
        raise lost_worker(balancer) from None
    return replace(balancer, adapted=adaptable) if isinstance(balancer, PluggedIn) else balancer


def _compile_there(plain: bool, balancer: Balancer) -> bool:
    compile_search(balancer, rebalance=False, plain=plain)
    return adapted(balancer).pointer is not None
