"""An excerpt is a few variants of a genome, as a problem of their own. Annealing one costs a part of the whole."""

from typing import NamedTuple, Self

import numpy as np

from kwg.jit.arrays import Ints
from kwg.search.forms.from_plant import operations_of
from kwg.search.forms.genome import Genome
from kwg.search.forms.problem import Problem


class Excerpt(NamedTuple):
    problem: Problem  # with the processes that these variants are to make, and their pieces as forecasts
    genome: Genome
    processes: Ints  # their numbers in the whole problem

    @classmethod
    def of(cls, problem: Problem, genome: Genome, others: Genome) -> Self:
        """The genome's variants are to make all that the others do not. They may still lack some of it."""
        if others.variants == 0:
            return cls(problem, genome, np.arange(len(problem.processes)))
        pieces = others.missing(problem)
        processes = np.flatnonzero(pieces)
        plans = genome.plans.copy()
        plans["process"] = np.searchsorted(processes, plans["process"])
        return cls(_with_forecasts(problem, pieces), genome._replace(plans=plans), processes)

    def restored(self, genome: Genome) -> Genome:
        """Gives a genome of the excerpt the numbers of the whole problem."""
        plans = genome.plans.copy()
        plans["process"] = self.processes[plans["process"]]
        return genome._replace(plans=plans)


def _with_forecasts(problem: Problem, pieces: Ints) -> Problem:
    """Operations keep their numbers and their grains, so a balancer sees a section just as it does in the whole."""
    wanted = pieces > 0
    processes = problem.processes[wanted]
    processes["forecast"] = pieces[wanted]
    processes["first_step"] = processes["steps"].cumsum() - processes["steps"]
    is_needed = wanted[problem.steps["process"]]
    steps = problem.steps[is_needed]
    steps["process"] = wanted.cumsum()[steps["process"]] - 1
    excerpt = problem._replace(processes=processes, **operations_of(steps, problem.operations["grain"]))
    if not (shop := problem.shop):
        return excerpt
    least_load = shop.least_load * excerpt.total_work // max(1, problem.total_work)
    return excerpt._replace(shop=shop._replace(homes=shop.homes[is_needed], least_load=least_load))
