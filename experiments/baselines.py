"""What CAE-KWG is compared with, other than CP-SAT. Each is a solver for `kwg run`."""

import random
import time

import kwg
from kwg.balancing.balancers import BUILT_IN
from kwg.search.bounds.durations import lower_bound
from kwg.search.evolution.evaluation import Task, evaluate, load_kernels
from kwg.search.evolution.operators import FOUNDERS_PER_FIRST_FIT, Founders
from kwg.search.finishing import rebalance
from kwg.search.finishing.schedule import Schedule, schedule_of, total_time
from kwg.search.finishing.to_plan import plan_of
from kwg.search.local_search.balancer_pointer import Deadline
from kwg.search.parameters import Parameters
from kwg.search.problem import Problem, problem_of
from kwg.search.solver import REBALANCE_SHARE


def first_fit(plant: kwg.Plant, time_limit: float, seed: int) -> kwg.Plan:
    """Sections filled with the most alike processes, no forecast split, balanced by LPT-split."""
    problem = problem_of(plant)
    return plan_of(plant, problem, first_fit_schedule(problem, seed, "lpt-split"), lower_bound(problem))


def first_fit_schedule(problem: Problem, seed: int, balancer: str) -> Schedule:
    return schedule_of(problem, Founders(problem, random.Random(seed)).create(0).genome, BUILT_IN[balancer])


def restarts(plant: kwg.Plant, time_limit: float, seed: int) -> kwg.Plan:
    """The same founders, local search at full effort and final re-balance, but no selection and no offspring."""
    parameters, rng = Parameters(), random.Random(seed)
    balancer = BUILT_IN[parameters.balancer]
    load_kernels(balancer, rebalance=True)
    end, problem = time.monotonic() + time_limit, problem_of(plant)
    bound, best = lower_bound(problem), first_fit_schedule(problem, seed, balancer.name)
    deadline = Deadline(end - min(REBALANCE_SHARE * time_limit, rebalance.seconds_wanted(best, 1)))
    founders, number = Founders(problem, rng), 0
    while deadline.left:
        founder = founders.create(number % FOUNDERS_PER_FIRST_FIT)
        task = Task(
            founder.genome, founder.temperature, parameters.effort * len(problem.processes), rng.getrandbits(63)
        )
        if schedule := evaluate(problem, balancer, parameters, deadline, task).schedule:
            best = min(best, schedule, key=lambda candidate: total_time(problem, candidate))
        number += 1
    return plan_of(plant, problem, rebalance.rebalance(problem, best, 1, Deadline(end), splitting=True), bound)
