"""A plant as arrays: only the processes with a forecast, and units counted by kind (their number of slots)."""

from typing import NamedTuple

import numpy as np

from kwg.jit.arrays import Ints, Structs, struct_type
from kwg.jit.compiler import inner, shared
from kwg.model.plant import Plant, Process

PROCESS = struct_type("forecast work first_step steps")  # work: of one piece
STEP = struct_type("process operation count time grains")  # grains: one piece's work, in the operation's grain
OPERATION = struct_type("grain first_user users")  # grain: the greatest common divisor of its steps' times
KIND = struct_type("slots units")  # the roomiest first


class Problem(NamedTuple):
    changeover: int
    units: int
    section_units: int
    section_processes: int
    processes: Structs
    steps: Structs
    operations: Structs
    users: Ints  # the processes that need each operation, one operation after another
    kinds: Structs


def planned_processes(plant: Plant) -> list[Process]:
    """The plant's processes in the order of `Problem.processes`."""
    return [process for process in plant.processes if process.forecast]


def problem_of(plant: Plant) -> Problem:
    index = {operation.name: o for o, operation in enumerate(plant.operations)}
    wanted = planned_processes(plant)
    steps = np.array(
        [
            (p, index[operation], count, time, 0)
            for p, process in enumerate(wanted)
            for operation, (count, time) in plant.steps[process.name].items()
        ],
        STEP,
    )
    operations = np.zeros(len(index), OPERATION)
    np.gcd.at(operations["grain"], steps["operation"], steps["time"])
    operations["users"] = np.bincount(steps["operation"], minlength=len(index))
    operations["first_user"] = operations["users"].cumsum() - operations["users"]
    grain = operations["grain"][steps["operation"]]
    steps["grains"] = steps["count"] * np.where(grain > 0, steps["time"] // np.maximum(grain, 1), 1)

    processes = np.zeros(len(wanted), PROCESS)
    processes["forecast"] = [process.forecast for process in wanted]
    np.add.at(processes["work"], steps["process"], steps["count"] * steps["time"])
    processes["steps"] = np.bincount(steps["process"], minlength=len(wanted))
    processes["first_step"] = processes["steps"].cumsum() - processes["steps"]

    slots, units = np.unique([unit.slots for unit in plant.units], return_counts=True)
    return Problem(
        changeover=plant.clock.ticks(plant.changeover),
        units=len(plant.units),
        section_units=min(plant.limits.section_units or len(plant.units), len(plant.units)),
        section_processes=min(plant.limits.section_processes or len(wanted), len(wanted)),
        processes=processes,
        steps=steps,
        operations=operations,
        users=steps["process"][np.argsort(steps["operation"], kind="stable")],
        kinds=np.array(list(zip(slots[::-1], units[::-1], strict=True)), KIND),
    )


def total_work(problem: Problem) -> int:
    return int(problem.processes["forecast"] @ problem.processes["work"])


def unit_kinds(problem: Problem) -> Ints:
    """The kind of every unit, the roomiest first."""
    return np.repeat(np.arange(len(problem.kinds)), problem.kinds["units"])


@inner
def routing(problem: Problem, process: int) -> range:
    """The indices of a process's steps."""
    first = problem.processes[process].first_step
    return range(first, first + problem.processes[process].steps)


@shared
def one_time(work: int, mean_time: int, grain: int) -> tuple[int, int]:
    """A time and quantity for all of an operation's steps: their mean time if it divides the work, or the grain."""
    if work == 0:
        return 0, 1
    time = mean_time if mean_time and work % mean_time == 0 else grain
    return time, work // time


def operations_by_process(problem: Problem) -> list[list[int]]:
    operations = problem.steps["operation"].tolist()
    return [operations[first : first + steps] for _, _, first, steps in problem.processes.tolist()]
