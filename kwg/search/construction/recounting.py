"""Gives a genome one variant fewer or one more, which the annealing hardly can."""

import random

import numpy as np

from kwg.search.forms.genome import Genome


def with_variant_dissolved(genome: Genome, rng: random.Random) -> Genome:
    """Of two variants, the one with fewer plans goes, and repair will place its pieces. An only one stays."""
    if genome.variants == 1:
        return genome
    sizes = np.bincount(genome.variant_of_plans, minlength=genome.variants)
    dissolved = min(rng.choices(range(genome.variants), k=2), key=lambda variant: sizes[variant])
    return genome.only([variant for variant in range(genome.variants) if variant != dissolved])


def with_variant_split(genome: Genome, rng: random.Random) -> Genome:
    """A new variant with the sections of an old one takes over about half of its plans."""
    variant = int(genome.variant_of_plans[rng.randrange(len(genome.plans))]) if len(genome.plans) else 0
    plans = genome.plans.copy()
    for index in np.flatnonzero(genome.variant_of_plans == variant):
        if rng.random() < 1 / 2:
            plans["section"][index] += (genome.variants - variant) * genome.sections_per_variant
    twice = genome.followed_by(genome.only([variant]))
    return Genome.of(twice.unit_counts, plans, twice.shares)
