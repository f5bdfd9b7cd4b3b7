"""What a worker does with one offspring: complete it, improve it, balance it and dispatch it."""

import math
import random
import time
from functools import cache
from typing import NamedTuple

import numpy as np

from kwg.balancing.balancers import Balancer
from kwg.balancing.c_interface import compiled
from kwg.balancing.lpt_split import lpt_split
from kwg.balancing.thorough import balancer as thorough
from kwg.jit.compiler import compiling
from kwg.model.plant import Plant
from kwg.search.evolution.first_fit import deal_crews, first_fit
from kwg.search.evolution.genome import SECTION_PLAN, Genome
from kwg.search.finishing.schedule import Schedule, schedule_of
from kwg.search.local_search.annealing import Cooling, anneal
from kwg.search.local_search.balancer_pointer import Bridge, Deadline
from kwg.search.local_search.repair import lay_out
from kwg.search.local_search.state import Floor, Snapshot, empty_floor, empty_snapshot, genome_of
from kwg.search.parameters import Parameters
from kwg.search.problem import Problem, problem_of, total_work

SLICE_SECONDS = 0.02  # between two looks at the clock
COLDEST = 0.003  # like every heat, in units of what the mean process adds to the total
SHAKE_MOVES = 12  # tried in a mutation without local search; a few are possible


class Job(NamedTuple):
    genome: Genome
    heat: float
    moves: int
    seed: int


class Outcome(NamedTuple):
    """The genome is None if no valid one was found. `evaluations` counts the calls of the balancer."""

    genome: Genome | None
    schedule: Schedule
    evaluations: int


def evaluate(problem: Problem, balancer: Balancer, parameters: Parameters, deadline: Deadline, job: Job) -> Outcome:
    _load_search_kernels()
    if not deadline.left:
        return Outcome(None, [], 0)
    genome = job.genome if parameters.local_search else job.genome.with_empty_variants(2)
    floor = _laid_out(problem, genome, job.seed)
    bridge, best = Bridge(balancer, floor.desk, deadline), empty_snapshot(floor)
    floor.status["balancer"] = bridge.address
    _run(problem, floor, best, _cooling(problem, parameters, job), deadline)
    bridge.raise_what_the_balancer_raised()

    status = floor.status[0]
    if not status["kept"]:
        return Outcome(None, [], int(status["evaluations"]))
    genome = genome_of(best if parameters.local_search or status["overruns"] else floor, genome.places)
    genome = genome.without_empty_variants()
    schedule = schedule_of(problem, genome, balancer)
    return Outcome(genome, schedule, int(status["evaluations"]) + len(np.unique(genome.plans["section"])))


def _laid_out(problem: Problem, genome: Genome, seed: int) -> Floor:
    """Missing pieces go in last, the longest routings first."""
    missing = genome.missing(problem)
    lacking = np.random.default_rng(seed).permutation(np.flatnonzero(missing))
    lacking = lacking[np.argsort(-problem.processes["steps"][lacking], kind="stable")]
    added = np.array([(-1, process, missing[process]) for process in lacking], SECTION_PLAN)
    floor = empty_floor(problem, genome, seed)
    lay_out(problem, floor, np.concatenate([genome.plans, added]))
    return floor


def _cooling(problem: Problem, parameters: Parameters, job: Job) -> Cooling:
    if not parameters.local_search:  # so hot that every move is taken, unless it overruns
        return Cooling(SHAKE_MOVES, 1e30, 1e30, 1e60, parameters.splitting)
    scale = max(total_work(problem) / problem.units / len(problem.processes), 1e-3)
    return Cooling(job.moves, job.heat * scale, COLDEST * scale, scale, parameters.splitting)


def _run(problem: Problem, floor: Floor, best: Snapshot, cooling: Cooling, deadline: Deadline) -> None:
    """Anneals in slices, which do not change the result. If time would run out, it cools faster instead."""
    status, size, started = floor.status[0], 0, time.monotonic()
    floor.sections["price"] = cooling.price
    while True:
        before = time.monotonic()
        anneal(problem, floor, best, cooling, min(int(status["moves"]) + size, cooling.moves))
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
    compiled(balancer.on_desk or lpt_split)
    if rebalance or not (balancer.on_desk or balancer.foreign):
        thorough.load_kernels()
    _load_search_kernels()


@cache
def _load_search_kernels() -> None:
    process = {"name": "p", "forecast": 1, "routing": {}}
    plant = {"changeover": 0, "units": [{"name": "u", "slots": 1}], "operations": [], "processes": [process]}
    problem = problem_of(Plant.from_dict(plant))
    genome = first_fit(problem, deal_crews(problem, 1, 1), random.Random(0))
    with compiling():
        floor = _laid_out(problem, genome, 0)
        anneal(problem, floor, empty_snapshot(floor), Cooling(1, 1.0, 1.0, 1.0, True), 0)
