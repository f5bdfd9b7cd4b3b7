"""What CAE-KWG is compared with, other than CP-SAT. Each is a solver for `kwg run`."""

import random
import time

import kwg
from kwg.balancing.balancers import BUILT_IN
from kwg.parallel.deadline import Deadline
from kwg.search.bounds.total import lower_bound
from kwg.search.evolution.decoding import schedule_of
from kwg.search.evolution.evaluation import Task, evaluate
from kwg.search.evolution.initialisation import PER_FIRST_FIT, Initialiser
from kwg.search.finishing.rebalance import rebalance, seconds_wanted
from kwg.search.finishing.schedule import Schedule, total_time
from kwg.search.finishing.to_plan import plan_of
from kwg.search.from_plant import problem_of
from kwg.search.parameters import Parameters
from kwg.search.problem import Problem
from kwg.search.solver import REBALANCE_SHARE, compile_search


def first_fit(plant: kwg.Plant, time_limit: float, seed: int) -> kwg.Plan:
    """Sections filled with the most alike processes, no forecast split, balanced by LPT-split."""
    problem = problem_of(plant)
    return plan_of(plant, problem, first_fit_schedule(problem, seed, "lpt-split"), lower_bound(problem))


def first_fit_schedule(problem: Problem, seed: int, balancer: str) -> Schedule:
    return schedule_of(problem, Initialiser(problem, random.Random(seed)).individual(0).genome, BUILT_IN[balancer])


def restarts(plant: kwg.Plant, time_limit: float, seed: int) -> kwg.Plan:
    """The same initial population, local search at full effort and final re-balance, but no selection or offspring."""
    parameters, rng = Parameters(), random.Random(seed)
    balancer = BUILT_IN[parameters.balancer]
    compile_search(balancer, rebalance=True)
    end, problem = time.monotonic() + time_limit, problem_of(plant)
    bound, best = lower_bound(problem), first_fit_schedule(problem, seed, balancer.name)
    deadline = Deadline(end - min(REBALANCE_SHARE * time_limit, seconds_wanted(best, 1)))
    initialiser, number = Initialiser(problem, rng), 0
    while deadline.left:
        start = initialiser.individual(number % PER_FIRST_FIT)
        task = Task(start.genome, start.temperature, parameters.effort * len(problem.processes), rng.getrandbits(63))
        if schedule := evaluate(problem, balancer, parameters, deadline, task).schedule:
            best = min(best, schedule, key=lambda candidate: total_time(problem, candidate))
        number += 1
    return plan_of(plant, problem, rebalance(problem, best, 1, Deadline(end), splitting=True), bound)
