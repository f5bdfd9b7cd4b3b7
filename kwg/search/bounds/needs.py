"""What the proofs see of a plant: which items each process needs, and the slots that hold them."""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array

from kwg.arithmetic import ceil_div
from kwg.jit.arrays import Ints
from kwg.search.bounds.tree import Sizes
from kwg.search.forms.problem import Problem


class Needs(NamedTuple):
    processes: Ints  # of the plant, those that are counted
    matrix: csr_array  # those by items: 1 where the process needs the item
    sizes: Sizes
    slots: int  # of a variant

    @classmethod
    def of(cls, problem: Problem, routings: dict[int, list[int]], slots: list[int]) -> "Needs":
        """Takes the items by process, and the slots of the only units that can hold them, the roomiest first."""
        items = np.array([item for routing in routings.values() for item in routing], np.int64)
        starts = np.cumsum([0, *map(len, routings.values())])
        matrix = csr_array((np.ones(len(items)), items, starts), (len(routings), items.max(initial=0) + 1))
        slots = [min(count, matrix.shape[1]) for count in slots]
        sizes = Sizes(slots[-1], math.gcd(*slots), sum(slots[: problem.section_units]), problem.section_processes)
        if sizes.most == sum(slots) and sizes.processes >= len(routings):  # one section is then as good as several
            sizes = sizes._replace(least=sizes.most)
        return cls(np.array(list(routings), np.int64), matrix, sizes, sum(slots))

    def only(self, rows: Ints) -> "Needs":
        return self._replace(processes=self.processes[rows], matrix=self.matrix[rows])

    def slots_for(self, groups: csc_array) -> Ints:
        """Returns the slots of the smallest section for each group. `groups` is processes by groups."""
        items = np.diff((groups.T @ self.matrix).tocsr().indptr)
        return np.asarray(ceil_div(np.maximum(items, self.sizes.least), self.sizes.step) * self.sizes.step)
