"""The DEAP toolbox that the loop runs on. An operator is a function in this folder and a line here."""

import random

from deap import base

from kwg.balancing.balancers import Balancer
from kwg.parallel.deadline import Deadline
from kwg.search.evolution.crossover import mate
from kwg.search.evolution.evaluation import evaluate, task_for
from kwg.search.evolution.initialisation import Initialiser
from kwg.search.evolution.mutation import mutate, prune
from kwg.search.evolution.selection import best_distinct, tournament
from kwg.search.evolution.variation import var_or
from kwg.search.parameters import Parameters
from kwg.search.problem import Problem

TOURNAMENT = 4  # half the default population: a large plant gets few generations, so selection has to be hard


def make_toolbox(problem: Problem, parameters: Parameters, balancer: Balancer, deadline: Deadline) -> base.Toolbox:
    """All of it draws from one generator of its own, so searches disturb neither each other nor their caller."""
    rng, toolbox = random.Random(parameters.seed), base.Toolbox()
    initialiser = Initialiser(problem, rng)
    toolbox.register("individual", initialiser.individual)
    toolbox.register("population", initialiser.population)
    toolbox.register("select", tournament, rng, tournsize=TOURNAMENT)
    toolbox.register("mate", mate, problem, rng)
    toolbox.register("mutate", mutate, problem, rng)
    toolbox.register("vary", var_or, rng)
    toolbox.register("prune", prune, problem, rng)
    toolbox.register("task", task_for, problem, parameters, rng)
    toolbox.register("evaluate", evaluate, problem, balancer, parameters, deadline)
    toolbox.register("survive", best_distinct)
    return toolbox
