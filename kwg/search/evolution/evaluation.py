"""The toolbox's `evaluate`: a worker repairs and improves one offspring, then balances and dispatches it."""

import random
from typing import NamedTuple

import numpy as np

from kwg.balancing.balancers import Balancer
from kwg.parallel.deadline import Deadline
from kwg.search.evolution.decoding import schedule_of
from kwg.search.evolution.genome import Genome
from kwg.search.evolution.individual import Individual
from kwg.search.finishing.schedule import Schedule
from kwg.search.local_search.run import LocalSearch, compile_local_search
from kwg.search.parameters import Parameters
from kwg.search.problem import Problem

# Effort grows with each generation, so that a search is good whenever it stops without knowing its time limit.
FIRST_EFFORT = 100  # moves for each process: even a large plant soon has a cooled plan
EFFORT_GROWTH = 1.4  # it doubles every two generations, so that the short early runs cost little in all
FULL_GROWN = 100  # generations, by which it is past any `effort`; growing for ever would overflow a float
SHAKE_ROOM = 2  # empty variants for the random moves to use, when there is no local search


class Task(NamedTuple):
    """All that a worker is told of an offspring."""

    genome: Genome
    temperature: float
    moves: int
    seed: int


class Outcome(NamedTuple):
    """The genome is None if no valid one was found. `evaluations` counts the calls of the balancer."""

    genome: Genome | None
    schedule: Schedule
    evaluations: int


def task_for(
    problem: Problem, parameters: Parameters, rng: random.Random, individual: Individual, generation: int
) -> Task:
    """The seed is drawn here, so that the result does not depend on the worker."""
    effort = min(parameters.effort, FIRST_EFFORT * EFFORT_GROWTH ** min(generation, FULL_GROWN))
    return Task(individual.genome, individual.temperature, int(effort * len(problem.processes)), rng.getrandbits(63))


def evaluate(problem: Problem, balancer: Balancer, parameters: Parameters, deadline: Deadline, task: Task) -> Outcome:
    compile_local_search()
    if not deadline.left:
        return Outcome(None, [], 0)
    genome = task.genome if parameters.local_search else task.genome.with_empty_variants(SHAKE_ROOM)
    search = LocalSearch(problem, *genome, genome.missing(problem), balancer, deadline, task.seed)
    if parameters.local_search:
        found = search.improve(task.temperature, task.moves, splitting=parameters.splitting)
    else:
        found = search.shake(splitting=parameters.splitting)
    if found is None:
        return Outcome(None, [], search.evaluations)
    genome = Genome.of(*found).without_empty_variants()
    sections = len(np.unique(genome.plans["section"]))
    return Outcome(genome, schedule_of(problem, genome, balancer), search.evaluations + sections)
