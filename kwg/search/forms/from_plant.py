"""Turns a Plant, with its names and time unit, into a Problem. finishing/to_plan.py is the way back."""

from collections import Counter
from typing import Any

import numpy as np
from scipy.sparse import bmat, csr_array
from scipy.sparse.csgraph import connected_components

from kwg.balancing.arrays import SectionArrays
from kwg.balancing.balancers import Balancer, PluggedIn
from kwg.balancing.sections import FixtureNumbers, factors_of, fixtures_of
from kwg.balancing.shop.bounds import least_load
from kwg.balancing.shop.loading import Departments
from kwg.balancing.shop.set_up_bounds import least_load_with_set_ups
from kwg.balancing.tools import Fixtures, tools_from
from kwg.jit.arrays import Ints, Structs
from kwg.model.lateness import least_lateness
from kwg.model.limits import TICKS
from kwg.model.orders import Order
from kwg.model.plant import Plant, Process
from kwg.search.cost import NO_ORDERS, Orders
from kwg.search.forms.problem import KIND, OPERATION, PROCESS, STEP, Problem, Shop


def planned_processes(plant: Plant) -> list[Process]:
    """Lists the processes that have a forecast, in the order of `Problem.processes`."""
    return [process for process in plant.processes if process.forecast]


def kinds_of_units(plant: Plant) -> dict[str, int]:
    """Returns the kind of each unit, in the order of kinds. They go by department, and then the roomiest first."""
    departments = [0] * len(plant.units)
    columns = [b""] * len(plant.units)
    if not plant.is_plain:
        factors = _factors(plant)
        departments = _departments(factors).of_kinds.tolist()
        columns = [column.tobytes() for column in factors.T]
    if plant.has_set_up_times:
        columns = [str(number).encode() for number in range(len(plant.units))]
    traits = zip(departments, plant.units, columns, strict=True)
    numbers: dict[tuple[int, bytes], int] = {}
    kinds = {
        unit.name: numbers.setdefault((unit.slots, column), len(numbers))
        for _, unit, column in sorted(traits, key=lambda trait: (trait[0], -trait[1].slots))
    }
    return dict(sorted(kinds.items(), key=lambda item: item[1]))


def require_fit(plant: Plant, balancer: Balancer) -> None:
    """Refuses a plug-in that cannot balance the plant's sections."""
    if isinstance(balancer, PluggedIn) and not plant.is_plain:
        balancer.require_fit_for(whole_section(plant))


def whole_section(plant: Plant) -> SectionArrays:
    """Makes a section with all units and operations of a shop. Every section of a search is a part of it."""
    equipment = plant.equipment
    names = sorted(_needed(plant))
    return SectionArrays(
        times=np.ones(len(names), np.int64),
        quantities=np.ones(len(names), np.int64),
        slots=np.array([unit.slots for unit in plant.units]),
        factors=factors_of(equipment, names),
        one=equipment.one,
        tools=[equipment.tools[name] for name in names],
        fixtures=fixtures_of(plant, names, set(names), range(len(plant.units)))[0] if plant.has_set_up_times else None,
    )


def named_fixtures(plant: Plant) -> tuple[Fixtures, FixtureNumbers]:
    """Returns the fixtures as the plant's problem has them, and their numbers by name."""
    units = [plant.equipment.unit_numbers[name] for name in kinds_of_units(plant)]
    return fixtures_of(plant, list(plant.equipment.operations), _needed(plant), units)


def problem_of(plant: Plant) -> Problem:
    index = {operation.name: o for o, operation in enumerate(plant.operations)}
    wanted = planned_processes(plant)
    one = 1 if plant.is_plain else plant.equipment.one
    steps = np.array(
        [
            (p, index[operation], count, time // one, 0)
            for p, process in enumerate(wanted)
            for operation, (count, time) in plant.steps[process.name].items()
        ],
        STEP,
    )
    grains = np.zeros(len(index), np.int64)
    np.gcd.at(grains, steps["operation"], steps["time"])

    processes = np.zeros(len(wanted), PROCESS)
    processes["forecast"] = [process.forecast for process in wanted]
    np.add.at(processes["work"], steps["process"], steps["count"] * steps["time"])
    processes["steps"] = np.bincount(steps["process"], minlength=len(wanted))
    processes["first_step"] = processes["steps"].cumsum() - processes["steps"]

    kind_of = kinds_of_units(plant)
    slots = {kind_of[unit.name]: unit.slots for unit in plant.units}
    problem = Problem(
        changeover=plant.clock.ticks(plant.changeover),
        units=len(plant.units),
        section_units=min(plant.limits.section_units or len(plant.units), len(plant.units)),
        section_processes=min(plant.limits.section_processes or len(wanted), len(wanted)),
        processes=processes,
        **operations_of(steps, grains),
        kinds=np.array([(slots[kind], units) for kind, units in Counter(kind_of.values()).items()], KIND),
        orders=_orders(plant) if plant.has_due_dates else NO_ORDERS,
    )
    return problem if plant.is_plain else problem._replace(shop=_shop(plant, problem, kind_of))


def operations_of(steps: Structs, grains: Ints) -> dict[str, Any]:
    """Returns the fields of a Problem that depend on which operation each step is. `grains` are by operation."""
    operations = np.zeros(len(grains), OPERATION)
    operations["grain"] = grains
    operations["processes"] = np.bincount(steps["operation"], minlength=len(grains))
    operations["first_process"] = operations["processes"].cumsum() - operations["processes"]
    grain = grains[steps["operation"]]
    steps = steps.copy()
    steps["grains"] = steps["count"] * np.where(grain > 0, steps["time"] // np.maximum(grain, 1), 1)
    needed_by = steps["process"][np.argsort(steps["operation"], kind="stable")]
    return {"steps": steps, "operations": operations, "needed_by": needed_by}


def _orders(plant: Plant) -> Orders:
    """No plan lasts longer than the limit on ticks, so a later date is as good as that."""
    planned = planned_processes(plant)
    orders = [(order, wanted) for process in planned for order, wanted in process.served() if isinstance(order, Order)]
    dues, dates = np.unique([min(plant.clock.ticks(order.due), TICKS) for order, _ in orders], return_inverse=True)
    return Orders(
        firsts=np.cumsum([0, *(len(process.orders or ()) for process in planned)]),
        wanted=np.array([wanted for _, wanted in orders]),
        dates=dates,
        dues=dues,
        least_lateness=min(least_lateness(plant), TICKS),
    )


def _shop(plant: Plant, problem: Problem, kind_of: dict[str, int]) -> Shop:
    equipment = plant.equipment
    steps = problem.steps
    numbers = [equipment.unit_numbers[name] for name in kind_of]
    factors = np.ascontiguousarray(_factors(plant)[:, numbers][:, problem.kinds["units"].cumsum() - 1])
    used = problem.operations["processes"] > 0
    tools = [tools if wanted else frozenset() for tools, wanted in zip(equipment.tools.values(), used, strict=True)]
    work = np.zeros(len(tools), np.int64)
    np.add.at(
        work, steps["operation"], problem.processes["forecast"][steps["process"]] * steps["count"] * steps["time"]
    )
    fixtures = named_fixtures(plant)[0] if plant.has_set_up_times else None
    if fixtures:
        load, _ = least_load_with_set_ups(work, factors, fixtures)
    else:
        load, _ = least_load(work, factors, problem.kinds["units"])
    return Shop(
        factors=factors,
        one=equipment.one,
        tools=tools,
        tool_count=len(set().union(*equipment.tools.values())),
        tool_arrays=tools_from(tools, fixtures),
        homes=_homes(plant, problem, numbers),
        departments=_departments(factors),
        least_load=load,
        fixtures=fixtures,
    )


def _homes(plant: Plant, problem: Problem, numbers: list[int]) -> Ints:
    """`numbers` are the plant's own for the units, in the order of their kinds."""
    if plant.equipment.is_plain(_needed(plant)):
        return plain_homes(problem)
    routings = (tuple(plant.steps[process.name]) for process in planned_processes(plant))
    homes = [unit for routing in routings for unit in plant.equipment.home(routing, plant.limits.section_units) or ()]
    return np.argsort(numbers)[homes]


def plain_homes(problem: Problem) -> Ints:
    """Where any unit can hold any operation, a routing fills the roomiest first."""
    place_in_routing = np.arange(len(problem.steps)) - problem.processes["first_step"][problem.steps["process"]]
    return np.asarray(np.searchsorted(problem.unit_slots.cumsum(), place_in_routing, side="right"))


def _departments(factors: Ints) -> Departments:
    """Finds the departments, and numbers them in the order of their first units. Units that can do nothing form one."""
    able = csr_array(np.vstack([factors > 0, ~factors.any(axis=0)]))
    labels = connected_components(bmat([[None, able.T], [able, None]]), directed=False)[1]
    numbers: dict[int, int] = {}
    of_kinds = np.array([numbers.setdefault(label, len(numbers)) for label in labels[: factors.shape[1]].tolist()])
    return Departments(of_kinds[(factors > 0).argmax(axis=1)], of_kinds)


def _needed(plant: Plant) -> set[str]:
    return {operation for process in planned_processes(plant) for operation in plant.steps[process.name]}


def _factors(plant: Plant) -> Ints:
    """Returns the factors, operations by units. An operation that nothing needs has none, to tell no units apart."""
    needed = _needed(plant)
    names = list(plant.equipment.operations)
    factors = factors_of(plant.equipment, names)
    factors[[name not in needed for name in names]] = 0
    return factors
