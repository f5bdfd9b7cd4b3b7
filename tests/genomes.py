"""Problems, genomes and schedules from plain data, and back. Processes count from 0."""

import math
import random
from collections import Counter

import numpy as np
from support import plant_of

from kwg.balancing.balancers import BUILT_IN, find
from kwg.parallel.deadline import Deadline
from kwg.search.annealing.run import Annealing
from kwg.search.cost import Cost
from kwg.search.evolution.individual import Individual
from kwg.search.forms.from_plant import problem_of
from kwg.search.forms.genome import Genome
from kwg.search.forms.grouping import NamedProblem
from kwg.search.forms.problem import SECTION_PLAN
from kwg.search.forms.schedule import schedule_of


def problem(*arguments, **options):
    return problem_of(plant_of(*arguments, **options))


def unrelated(processes, slots, changeover=10, **limits):
    """Each process is 10 pieces of an operation of its own, with the time 1."""
    return named_unrelated(processes, slots, changeover, **limits).problem


def named_unrelated(processes, slots, changeover=10, **limits):
    times = {f"o{p}": 1 for p in range(processes)}
    return NamedProblem.of(plant_of([(10, {operation: 1}) for operation in times], times, slots, changeover, **limits))


def genome(variants, units=((1,),)):
    """A variant is its section plans, or a list of them for several sections. `units` counts each section's by kind."""
    sections = [plans for variant in variants for plans in (variant if isinstance(variant, list) else [variant])]
    plans = np.array([(s, *plan) for s, plans in enumerate(sections) for plan in plans.items()], SECTION_PLAN)
    return Genome.of(np.array([units] * len(variants)), plans)


def schedule(problem, variants, units=((1,),), balancer="lpt-split"):
    return schedule_of(problem, genome(variants, units).sections(), BUILT_IN[balancer])


def annealing(problem, start, balancer="lpt-split", seed=1, prices=None):
    return Annealing(problem, start, find(balancer), Deadline(math.inf), seed, prices)


def individual(genome, total, named=None, rng=None):
    """As if it had been evaluated."""
    made = Individual(named, rng or random.Random(1), genome, temperature=0)
    made.fitness.values = (total,)
    made._contents = made._contents._replace(cost=Cost(0, total))
    return made


def plans_of(genome):
    """By variant, the pieces of each process."""
    variants = [Counter() for _ in range(genome.variants)]
    for section, process, pieces in genome.plans.tolist():
        variants[section // genome.unit_counts.shape[1]][process] += pieces
    return [dict(variant) for variant in variants]
