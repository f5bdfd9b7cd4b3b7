"""What a worker does with one offspring: complete it, improve it, balance it and dispatch it."""

import math
import random
import time
from functools import cache
from typing import NamedTuple

import numpy as np

from kwg.balancing.balancers import Balancer
from kwg.balancing.lpt_split import lpt_split
from kwg.balancing.thorough import balancer as thorough
from kwg.balancing.workspace import answer_of
from kwg.model.plant import Plant
from kwg.search.evolution.first_fit import deal_units, first_fit
from kwg.search.evolution.genome import SECTION_PLAN, Genome
from kwg.search.finishing.schedule import Schedule, schedule_of
from kwg.search.local_search.annealing import Cooling, anneal
from kwg.search.local_search.balancer_pointer import BalancerPointer, Deadline
from kwg.search.local_search.repair import lay_out
from kwg.search.local_search.state import SearchState, Snapshot, empty_snapshot, empty_state, genome_of
from kwg.search.parameters import Parameters
from kwg.search.problem import Problem, problem_of, total_work

SLICE_SECONDS = 0.02  # between two looks at the clock
COLDEST = 0.003  # like every temperature, in units of what the mean process adds to the total
SHAKE_MOVES = 12  # tried in a mutation without local search; a few are possible


class Task(NamedTuple):
    genome: Genome
    temperature: float
    moves: int
    seed: int


class Outcome(NamedTuple):
    """The genome is None if no valid one was found. `evaluations` counts the calls of the balancer."""

    genome: Genome | None
    schedule: Schedule
    evaluations: int


def evaluate(problem: Problem, balancer: Balancer, parameters: Parameters, deadline: Deadline, task: Task) -> Outcome:
    _load_search_kernels()
    if not deadline.left:
        return Outcome(None, [], 0)
    genome = task.genome if parameters.local_search else task.genome.with_empty_variants(2)
    state = _laid_out(problem, genome, task.seed)
    pointer, best = BalancerPointer(balancer, state.workspace, deadline), empty_snapshot(state)
    state = state._replace(balancer=pointer.pointer)
    _run(problem, state, best, _cooling(problem, parameters, task), deadline)
    pointer.raise_what_the_balancer_raised()

    status = state.status[0]
    if not status["kept"]:
        return Outcome(None, [], int(status["evaluations"]))
    genome = genome_of(best if parameters.local_search or status["overruns"] else state, genome.places)
    genome = genome.without_empty_variants()
    schedule = schedule_of(problem, genome, balancer)
    return Outcome(genome, schedule, int(status["evaluations"]) + len(np.unique(genome.plans["section"])))


def _laid_out(problem: Problem, genome: Genome, seed: int) -> SearchState:
    """Missing pieces go in last, the longest routings first."""
    missing = genome.missing(problem)
    lacking = np.random.default_rng(seed).permutation(np.flatnonzero(missing))
    lacking = lacking[np.argsort(-problem.processes["steps"][lacking], kind="stable")]
    added = np.array([(-1, process, missing[process]) for process in lacking], SECTION_PLAN)
    state = empty_state(problem, genome, seed)
    lay_out(problem, state, np.concatenate([genome.plans, added]))
    return state


def _cooling(problem: Problem, parameters: Parameters, task: Task) -> Cooling:
    if not parameters.local_search:  # so hot that every move is taken, unless it overruns
        return Cooling(SHAKE_MOVES, 1e30, 1e30, 1e60, parameters.splitting)
    scale = max(total_work(problem) / problem.units / len(problem.processes), 1e-3)
    return Cooling(task.moves, task.temperature * scale, COLDEST * scale, scale, parameters.splitting)


def _run(problem: Problem, state: SearchState, best: Snapshot, cooling: Cooling, deadline: Deadline) -> None:
    """Anneals in slices, which do not change the result. If time would run out, it cools faster instead."""
    status, size, started = state.status[0], 0, time.monotonic()
    state.sections["penalty"] = cooling.penalty
    while True:
        before = time.monotonic()
        anneal(problem, state, best, cooling, min(int(status["moves"]) + size, cooling.moves))
        now, left = time.monotonic(), deadline.left
        if size == 0:
            reserve = 3 * (now - before) + 5e-6 * len(problem.steps)  # for balancing and dispatching the result
        if status["moves"] >= cooling.moves or status["failed"] or left <= reserve:
            return
        size = max(1, min(8 * size + 64, int(max(size, 1) * SLICE_SECONDS / max(now - before, 1e-6))))
        if now - started > SLICE_SECONDS and math.isfinite(left):
            possible = int(status["moves"] * (1 + (left - reserve) / (now - started)))
            cooling = cooling._replace(moves=min(cooling.moves, possible + 1))


def load_kernels(balancer: Balancer, *, rebalance: bool) -> None:
    """Compiles, or reads from the cache, all that a search runs, so that no time limit is charged for it."""
    answer_of(balancer.c_function or lpt_split, *np.ones((3, 1), np.int64))
    if rebalance or not (balancer.c_function or balancer.is_plug_in):
        thorough.load_kernels()
    _load_search_kernels()


@cache
def _load_search_kernels() -> None:
    process = {"name": "p", "forecast": 1, "routing": {}}
    plant = {"changeover": 0, "units": [{"name": "u", "slots": 1}], "operations": [], "processes": [process]}
    problem = problem_of(Plant.from_dict(plant))
    genome = first_fit(problem, deal_units(problem, 1, 1), random.Random(0))
    state = _laid_out(problem, genome, 0)
    anneal(problem, state, empty_snapshot(state), Cooling(1, 1.0, 1.0, 1.0, True), 0)
