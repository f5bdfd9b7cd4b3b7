"""The toolbox's `mutate` and `prune`. They change the numbers of variants and sections, as no annealing does well."""

import random

from kwg.search.annealing.temperatures import COOLEST, has_free_variants, offspring_temperature
from kwg.search.construction.compaction import can_be_compacted
from kwg.search.construction.recounting import (
    has_choice_of_sections,
    with_sections_reformed,
    with_variant_dissolved,
    with_variant_split,
)
from kwg.search.construction.repatterning import MOST_PATTERNS, has_patterns
from kwg.search.cost import Cost, time_of_variants
from kwg.search.evolution.individual import Individual
from kwg.search.evolution.treatment import FEWEST_VARIANTS, drawn_treatment
from kwg.search.forms.genome import Genome
from kwg.search.forms.problem import Problem

# A mutation draws once. Above both of these it only reheats, and leaves the change to the local search.
RECOUNT_BELOW = 0.55  # below it the number of variants changes: the choice that weighs most on the total
REGROUP_BELOW = 0.72  # below it one variant goes and another is split, which moves a changeover to where it pays
REFORMING = 0.25  # of the others give a few variants another number of sections, where the limits leave a choice
COMPACTING = 0.5  # of those that shed variants do so by compaction, where the plant allows it; else repair does
STAYING_COOL = 0.5  # of those that only reheat, so that a long annealing can go on where a short one ended
REPATTERNING = 0.75  # of all get new patterns, where the plant has patterns
REORDERING = 0.4  # of all get a better order first, where set-ups take time

FEWEST_SHEDDING = 7  # variants of an excerpt that is to lose one; fewer seldom have room for its plans
IDLE_WEIGHT = 1.5  # against changeovers, in the odds of more variants against fewer: idle time is the smaller figure
MOST_DISSOLVED = 0.1  # the fraction of variants that may go with the first, or a plant of many sheds them too slowly


def mutate(individual: Individual) -> tuple[Individual]:
    problem = individual.named.problem
    rng = individual.rng
    draw = rng.random()
    sheds = draw < RECOUNT_BELOW and _is_for_fewer(individual)
    treatment = drawn_treatment(problem, individual.outcome, FEWEST_SHEDDING if sheds else FEWEST_VARIANTS, rng)
    kept, genome = treatment.divided(individual.genome)
    individual.temperature = offspring_temperature(rng)
    if treatment.touches_up:
        individual.temperature = COOLEST
    elif sheds:
        genome, compacts_to = _with_fewer_variants(problem, genome, rng)
        treatment = treatment._replace(compacts_to=compacts_to)
    elif draw < RECOUNT_BELOW:
        genome = with_variant_split(problem, genome, rng)
    elif draw < REGROUP_BELOW:
        genome = with_variant_split(problem, with_variant_dissolved(genome, rng), rng)
    elif has_choice_of_sections(problem) and rng.random() < REFORMING:
        genome = with_sections_reformed(problem, genome, rng)
    elif rng.random() < STAYING_COOL:
        individual.temperature = COOLEST
    may_repattern = has_patterns(problem) and genome.variants <= MOST_PATTERNS and not treatment.compacts_to
    if may_repattern and rng.random() < REPATTERNING:
        treatment = treatment._replace(repatterns=True)
    if problem.fixtures and rng.random() < REORDERING:
        treatment = treatment._replace(reorders=True)
    individual.genome = kept.followed_by(genome)
    individual.treatment = treatment
    return (individual,)


def prune(individual: Individual, best: Cost) -> Individual:
    """Dissolves variants while their changeovers would keep even a perfect balance from beating the best plan."""
    problem = individual.named.problem
    if best.lateness > problem.orders.least_lateness:
        return individual
    treatment = individual.treatment
    staying = len(treatment.kept)

    def cannot_pay(variants: int) -> bool:
        return variants > staying + 1 and problem.total_if_level(variants) >= best.total > problem.whole_mean_load

    while cannot_pay(len(individual)):
        kept, genome = individual.genome.cut_before(staying)
        individual.genome = kept.followed_by(with_variant_dissolved(genome, individual.rng))
        individual.treatment = treatment._replace(compacts_to=None)
    return individual


def _with_fewer_variants(problem: Problem, genome: Genome, rng: random.Random) -> tuple[Genome, int | None]:
    """Returns them, or else the genome as it is and the number of variants to compact it to."""
    fewer = genome
    for _ in range(1 + int(rng.random() * MOST_DISSOLVED * genome.variants)):
        fewer = with_variant_dissolved(fewer, rng)
    if fewer.variants < genome.variants and can_be_compacted(problem) and rng.random() < COMPACTING:
        return genome, fewer.variants
    return fewer, None


def _is_for_fewer(individual: Individual) -> bool:
    """Fewer variants are likelier where changeovers cost much, and one more where units stand idle.

    Both are as likely without a total to tell, and where dates or set-ups make it unclear, unless variants are free.
    """
    problem = individual.named.problem
    rng = individual.rng
    for_fewer = for_more = 1.0
    is_clear = not problem.is_dated and (not problem.fixtures or has_free_variants(problem))
    if individual.total is not None and is_clear and "variants" not in individual.objectives:  # a front needs all
        for_fewer = time_of_variants(problem.changeover, len(individual), durations=0)
        for_more = IDLE_WEIGHT * max(0, individual.total - for_fewer - problem.mean_load)
    return rng.random() * (for_fewer + for_more) < for_fewer
