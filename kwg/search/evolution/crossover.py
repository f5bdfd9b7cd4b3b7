"""The toolbox's `mate`: the genes that together make all in the least time, or else variants of both parents."""

import math
import random

import numpy as np

from kwg.parallel.deadline import Deadline
from kwg.search.evolution.gene_pool import GenePool
from kwg.search.evolution.genes import Genes, has_genes
from kwg.search.evolution.genome import Genome
from kwg.search.evolution.individual import COOLEST, Individual, offspring_temperature, require_individual
from kwg.search.evolution.mutation import mutate
from kwg.search.problem import Problem


def mate(mother: Individual, father: Individual, pool: GenePool | None = None) -> tuple[Individual, Individual]:
    """The mother becomes the child, from the genes of a search's `pool`, or else from those of both parents.

    Where those promise nothing better than she is, she is mutated instead. With no genes, variants are exchanged.
    """
    require_individual(father, mother.named.digest)
    problem, outcome = mother.named.problem, mother.outcome
    if outcome is None or not has_genes(problem, outcome.genome):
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
    mother.genome, mother.temperature = child.with_empty_variants(round(unmade * outcome.genome.variants)), COOLEST
    return mother, father


def _with_variants_exchanged(problem: Problem, ours: Genome, theirs: Genome, rng: random.Random) -> Genome:
    """Some of our variants, then those of theirs that add the most."""
    theirs = theirs.without_empty_variants()
    count = rng.choice([ours.variants, theirs.variants])
    child = ours.only(rng.sample(range(ours.variants), rng.randint(1, max(1, min(ours.variants, count - 1)))))
    lacking = child.missing(problem) / problem.processes["forecast"]
    process, variant = theirs.plans["process"], theirs.variant_of_plans
    share = theirs.plans["pieces"] / problem.processes["forecast"][process]
    chosen: list[int] = []
    for _ in range(min(count - child.variants, theirs.variants)):
        supplied = np.bincount(variant, np.minimum(share, lacking[process]), theirs.variants)
        novelty = supplied / np.bincount(variant, share)
        novelty[chosen] = -1
        chosen.append(int(novelty.argmax()))
        np.subtract.at(lacking, process[variant == chosen[-1]], share[variant == chosen[-1]])
        lacking = lacking.clip(0)
    return child.followed_by(theirs.only(chosen)).cut_to_forecasts(problem)
