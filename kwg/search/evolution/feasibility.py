"""Makes any genome valid without a search. It is the last resort, since it may add variants."""

import numpy as np

from kwg.search.evolution.first_fit import deal_units, fewest_sections
from kwg.search.evolution.genome import Genome
from kwg.search.evolution.shop_filling import made_feasible_shop
from kwg.search.problem import SECTION_PLAN, Problem


def made_feasible(problem: Problem, genome: Genome) -> Genome:
    """Plans stay while their section has room. Other pieces go where they add the fewest operation types.

    What fits nowhere opens a new variant. A valid genome only loses its empty variants.
    """
    sections = fewest_sections(problem)
    if problem.shop:
        return made_feasible_shop(problem, genome, sections)
    genome = genome.followed_by(Genome(deal_units(problem, sections, sections)[None], genome.plans[:0]))
    filling = _Filling(problem, genome)
    for section, process, pieces in genome.plans.tolist():
        if filling.fits(section, process):
            filling.add(section, process, pieces)
    for process in np.argsort(-problem.processes["steps"], kind="stable").tolist():
        if filling.missing[process]:
            filling.add(filling.best_section(process), process, filling.missing[process])
    return filling.genome().without_empty_variants()


class _Filling:
    """The last variant is always empty, and holds any one process."""

    def __init__(self, problem: Problem, genome: Genome) -> None:
        self._problem, self._routings = problem, [set(routing) for routing in problem.routings]
        self._unit_counts, self._width = list(genome.unit_counts), genome.sections_per_variant
        self._slots = (genome.unit_counts @ problem.kinds["slots"]).ravel().tolist()
        self._operations: list[set[int]] = [set() for _ in self._slots]
        self._plans: list[dict[int, int]] = [{} for _ in self._slots]
        self.missing = problem.processes["forecast"].tolist()

    def fits(self, section: int, process: int) -> bool:
        plans, operations = self._plans[section], len(self._operations[section]) + self._added(section, process)
        has_room = len(plans) < self._problem.section_processes and max(operations, 1) <= self._slots[section]
        return process in plans or has_room

    def best_section(self, process: int) -> int:
        spare = len(self._slots) - self._width
        fitting = (section for section in range(len(self._slots)) if self.fits(section, process))
        return min(fitting, key=lambda s: (s >= spare, process not in self._plans[s], self._added(s, process)))

    def add(self, section: int, process: int, pieces: int) -> None:
        self._plans[section][process] = self._plans[section].get(process, 0) + pieces
        self._operations[section] |= self._routings[process]
        self.missing[process] -= pieces
        if section >= len(self._slots) - self._width:
            self._unit_counts.append(self._unit_counts[-1])
            self._slots += self._slots[-self._width :]
            self._operations += [set() for _ in range(self._width)]
            self._plans += [{} for _ in range(self._width)]

    def genome(self) -> Genome:
        plans = [(section, *plan) for section, plans in enumerate(self._plans) for plan in plans.items()]
        return Genome.of(np.array(self._unit_counts), np.array(plans, SECTION_PLAN))

    def _added(self, section: int, process: int) -> int:
        return len(self._routings[process] - self._operations[section])
