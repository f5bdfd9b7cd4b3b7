"""The toolbox's `mate`: the genes that together make all in the least time, or else variants of both parents."""

import math
import random

import numpy as np

from kwg.parallel.deadline import Deadline
from kwg.search.annealing.temperatures import COOLEST, offspring_temperature
from kwg.search.evolution.individual import Individual, require_individual
from kwg.search.evolution.mutation import mutate
from kwg.search.forms.genome import Genome
from kwg.search.forms.problem import Problem
from kwg.search.genes.genes import Genes, has_genes
from kwg.search.genes.pool import GenePool


def mate(
    mother: Individual, father: Individual, pool: GenePool | None = None, *, exchanges: bool = True
) -> tuple[Individual, Individual]:
    """The mother becomes the child, from the genes of a search's `pool`, or else from those of both parents.

    Where those promise nothing better than she is, she is mutated instead. With no genes, variants are exchanged,
    unless `exchanges` is off: a mutation does better where an annealing follows.
    """
    require_individual(father, mother.named.digest)
    problem = mother.named.problem
    outcome = mother.outcome
    if outcome is None or not has_genes(problem, outcome.genome):
        if not exchanges:
            return *mutate(mother), father
        mother.genome = _with_variants_exchanged(problem, mother.genome, father.genome, mother.rng)
        mother.temperature = offspring_temperature(mother.rng)
        return mother, father
    if pool is None:
        pool = GenePool(problem, Deadline(math.inf))
        pool.add(*(parent.genes for parent in (outcome, father.outcome) if parent))
    genes = pool.recombined(Genes.of_plan(problem, outcome.genome, outcome.schedule), mother.rng)
    if genes is None or len(genes.times) == 0:
        return *mutate(mother), father
    child = genes.genome(outcome.genome.unit_counts[0])
    unmade = np.count_nonzero(child.missing(problem)) / len(problem.processes)
    mother.genome = child.with_empty_variants(round(unmade * outcome.genome.variants))
    mother.temperature = COOLEST
    return mother, father


def _with_variants_exchanged(problem: Problem, ours: Genome, theirs: Genome, rng: random.Random) -> Genome:
    """Takes some of our variants, and then those of theirs that add the most of what is missing."""
    theirs = theirs.without_empty_variants()
    count = rng.choice([ours.variants, theirs.variants])
    child = ours.only(rng.sample(range(ours.variants), rng.randint(1, max(1, min(ours.variants, count - 1)))))
    lacking = child.missing(problem) / problem.processes["forecast"]
    process = theirs.plans["process"]
    variant = theirs.variant_of_plans
    fraction = theirs.plans["pieces"] / problem.processes["forecast"][process]
    chosen: list[int] = []
    for _ in range(min(count - child.variants, theirs.variants)):
        supplied = np.bincount(variant, np.minimum(fraction, lacking[process]), theirs.variants)
        novelty = supplied / np.bincount(variant, fraction)
        novelty[chosen] = -1
        chosen.append(int(novelty.argmax()))
        np.subtract.at(lacking, process[variant == chosen[-1]], fraction[variant == chosen[-1]])
        lacking = lacking.clip(0)
    return child.followed_by(theirs.only(chosen)).cut_to_forecasts(problem)
