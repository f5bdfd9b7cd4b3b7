"""Which kernels a search needs. They are compiled, or read from the cache, while no clock runs."""

import math
from collections.abc import Collection
from dataclasses import replace
from functools import partial

import numpy as np

from kwg.balancing.balancers import BUILT_IN, Balancer, is_instant
from kwg.balancing.parts import HEURISTICS, LEVELLING, parts_for
from kwg.balancing.shop.balancers import TINY, loading_with
from kwg.jit.parts import Part, load_parts
from kwg.model.plant import Plant
from kwg.parallel.deadline import Deadline
from kwg.search.annealing.run import Annealing
from kwg.search.annealing.shop.answering import take_answer, write_at_hand
from kwg.search.bounds.parts import proof_parts
from kwg.search.construction import patterns
from kwg.search.construction.compaction import may_be_compacted
from kwg.search.construction.job_grouping import new_state, regroup
from kwg.search.construction.reordering import reordered
from kwg.search.construction.repatterning import has_patterns
from kwg.search.forms.from_plant import planned_processes, problem_of
from kwg.search.forms.genome import Genome, Section
from kwg.search.forms.problem import SECTION_PLAN
from kwg.search.forms.schedule import carried_schedule
from kwg.search.parameters import Parameters


def _load_annealing(tools: list[str] | None) -> None:
    """Starts to anneal the smallest plant. Its deadline has passed, so the balancer is never called."""
    plant = _smallest_plant(tools)
    genome = Genome(np.ones((1, 1, 1), np.int64), np.zeros(0, SECTION_PLAN))
    uncompiled = replace(BUILT_IN["thorough"], in_shop_search=None)
    Annealing(problem_of(plant), genome, uncompiled, Deadline(0), 0).improve(1.0, 1, splitting=True)


def _load_compaction() -> None:
    problem = problem_of(_smallest_plant(None))
    regroup(problem, new_state(problem, np.ones(1, np.int64), np.zeros(1, np.int64), 0), 1.0, 1)


def _load_patterns() -> None:
    one = np.ones(1, np.int64)
    patterns.anneal_patterns(patterns.new_state(one, one, 1, 1, 0), 1.0, 1)


def _load_set_ups() -> None:
    problem = problem_of(_smallest_plant(None, set_up_time=1))
    genome = Genome.of_sections(problem, [[Section([0], {0: 1})]])
    carried_schedule(problem, reordered(problem, genome, 1, Deadline(math.inf), 0).sections())
    loading, _ = loading_with(TINY, TINY.start)
    write_at_hand(loading, 0, np.zeros((0, 1), np.bool_))
    take_answer(loading, 0, TINY.start, np.zeros(1, np.int64))


def _smallest_plant(tools: list[str] | None, set_up_time: int | None = None) -> Plant:
    """With a list of tools it is a shop."""
    return Plant(
        changeover=0,
        units=[{"name": "unit", "slots": 1}],
        operations=[{"name": "operation", "time": 1, "tools": tools, "set_up_time": set_up_time}],
        processes=[{"name": "process", "forecast": 1, "routing": {"operation": 1}}],
    )


COMPACTION = Part("the compaction", _load_compaction)
PATTERNS = Part("the search for patterns", _load_patterns)
SET_UPS = Part("set-up times", _load_set_ups)
PLAIN_ANNEALING = Part("the search", partial(_load_annealing, None))
SHOP_ANNEALING = Part("the search for shops", partial(_load_annealing, []))


def load_search(plant: Plant, parameters: Parameters, balancer: Balancer) -> None:
    annealing, *others = evaluation_parts(plant, parameters, balancer)
    rebalancing = rebalancing_parts(plant) if parameters.rebalance else []
    load_parts([annealing, *rebalancing, *others, *proof_parts(plant)])


def rebalancing_parts(plant: Plant) -> list[Part]:
    """The re-balance treats every plant as a shop. A single unit has nothing to balance."""
    return [SHOP_ANNEALING, LEVELLING] if len(plant.units) > 1 else []


def load_annealing(*, plain: bool) -> None:
    load_parts([PLAIN_ANNEALING if plain else SHOP_ANNEALING])


def load_everything(plant: Plant) -> None:
    """Loads all that any search of this plant may need, for a caller that has a clock of its own."""
    load_parts([*_search_parts(plant, _all_balancer_parts(plant)), *rebalancing_parts(plant), *proof_parts(plant)])


def evaluation_parts(plant: Plant, parameters: Parameters, balancer: Balancer) -> list[Part]:
    """Lists what evaluating an individual needs. A slow balancer may build on any of ours, or get it as surrogate."""
    if is_instant(balancer):
        return _search_parts(plant, _balancer_parts(plant, [balancer.name, parameters.surrogate]))
    return _search_parts(plant, _all_balancer_parts(plant))


def _search_parts(plant: Plant, balancer_parts: list[Part]) -> list[Part]:
    parts = [PLAIN_ANNEALING if plant.is_plain else SHOP_ANNEALING, *balancer_parts]
    if plant.has_set_up_times:
        parts.append(SET_UPS)
    if not plant.has_due_dates and may_be_compacted(plain=plant.is_plain, processes=len(planned_processes(plant))):
        parts.append(COMPACTION)
    if plant.is_plain and all(unit.slots == 1 for unit in plant.units) and has_patterns(problem_of(plant)):
        parts.append(PATTERNS)
    return parts


def _all_balancer_parts(plant: Plant) -> list[Part]:
    return parts_for(HEURISTICS, plain_sections=True, shops=not plant.is_plain)


def _balancer_parts(plant: Plant, balancers: Collection[str | None]) -> list[Part]:
    plain_sections = plant.is_plain or _may_have_centres(plant)
    return parts_for(balancers, plain_sections=plain_sections, shops=not plant.is_plain)


def _may_have_centres(plant: Plant) -> bool:
    """A section falls apart into work centres only if each operation in it has just one tool."""
    tools = plant.equipment.tools
    routings = (plant.steps[process.name] for process in planned_processes(plant))
    return any(all(len(tools[operation]) == 1 for operation in routing) for routing in routings)
