"""What our own operators ask of an individual's next evaluation, besides annealing its genome."""

import math
import random
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kwg.search.evolution.fitness import Outcome
from kwg.search.forms.balanced import Schedule
from kwg.search.forms.genome import Genome
from kwg.search.forms.problem import Problem

WHOLE = 0.45  # of the mutations change all variants, and the others an excerpt
FEWEST_VARIANTS = 2  # of an excerpt

# A few large variants find worse groups on their own than among all, so an excerpt of them is only touched up.
LARGE_VARIANT = 100  # processes
TOUCHING_UP = 0.7  # of the mutations; the others change all variants, and still take most of the time


class Treatment(NamedTuple):
    """With a parent, the genome begins with those of its variants that are not replaced, and they stay as they are."""

    parent: Outcome | None = None
    replaced: Sequence[int] = ()
    compacts_to: int | None = None  # so many variants, if it can be, before the annealing
    repatterns: bool = False  # the variants get new patterns, and are then touched up
    touches_up: bool = False  # the annealing is short and cool
    reorders: bool = False  # the variants get a better order before the annealing

    @property
    def kept(self) -> Schedule:
        variants = enumerate(self.parent.schedule if self.parent else ())
        return [variant for number, variant in variants if number not in self.replaced]

    def divided(self, genome: Genome) -> tuple[Genome, Genome]:
        """Divides the parent's genome into the variants that are kept and those that are to change."""
        if self.parent is None:
            return genome.cut_before(0)
        return genome.without(self.replaced), genome.only(self.replaced)


def drawn_treatment(problem: Problem, parent: Outcome | None, fewest: int, rng: random.Random) -> Treatment:
    """Chooses the variants to change: all, or an excerpt of the fewest or more. Small excerpts are the likelier.

    Where their order matters, no variant's cost stands on its own.
    """
    if parent is None or problem.order_matters or (variants := parent.genome.variants) <= FEWEST_VARIANTS:
        return Treatment()
    if len(problem.processes) > LARGE_VARIANT * variants:
        if rng.random() >= TOUCHING_UP:
            return Treatment()
        return Treatment(parent, related_variants(problem, parent.genome, FEWEST_VARIANTS, rng), touches_up=True)
    if variants <= fewest or rng.random() < WHOLE:
        return Treatment()
    count = round(fewest * ((variants - 1) / fewest) ** rng.random())
    return Treatment(parent, related_variants(problem, parent.genome, count, rng))


def related_variants(problem: Problem, genome: Genome, count: int, rng: random.Random) -> list[int]:
    """Draws one variant, and then others. Each is the likelier the more of its steps need the first's operations."""
    first = rng.randrange(genome.variants)
    steps = problem.steps
    is_its_step = np.isin(steps["process"], genome.plans["process"][genome.variant_of_plans == first])
    is_shared = np.isin(steps["operation"], steps["operation"][is_its_step])
    by_process = np.bincount(steps["process"], is_shared, len(problem.processes))
    by_variant = np.bincount(genome.variant_of_plans, by_process[genome.plans["process"]], genome.variants)
    nearness = [(1 + shared) * rng.random() for shared in by_variant.tolist()]
    nearness[first] = math.inf
    return sorted(np.argsort(nearness)[-count:].tolist())
