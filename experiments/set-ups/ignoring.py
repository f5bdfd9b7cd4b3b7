"""Two ways to plan without set-up times. Each plan is then charged the set-ups that it causes."""

import statistics
from typing import Any

import kwg


def as_free(plant: kwg.Plant, time_limit: float, seed: int) -> kwg.Plan:
    return _charged(plant, plant.changeover, time_limit, seed)


def as_changeover(plant: kwg.Plant, time_limit: float, seed: int) -> kwg.Plan:
    """Every changeover is taken to last as long as it takes to fill a mean unit's slots with mean operations."""
    set_up = statistics.fmean(operation.set_up_time or 0 for operation in plant.operations)
    slots = statistics.fmean(unit.slots for unit in plant.units)
    return _charged(plant, plant.changeover + round(set_up * slots), time_limit, seed)


def _charged(plant: kwg.Plant, changeover: float, time_limit: float, seed: int) -> kwg.Plan:
    """Units still keep what they need again and get ready early, as those who run them would."""
    free = plant.to_dict()
    free.update(changeover=changeover, tool_set_up_time=None)
    for timed in [*free["operations"], *free.get("tools", ())]:
        timed["set_up_time"] = None
    plan = kwg.solve(kwg.Plant(**free), time_limit=time_limit, seed=seed, jobs=1)
    return kwg.evaluate(plant, plan.variants, _as_planned) if plant.has_set_up_times else plan


def _as_planned(
    times: Any, quantities: Any, slots: Any, factors: Any = None, tools: Any = None, start: Any = None
) -> Any:
    return start
