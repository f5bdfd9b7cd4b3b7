"""The toolbox's `mutate` and `prune`. They change the number of variants, which the local search hardly can."""

import random

from kwg.search.annealing.temperatures import COOLEST, offspring_temperature
from kwg.search.construction.compaction import may_be_compacted
from kwg.search.construction.recounting import with_variant_dissolved, with_variant_split
from kwg.search.cost import time_of_variants
from kwg.search.evolution.individual import Individual
from kwg.search.forms.genome import Genome
from kwg.search.forms.problem import Problem

# A mutation draws once. Above both of these it only reheats, and leaves the change to the local search.
RECOUNT_BELOW = 0.55  # below it the number of variants changes: the choice that weighs most on the total
REGROUP_BELOW = 0.72  # below it one variant goes and another is split, which moves a changeover to where it pays
COMPACTING = 0.5  # of those that shed variants do so by compaction, where the plant allows it; else repair does
STAYING_COOL = 0.3  # of those that only reheat, so that a long annealing can go on where a short one ended

IDLE_WEIGHT = 3  # against changeovers, in the odds of more variants against fewer: idle time is the smaller figure
MOST_DISSOLVED = 0.1  # the fraction of variants that may go with the first, or a plant of many sheds them too slowly


def mutate(individual: Individual) -> tuple[Individual]:
    problem = individual.named.problem
    rng = individual.rng
    genome = individual.genome
    compacts_to = None
    draw = rng.random()
    individual.temperature = offspring_temperature(rng)
    if draw < RECOUNT_BELOW:
        total = None if "variants" in individual.objectives else individual.total  # a front needs every count
        genome = _with_other_count(problem, genome, total, rng)
        can_compact = may_be_compacted(plain=not problem.shop, processes=len(problem.processes))
        if genome.variants < len(individual) and can_compact and rng.random() < COMPACTING:
            compacts_to = genome.variants
            genome = individual.genome
    elif draw < REGROUP_BELOW:
        genome = with_variant_split(with_variant_dissolved(genome, rng), rng)
    elif rng.random() < STAYING_COOL:
        individual.temperature = COOLEST
    individual.genome = genome
    individual.compacts_to = compacts_to
    return (individual,)


def prune(individual: Individual, best_total: int) -> Individual:
    """Dissolves variants while their changeovers would keep even a perfect balance from beating the best total."""
    problem = individual.named.problem

    def cannot_pay(variants: int) -> bool:
        if_level = time_of_variants(problem.changeover, variants, problem.whole_mean_load)
        return variants > 1 and if_level >= best_total > problem.whole_mean_load

    while cannot_pay(individual.genome.variants):
        individual.genome = with_variant_dissolved(individual.genome, individual.rng)
    return individual


def _with_other_count(problem: Problem, genome: Genome, total: int | None, rng: random.Random) -> Genome:
    """Fewer variants are likelier where changeovers cost much, and one more where units stand idle.

    Without a total to tell, both are as likely.
    """
    for_fewer = for_more = 1.0
    if total is not None:
        for_fewer = time_of_variants(problem.changeover, genome.variants, durations=0)
        for_more = IDLE_WEIGHT * max(0, total - for_fewer - problem.mean_load)
    if rng.random() * (for_fewer + for_more) >= for_fewer:
        return with_variant_split(genome, rng)
    for _ in range(1 + int(rng.random() * MOST_DISSOLVED * genome.variants)):
        genome = with_variant_dissolved(genome, rng)
    return genome
