"""Balances a Section: from names and the user's unit to arrays, and back."""

from contextlib import suppress
from functools import lru_cache
from time import perf_counter

import numpy as np

from kwg.balancing import exact
from kwg.balancing.balancers import BUILT_IN, Balancer
from kwg.balancing.bounds import section_lower_bound
from kwg.jit.arrays import Ints
from kwg.model.errors import BalancerError
from kwg.model.section import Balance, Section
from kwg.plugins.references import short


def arrays_of(section: Section) -> tuple[Ints, Ints, Ints]:
    """What a balancer is given."""
    wanted = section.wanted
    return (
        np.array([section.clock.ticks(operation.time) for operation in wanted], np.int64),
        np.array([operation.quantity for operation in wanted], np.int64),
        np.array([unit.slots for unit in section.units], np.int64),
    )


def timed_balance(
    section: Section, balancer: Balancer, time_limit: float, *, jobs: int = 0, warm: bool = False
) -> tuple[Balance, float]:
    """The result, and the seconds that the balancer itself took. The time limit and the jobs are for `exact`."""
    times, quantities, slots = arrays_of(section)
    if warm:
        warm_up(balancer)
    started, bound = perf_counter(), None
    if balancer is BUILT_IN["exact"] and len(times):
        answer, bound = exact.prove(times, quantities, slots, time_limit, jobs)
    else:
        answer = balancer.answer(times, quantities, slots)
    seconds = perf_counter() - started
    bound = section_lower_bound(times, quantities, slots) if bound is None else bound
    return _named(section, short(balancer.name), times, answer, bound), seconds


@lru_cache(maxsize=32)
def warm_up(balancer: Balancer) -> None:
    """Has a balancer import and compile what it needs, before it is timed. Its faults show in the real call."""
    with suppress(BalancerError):
        balancer.answer(np.array([2, 3, 5]), np.array([7, 5, 3]), np.array([2, 2]))


def _named(section: Section, balancer: str, times: Ints, answer: Ints, bound: int) -> Balance:
    loads, time, wanted = times @ answer, section.clock.time, section.wanted
    work: list[list[dict[str, object]]] = [[] for _ in section.units]
    for o, j in np.argwhere(answer).tolist():
        work[j].append({"operation": wanted[o].name, "quantity": int(answer[o, j])})
    units = [{"name": unit.name, "load": time(loads[j]), "work": work[j]} for j, unit in enumerate(section.units)]
    figures = {"load": time(loads.max()), "lower_bound": time(bound), "optimal": bool(loads.max() == bound)}
    return Balance.from_dict({"balancer": balancer, **figures, "units": units})
