"""Turns a Plant, with its names and time unit, into a Problem. finishing/to_plan.py is the way back."""

import numpy as np

from kwg.model.plant import Plant, Process
from kwg.search.problem import KIND, OPERATION, PROCESS, STEP, Problem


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
    operations["processes"] = np.bincount(steps["operation"], minlength=len(index))
    operations["first_process"] = operations["processes"].cumsum() - operations["processes"]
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
        needed_by=steps["process"][np.argsort(steps["operation"], kind="stable")],
        kinds=np.array(list(zip(slots[::-1], units[::-1], strict=True)), KIND),
    )
