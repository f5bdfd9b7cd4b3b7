"""Genes: the parts of a plan that can be exchanged as they are.

A gene is a variant, or a few that split forecasts only among themselves, with the whole forecasts of its processes. So
it can take the place of those processes in any other plan, and takes the same time there.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.csgraph import connected_components

from kwg.jit.arrays import Floats, Ints, Structs
from kwg.search.cost import total_time
from kwg.search.forms.balanced import Schedule
from kwg.search.forms.genome import Genome
from kwg.search.forms.problem import SECTION_PLAN, Problem


class Genes(NamedTuple):
    times: Ints  # by gene, with its changeovers
    sizes: Ints  # by gene, its number of plans
    plans: Structs  # of one gene after another, with sections counted within each

    @classmethod
    def of_plan(cls, problem: Problem, genome: Genome, schedule: Schedule) -> "Genes":
        plans = genome.plans
        made = csc_array(
            (np.ones(len(plans)), (plans["process"], plans["section"])), (len(problem.processes), genome.variants)
        )
        gene_of = connected_components(made.T @ made, directed=False)[1]
        times = np.zeros(gene_of.max() + 1, np.int64)
        np.add.at(times, gene_of, [total_time(problem.changeover, [variant]) for variant in schedule])
        of_plans = gene_of[plans["section"]]
        return cls(times, np.bincount(of_plans, minlength=len(times)), plans[np.argsort(of_plans, kind="stable")])

    @classmethod
    def joined(cls, parts: Sequence["Genes"]) -> "Genes":
        return cls(*map(np.concatenate, zip(NO_GENES, *parts, strict=True)))

    def only(self, genes: Ints) -> "Genes":
        sizes = self.sizes[genes]
        shift = np.repeat((self.sizes.cumsum() - self.sizes)[genes] - (sizes.cumsum() - sizes), sizes)
        return Genes(self.times[genes], sizes, self.plans[shift + np.arange(len(shift))])

    def matrix(self, processes: int) -> csc_array:
        """Makes a matrix of processes by genes, with 1 where the gene makes the process."""
        starts = np.concatenate([[0], self.sizes.cumsum()])
        matrix = csc_array(
            (np.ones(len(self.plans)), self.plans["process"].copy(), starts), (processes, len(self.times))
        )
        matrix.sum_duplicates()
        return matrix.sign()

    def genome(self, unit_counts: Ints) -> Genome:
        """Makes a genome of these genes, with the same units, by section and kind, in every variant."""
        plans = self.plans.copy()
        gene = np.repeat(np.arange(len(self.sizes)), self.sizes)
        variants, plans["section"] = np.unique(
            gene * (plans["section"].max(initial=0) + 1) + plans["section"], return_inverse=True
        )
        return Genome.of(np.repeat(unit_counts[None], len(variants), axis=0), plans)


NO_GENES = Genes(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0, SECTION_PLAN))


def has_genes(problem: Problem, genome: Genome) -> bool:
    """A plan has genes only if each variant is one plain section, whose time depends on its plans alone."""
    return problem.shop is None and not problem.is_dated and genome.sections_per_variant == 1


def even_prices(problem: Problem, total: float) -> Floats:
    """Estimates what each process adds to a total time: its work, and a part of the rest by its routing's length."""
    work = problem.processes["forecast"] * problem.processes["work"]
    steps = np.maximum(problem.processes["steps"], 1)
    return np.asarray(work / problem.units + (total - problem.mean_load) * steps / steps.sum())
