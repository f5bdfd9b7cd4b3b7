"""Gives a genome another number of variants or of sections, which the annealing hardly can."""

import random

import numpy as np

from kwg.search.construction.first_fit import first_fit
from kwg.search.construction.open_sections import Routings
from kwg.search.construction.staffing import fewest_sections, most_sections
from kwg.search.forms.genome import Genome
from kwg.search.forms.problem import Problem

MOST_REFORMED = 4  # variants at once: enough for a further section in each to save one of them


def with_variant_dissolved(genome: Genome, rng: random.Random) -> Genome:
    """Of two variants, the one with fewer plans goes, and repair will place its pieces. An only one stays."""
    if genome.variants == 1:
        return genome
    sizes = np.bincount(genome.variant_of_plans, minlength=genome.variants)
    dissolved = min(rng.choices(range(genome.variants), k=2), key=lambda variant: sizes[variant])
    return genome.without([dissolved])


def with_variant_split(problem: Problem, genome: Genome, rng: random.Random) -> Genome:
    """A new variant with the sections of an old one takes over about half of its plans.

    Where the order matters it follows the old one.
    """
    variant = int(genome.variant_of_plans[rng.randrange(len(genome.plans))]) if len(genome.plans) else 0
    plans = genome.plans.copy()
    for index in np.flatnonzero(genome.variant_of_plans == variant):
        if rng.random() < 1 / 2:
            plans["section"][index] += (genome.variants - variant) * genome.sections_per_variant
    twice = genome.followed_by(genome.only([variant]))
    return _inserted(problem, Genome.of(twice.unit_counts, plans, twice.shares), 1, variant + 1)


def with_spare_variants(problem: Problem, genome: Genome, count: int, rng: random.Random) -> Genome:
    """Adds empty variants for an annealing to use. Where the order matters they go anywhere."""
    for _ in range(count):
        place = rng.randint(0, genome.variants) if problem.order_matters else genome.variants
        genome = _inserted(problem, genome.with_empty_variants(1), 1, place)
    return genome


def _inserted(problem: Problem, genome: Genome, count: int, place: int) -> Genome:
    """Where the order matters, the last so many variants move to this place."""
    first = genome.variants - count
    return (
        genome.only([*range(place), *range(first, genome.variants), *range(place, first)])
        if problem.order_matters
        else genome
    )


def has_choice_of_sections(problem: Problem) -> bool:
    return most_sections(problem) > fewest_sections(problem)


def with_sections_reformed(problem: Problem, genome: Genome, rng: random.Random) -> Genome:
    """First fit forms a few variants anew, with one section more or fewer than the first of them has."""
    chosen = rng.sample(range(genome.variants), rng.randint(1, min(genome.variants, MOST_REFORMED)))
    staffed = int(genome.unit_counts[chosen[0]].any(axis=1).sum())
    sections = min(most_sections(problem), max(fewest_sections(problem), staffed + rng.choice([-1, 1])))
    made = problem.processes["forecast"] - genome.only(chosen).missing(problem)
    pieces = {process: pieces for process, pieces in enumerate(made.tolist()) if pieces}
    if not pieces:
        return genome
    reformed = Genome.of_sections(problem, first_fit(Routings(problem), pieces, sections, rng))
    return _inserted(problem, genome.without(chosen).followed_by(reformed), reformed.variants, min(chosen))
