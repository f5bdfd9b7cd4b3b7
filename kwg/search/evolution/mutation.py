"""The toolbox's `mutate` and `prune`. They change the number of variants, which the local search hardly can."""

import random

import numpy as np

from kwg.search.evolution.genome import Genome
from kwg.search.evolution.individual import COOLEST, Individual, offspring_temperature
from kwg.search.problem import Problem

# A mutation draws once. Above both of these it only reheats, and leaves the change to the local search.
RECOUNT_BELOW = 0.55  # below it the number of variants changes: the choice that weighs most on the total
REGROUP_BELOW = 0.72  # below it one variant goes and another is split, which moves a changeover to where it pays
POLISHED = 0.3  # of the reheated stay cool, so that a long annealing can go on where a short one ended
PACKED = 0.5  # of those that shed variants do so by packing; in the others, repair places the pieces

IDLE_WEIGHT = 3  # against changeovers, in the odds of more variants against fewer: idle time is the smaller figure
MOST_DISSOLVED = 0.1  # the share of variants that may go with the first, or a plant of many sheds them too slowly


def mutate(individual: Individual) -> tuple[Individual]:
    problem, rng = individual.named.problem, individual.rng
    genome, draw = individual.genome, rng.random()
    temperature, packs_to = offspring_temperature(rng), None
    if draw < RECOUNT_BELOW:
        genome = _with_other_count(problem, genome, individual.total, rng)
        if genome.variants < len(individual) and not problem.shop and rng.random() < PACKED:
            genome, packs_to = individual.genome, genome.variants
    elif draw < REGROUP_BELOW:
        genome = with_variant_split(with_variant_dissolved(genome, rng), rng)
    elif rng.random() < POLISHED:
        temperature = COOLEST
    individual.genome, individual.temperature, individual.packs_to = genome, temperature, packs_to
    return (individual,)


def prune(individual: Individual, best_total: int) -> Individual:
    """Dissolves variants while their changeovers would keep even a perfect balance from beating the best total."""
    problem, rng = individual.named.problem, individual.rng
    room = best_total - problem.whole_mean_load
    while individual.genome.variants > 1 and individual.genome.variants * problem.changeover >= room > 0:
        individual.genome = with_variant_dissolved(individual.genome, rng)
    return individual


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


def _with_other_count(problem: Problem, genome: Genome, total: int | None, rng: random.Random) -> Genome:
    """Fewer variants are likelier where changeovers cost much, and one more where units stand idle. Unknown is even."""
    changeovers = genome.variants * problem.changeover
    idle = changeovers / IDLE_WEIGHT if total is None else max(0, total - changeovers - problem.mean_load)
    if rng.random() * (changeovers + IDLE_WEIGHT * idle) >= changeovers:
        return with_variant_split(genome, rng)
    for _ in range(1 + int(rng.random() * MOST_DISSOLVED * genome.variants)):
        genome = with_variant_dissolved(genome, rng)
    return genome
