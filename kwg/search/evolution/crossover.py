"""The toolbox's `mate`: of the genes that annealings have met, those that together make all in the least time."""

import math

import numpy as np

from kwg.parallel.deadline import Deadline
from kwg.search.evolution.gene_pool import GenePool
from kwg.search.evolution.genes import Genes, has_genes
from kwg.search.evolution.individual import COOLEST, Individual, require_individual
from kwg.search.evolution.mutation import mutate


def mate(mother: Individual, father: Individual, pool: GenePool | None = None) -> tuple[Individual, Individual]:
    """The mother becomes the child, from the genes of a search's `pool`, or else from those of both parents.

    Where those promise nothing better than she is, or the plant has none, she is mutated instead.
    """
    require_individual(father, mother.named.digest)
    problem, outcome = mother.named.problem, mother.outcome
    if outcome is None or not has_genes(problem, outcome.genome):
        return *mutate(mother), father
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
