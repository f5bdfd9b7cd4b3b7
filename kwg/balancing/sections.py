"""Balances a Section: from names and the user's unit to arrays, and back."""

from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from time import perf_counter

import numpy as np

from kwg.balancing import exact
from kwg.balancing.balancers import BUILT_IN, Balancer
from kwg.balancing.bounds import section_lower_bound
from kwg.balancing.shop.bounds import shop_lower_bound
from kwg.balancing.shop.section import ShopSection
from kwg.jit.arrays import Ints
from kwg.model.equipment import Equipment
from kwg.model.errors import BalancerError, InputError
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


def shop_arrays_of(section: Section) -> ShopSection:
    """The same for a section that is not plain."""
    equipment, names, (times, quantities, slots) = (
        section.equipment,
        [o.name for o in section.wanted],
        arrays_of(section),
    )
    factors, tools = factors_of(equipment, names), [equipment.tools[name] for name in names]
    packing = equipment.home(tuple(names), None)
    return ShopSection(times // equipment.one, quantities, slots, factors, equipment.one, tools, packing=packing)


def factors_of(equipment: Equipment, operations: Sequence[str]) -> Ints:
    """These operations by all units."""
    factors = np.zeros((len(operations), len(equipment.units)), np.int64)
    for o, name in enumerate(operations):
        factors[o, list(equipment.factors[name])] = list(equipment.factors[name].values())
    return factors


def timed_balance(
    section: Section, balancer: Balancer, time_limit: float, *, jobs: int = 0, warm: bool = False
) -> tuple[Balance, float]:
    """The result, and the seconds that the balancer itself took. The time limit and the jobs are for `exact`."""
    if not section.is_plain:
        return _timed_shop_balance(section, balancer, time_limit, jobs, warm)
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
    return _named(section, short(balancer.name), times @ answer, answer, bound), seconds


def _timed_shop_balance(
    section: Section, balancer: Balancer, time_limit: float, jobs: int, warm: bool
) -> tuple[Balance, float]:
    arrays = shop_arrays_of(section)
    if warm:
        warm_up(balancer, in_shop=arrays.centres is None)
    started, bound = perf_counter(), None
    if balancer is BUILT_IN["exact"]:
        answer, bound = exact.prove_in_shop(arrays, time_limit, jobs)
    else:
        answer = balancer.shop_answer(arrays)
    seconds = perf_counter() - started
    bound = shop_lower_bound(arrays) if bound is None else bound
    return _named(section, short(balancer.name), arrays.loads(answer), answer, bound), seconds


@lru_cache(maxsize=32)
def warm_up(balancer: Balancer, *, in_shop: bool = False) -> None:
    """Has a balancer import and compile what it needs, before it is timed. Its faults show in the real call."""
    arrays = np.array([2, 3, 5]), np.array([7, 5, 3]), np.array([2, 2])
    with suppress(BalancerError, InputError):
        if in_shop:
            balancer(*arrays, factors=[[1, 2]] * 3)
        else:
            balancer.answer(*arrays)


def _named(section: Section, balancer: str, loads: Ints, answer: Ints, bound: int) -> Balance:
    time, wanted = section.clock.time, section.wanted
    work: list[list[dict[str, object]]] = [[] for _ in section.units]
    for o, j in np.argwhere(answer).tolist():
        work[j].append({"operation": wanted[o].name, "quantity": int(answer[o, j])})
    units = [{"name": unit.name, "load": time(loads[j]), "work": work[j]} for j, unit in enumerate(section.units)]
    figures = {"load": time(loads.max()), "lower_bound": time(bound), "optimal": bool(loads.max() == bound)}
    return Balance.from_dict({"balancer": balancer, **figures, "units": units})
