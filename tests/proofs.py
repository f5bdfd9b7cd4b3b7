"""Inputs for the bounds that take time, and running their steps."""

import math
import random

import numpy as np
from genomes import problem
from scipy.sparse import csr_array

from kwg.jit.rng import new_rng
from kwg.parallel.deadline import Deadline
from kwg.search.bounds.groups.master import Master
from kwg.search.bounds.needs import Needs
from kwg.search.bounds.patience import Patience
from kwg.search.bounds.prover import Prover
from kwg.search.evolution.initialisation import Initialiser
from kwg.search.forms.grouping import NamedProblem
from kwg.search.forms.problem import SECTION_PLAN

ENDLESS = Patience(math.inf, Deadline(math.inf))


def random_routings(seed, processes=10, items=12, steps=(2, 4)):
    rng = random.Random(seed)
    return [set(rng.sample(range(items), rng.randint(*steps))) for _ in range(processes)]


def needs_of(routings, items=12):
    return csr_array([[float(item in routing) for item in range(items)] for routing in routings])


def grouping_plant(routings, slots):
    """Its total time is its number of variants."""
    processes = [(1, {f"o{o}": 1 for o in sorted(routing)}) for routing in routings]
    return processes, {f"o{o}": 0 for o in sorted(set().union(*routings))}, slots, 1


def master_of(routings, slots, patience=ENDLESS, **limits):
    """It knows each process alone."""
    made = problem(*grouping_plant(routings, slots), **limits)
    master = Master(Needs.of(made, dict(enumerate(made.routings)), slots), patience, new_rng(1))
    master.learn(np.array([(p, p, 1) for p in range(len(routings))], SECTION_PLAN), len(routings))
    return master


def finished(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def bounds_of(plant):
    """After each step of a prover that knows only first fit, and a total that is too long to end any proof."""
    named = NamedProblem.of(plant)
    prover, first_fit = Prover(named.problem, ENDLESS, 1), Initialiser(named, 1).first_fit
    prover.learn(first_fit.plans, first_fit.variants + 1, 2 * prover.known.total + 1)
    totals = [prover.known.total for _ in prover.steps()]
    return [plant.clock.time(total) for total in [*totals, prover.known.total]]
