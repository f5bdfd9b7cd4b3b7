"""Balances a Section: from names and the user's unit to arrays, and back."""

from collections.abc import Sequence, Set
from contextlib import suppress
from functools import lru_cache
from time import perf_counter

import numpy as np

from kwg.balancing import exact
from kwg.balancing.arrays import SectionArrays
from kwg.balancing.balancers import BUILT_IN, Balancer
from kwg.balancing.bounds import section_lower_bound
from kwg.balancing.parts import THOROUGH
from kwg.balancing.tools import Fixtures
from kwg.jit.arrays import Ints
from kwg.jit.parts import load_parts
from kwg.model.equipment import Equipment
from kwg.model.errors import BalancerError, InputError
from kwg.model.plant import Plant
from kwg.model.section import Balance, Section
from kwg.model.set_ups import SetUp
from kwg.plugins.references import short

FixtureNumbers = dict[tuple[str, bool], int]  # by a name, and whether that is a tool's


def arrays_of(section: Section) -> SectionArrays:
    """Makes what a balancer is given: only the operations with a quantity, and their times in ticks."""
    times = np.array([section.clock.ticks(operation.time) for operation in section.wanted], np.int64)
    quantities = np.array([operation.quantity for operation in section.wanted], np.int64)
    slots = np.array([unit.slots for unit in section.units], np.int64)
    if section.is_plain:
        return SectionArrays.plain(times, quantities, slots)
    equipment = section.equipment
    names = [operation.name for operation in section.wanted]
    return SectionArrays(
        times=times // equipment.one,
        quantities=quantities,
        slots=slots,
        factors=factors_of(equipment, names),
        one=equipment.one,
        tools=[equipment.tools[name] for name in names],
        packing=equipment.home(tuple(names), None),
        fixtures=fixtures_of(section, names, set(names), range(len(slots)))[0] if section.has_set_up_times else None,
    )


def factors_of(equipment: Equipment, operations: Sequence[str]) -> Ints:
    """Returns the factors of these operations on all units."""
    rows: dict[object, list[int]] = {}  # by the units that operations name, which very many may have in common
    for o, name in enumerate(operations):
        rows.setdefault(equipment.operations[name].units, []).append(o)
    factors = np.zeros((len(operations), len(equipment.units)), np.int64)
    for alike in rows.values():
        by_unit = equipment.factors[operations[alike[0]]]
        factors[np.ix_(alike, list(by_unit))] = list(by_unit.values())
    return factors


def fixtures_of(
    instance: Plant | Section, operations: Sequence[str], wanted: Set[str], units: Sequence[int]
) -> tuple[Fixtures, FixtureNumbers]:
    """Returns the fixtures of those operations that are wanted, on these units, and their numbers by name."""
    rules = instance.set_up_rules
    equipment = instance.equipment
    numbers: FixtureNumbers = {}
    needed = []
    for name in operations:
        timed = [(tool, True) for tool in equipment.operations[name].tools or () if rules.tool_times[tool]]
        timed += [(name, False)] * bool(rules.operation_times[name])
        needed.append(frozenset(numbers.setdefault(fixture, len(numbers)) for fixture in timed if name in wanted))
    times = [(rules.tool_times if is_tool else rules.operation_times)[name] for name, is_tool in numbers]
    ticks = np.array([instance.clock.ticks(time) for time in times], np.int64)
    today = rules.today()
    at_hand = np.zeros((len(numbers), len(units)), np.bool_)
    for j, unit in enumerate(units):
        at_hand[list(fixtures_in(today[equipment.units[unit].name], numbers)), j] = True
    slots = [frozenset(equipment.numbers_of(name) if is_tool else ()) for name, is_tool in numbers]
    return Fixtures(needed, slots, ticks[:, None].repeat(len(units), axis=1), at_hand), numbers


def fixtures_in(set_up: SetUp, numbers: FixtureNumbers) -> frozenset[int]:
    held = [*((name, False) for name in set_up.ready), *((name, True) for name in set_up.tools)]
    return frozenset(numbers[fixture] for fixture in held if fixture in numbers)


def timed_balance(
    section: Section, balancer: Balancer, time_limit: float, *, jobs: int = 0, warm: bool = False
) -> tuple[Balance, float]:
    """Returns the result, and the seconds that the balancer itself took. The time limit and jobs are for `exact`."""
    arrays = arrays_of(section)
    in_shop = arrays.centres is None
    if warm:
        warm_up(balancer, in_shop=in_shop)
    started = perf_counter()
    if balancer is BUILT_IN["exact"] and len(arrays.times):
        answer, bound = exact.prove(arrays, time_limit, jobs)
    else:
        answer, bound = balancer.answer(arrays), None
    seconds = perf_counter() - started
    if bound is None:
        bound = section_lower_bound(arrays)
    return _named(section, short(balancer.name), arrays, answer, bound), seconds


@lru_cache(maxsize=32)
def warm_up(balancer: Balancer, *, in_shop: bool = False) -> None:
    """Has a balancer import and compile what it needs, before it is timed. Its faults show in the real call."""
    arrays = np.array([2, 3, 5]), np.array([7, 5, 3]), np.array([2, 2])
    if balancer.name in ("thorough", "exact") and not in_shop:  # a tiny section does not reach all its kernels
        load_parts([THOROUGH])
    with suppress(BalancerError, InputError):
        if in_shop:
            balancer(*arrays, factors=[[1, 2]] * 3)
        else:
            balancer(*arrays)


def _named(section: Section, balancer: str, arrays: SectionArrays, answer: Ints, bound: int) -> Balance:
    loads = arrays.loads(answer)
    time = section.clock.time
    wanted = section.wanted
    work: list[list[dict[str, object]]] = [[] for _ in section.units]
    for o, j in np.argwhere(answer).tolist():
        work[j].append({"operation": wanted[o].name, "quantity": int(answer[o, j])})
    units = [{"name": unit.name, "load": time(loads[j]), "work": work[j]} for j, unit in enumerate(section.units)]
    for unit, set_up in zip(units, arrays.fixtures.caused_by(answer) if arrays.fixtures else (), strict=False):
        unit["set_up_time"] = time(set_up)
    figures = {"load": time(loads.max()), "lower_bound": time(bound), "optimal": bool(loads.max() == bound)}
    return Balance.from_dict({"balancer": balancer, **figures, "units": units})
