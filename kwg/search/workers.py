"""Where a search's offspring are evaluated, and what is made ready there before its clock starts."""

import logging
import math
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from kwg.balancing.adapters.choice import Sections
from kwg.balancing.balancers import Balancer, PluggedIn, is_instant
from kwg.jit.parts import Part, load_parts
from kwg.jit.users import allows_threads
from kwg.model.errors import BalancerError
from kwg.model.plant import Plant
from kwg.parallel.batch import Pool
from kwg.parallel.cluster import cluster
from kwg.parallel.deadline import Deadline
from kwg.parallel.pools import pool_for
from kwg.plugins.references import short
from kwg.search.compiling import evaluation_parts
from kwg.search.forms.from_plant import whole_section
from kwg.search.parameters import Parameters

GRACE_SECONDS = 0.25  # for a result that is under way at the deadline; our own threads get as long as they take


@contextmanager
def workers_for(
    plant: Plant,
    parameters: Parameters,
    balancer: Balancer,
    deadline: Deadline,
    *,
    isolate: bool,
    scheduler: str | None,
) -> Iterator[tuple[Pool, Balancer]]:
    """Yields the pool, and the balancer as it gets there. With `isolate`, a plug-in's crash is not this process's."""
    sections = _sections_for(plant, balancer)
    if not (isolate or scheduler):
        balancer = _adapted(balancer, sections, quietly=False)
    on_threads = not isinstance(balancer, PluggedIn) or balancer.adapted_for is not None
    options = {"prefer_threads": on_threads, "thread_safe": not sections or allows_threads(), "isolate": isolate}
    with cluster(scheduler, deadline) if scheduler else pool_for(parameters.jobs, deadline, **options) as pool:
        deadline.grace = math.inf if is_instant(balancer) and pool.shares_memory else GRACE_SECONDS
        try:
            if not pool.shares_memory and isinstance(balancer, PluggedIn):
                balancer = balancer.portable()
            if not pool.shares_memory and (sections or scheduler):
                parts = evaluation_parts(plant, parameters, balancer)
                balancer = _compiled_by(pool, parts, balancer, sections)
            yield pool, balancer
        except BrokenExecutor:
            remedy = "test the balancer with `kwg balance`" if isinstance(balancer, PluggedIn) else "check its memory"
            fault = f"lost its worker process, which crashed or was killed; {remedy}"
            raise BalancerError(balancer.name, fault) from None


def adapted_here(plant: Plant, balancer: Balancer, *, quietly: bool = False) -> Balancer:
    """Compiles a Numba plug-in for this plant in this process. Any other balancer is returned as it is."""
    return _adapted(balancer, _sections_for(plant, balancer), quietly=quietly)


def _adapted(balancer: Balancer, sections: Sections | None, *, quietly: bool) -> Balancer:
    if not (isinstance(balancer, PluggedIn) and sections):
        return balancer
    if not (quietly or balancer.is_compiled_for(sections)):
        _give_notice(balancer)
    return balancer.adapted(sections)


def _sections_for(plant: Plant, balancer: Balancer) -> Sections | None:
    """Returns None unless the balancer is a Numba plug-in."""
    if isinstance(balancer, PluggedIn) and balancer.is_in_numba:
        return Sections.PLAIN if plant.is_plain else balancer.sections_of(whole_section(plant))
    return None


def _compiled_by(pool: Pool, parts: list[Part], balancer: Balancer, sections: Sections | None) -> Balancer:
    """Sends each worker a task. Compiling takes long enough that none will get two."""
    if sections:
        _give_notice(balancer)
    adapted = dict(pool.map(partial(_compile_there, parts, sections), [balancer] * pool.workers))
    if isinstance(balancer, PluggedIn):
        return replace(balancer, adapted_for=sections if all(adapted.values()) else None)
    return balancer


def _compile_there(parts: list[Part], sections: Sections | None, balancer: Balancer) -> bool:
    load_parts(parts)
    return isinstance(balancer, PluggedIn) and sections is not None and balancer.adapted(sections).pointer is not None


def _give_notice(balancer: Balancer) -> None:
    logging.getLogger("kwg").warning("Compiling the balancer %s, outside any time limit.", short(balancer.name))
