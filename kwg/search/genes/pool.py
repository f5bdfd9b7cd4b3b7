"""The genes that a search has met, and the choice of those that make every process once in the least time."""

import random

import numpy as np
from scipy.sparse import csc_array

from kwg.jit.arrays import Floats, Ints
from kwg.parallel.deadline import Deadline
from kwg.search.forms.problem import Problem
from kwg.search.genes.genes import Genes, even_prices
from kwg.search.genes.partition import Partition

KEPT = 30  # genes for each process, those of the lowest reduced cost; more than are offered, since prices change
MOST_PARTS = 32  # annealings whose genes are kept whole until the next recombination
MOST_PROCESSES = 500  # in one linear program, which then takes about 0.2 s; the mother's other genes stay as they are
MEMORY = 0.5  # the weight of the earlier prices beside new duals, which swing widely
UNMADE = 0.5  # of a variant's changeover and idle time: what the dive charges for a process that it leaves to repair


class GenePool:
    """Keeps the genes of a search. Its `prices`, by process, tell annealings which genes are worth noting."""

    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        self._problem = problem
        self._deadline = deadline
        self._parts: list[Genes] = []
        self.prices: Floats | None = None
        self._has_news = False
        self._failures = self._skipped = 0  # after so many in a row that promised nothing, as many are skipped

    def add(self, *genes: Genes) -> None:
        self._parts += genes
        self._has_news = self._has_news or any(len(part.times) for part in genes)
        if len(self._parts) > MOST_PARTS:
            self._parts = self._parts[:1] + self._parts[1 - MOST_PARTS :]

    def recombined(self, mother: Genes, rng: random.Random) -> Genes | None:
        """Chooses genes that make no process twice, and all processes or nearly all.

        None unless the linear program promises less time than the mother's, or if no gene has come since the last.
        """
        self._skipped += 1
        if not self._has_news or self._skipped <= self._failures:
            return None
        self._skipped = 0
        self._failures = self._failures + 1
        problem = self._problem
        total = int(mother.times.sum())
        hers = len(mother.times)
        self._has_news = False
        prices = self.prices = even_prices(problem, total) if self.prices is None else self.prices
        genes = Genes.joined([mother, self._cheapest(prices)])
        partition = Partition(genes.matrix(len(prices)), genes.times.astype(float), self._deadline)
        partition.take(_staying(partition.matrix, hers, rng))
        if (solved := partition.relax(hers)) is None:
            return None
        self.prices = prices.copy()
        self.prices[partition.unmade] = MEMORY * prices[partition.unmade] + (1 - MEMORY) * solved.duals
        if solved.cost + genes.times[partition.taken].sum() > total - 1 / 2:
            return None
        self._failures = 0
        overhead = (total - problem.mean_load) / len(np.unique(mother.plans["section"]))
        partition.dive(solved, self.prices + UNMADE * overhead)
        return genes.only(np.array(partition.taken, np.int64))

    def _cheapest(self, prices: Floats) -> Genes:
        """Returns the best gene for each set of processes, by rising reduced cost, and forgets the others."""
        genes = Genes.joined(self._parts)
        by_gene = genes.matrix(len(prices)).T
        order = np.argsort(genes.times - by_gene @ prices, kind="stable")
        keys = by_gene @ np.random.default_rng(0).random(len(prices))
        firsts = np.sort(np.unique(keys[order], return_index=True)[1])
        self._parts = [genes.only(order[firsts[: KEPT * len(prices)]])]
        return self._parts[0]


def _staying(matrix: csc_array, hers: int, rng: random.Random) -> Ints:
    """Chooses those of the mother's genes that a large plant leaves out of the linear program.

    They come first in the matrix. Those stay whose processes a cheap gene of the pool is the last to make.
    """
    if matrix.shape[0] <= MOST_PROCESSES:
        return np.zeros(0, np.int64)
    ranks = np.arange(matrix.shape[1] - hers) * np.random.default_rng(rng.getrandbits(64)).random(
        matrix.shape[1] - hers
    )
    meeting = (matrix[:, :hers].T @ matrix[:, hers:]).tocoo()
    first = np.full(hers, np.inf)
    np.minimum.at(first, meeting.row, ranks[meeting.col])
    order = np.argsort(first)
    return np.asarray(order[np.diff(matrix.indptr)[order].cumsum() > MOST_PROCESSES])
