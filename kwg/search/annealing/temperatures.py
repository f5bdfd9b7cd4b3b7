"""Where annealings start and end. The unit is what the mean process adds to the total, so that they suit any plant."""

import math
import random

from kwg.search.forms.problem import Problem

SMALLEST_SCALE = 1e-3  # in ticks, for a plant with no work
FREE_CHANGEOVER = 0.05  # one that is no longer hardly counts beside set-up times

HOTTEST = 0.45  # enough to regroup the processes thoroughly, as the initial population has to
GROUPED = 0.15  # for groups of processes that fit their sections, but whose loads are still uneven
COOLEST_OFFSPRING = 0.06  # much of the parent survives, but the offspring is no copy of it
COOLEST = 0.02  # for a good plan, which is to be adjusted and not lost
FINAL = 0.003  # where the annealings of the evolution end: hardly a worse move is accepted any more

# Loadings that are carried can be improved a little at a time, far below those.
REFINING = 0.008
REFINED = 0.001

FIRST_LOG_EXPONENTS = 2, 3, 4  # each annealing draws one; at a low one, uneven loads cost little at first


def scale_of(problem: Problem) -> float:
    """Returns the unit of temperature in ticks."""
    return max(problem.mean_load / len(problem.processes), SMALLEST_SCALE)


def has_free_variants(problem: Problem) -> bool:
    """Tells whether a further variant costs next to nothing but the set-ups that it takes."""
    return problem.fixtures is not None and problem.changeover <= FREE_CHANGEOVER * scale_of(problem)


def offspring_temperature(rng: random.Random) -> float:
    """Draws evenly on a log scale, since no one temperature suits all plants."""
    return math.exp(rng.uniform(math.log(COOLEST_OFFSPRING), math.log(HOTTEST)))
