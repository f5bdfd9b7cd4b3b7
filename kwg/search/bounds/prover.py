"""The bounds that take time. They run in turns, a step at a time, and what is known is valid after each step."""

import random
from collections import deque
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from kwg.jit.arrays import Floats, Ints, Structs
from kwg.jit.rng import new_rng
from kwg.search.bounds.groups.diving import dive
from kwg.search.bounds.groups.generation import prove_variants
from kwg.search.bounds.groups.master import Master
from kwg.search.bounds.idle_time.generation import weigh_idle_time
from kwg.search.bounds.knowledge import Steps
from kwg.search.bounds.needs import Needs
from kwg.search.bounds.patience import OutOfReachError, Patience
from kwg.search.bounds.shop import crowded_sets
from kwg.search.bounds.total import known_at_once
from kwg.search.forms.problem import Problem

MOST_PROCESSES = 600  # beyond, a linear program takes seconds, and pricing is hardly ever in reach
MOST_DIVES = 30

# The bound on idle time sees that an item takes whole units, which matters only where most units have one slot.
MOST_SLOTS_PER_UNIT = 1.5
MOST_SLOTS, MOST_WEIGHED = 20, 200  # and processes: beyond, its pricing is out of reach


class Prover:
    """Runs the proofs. `dived` collects the groups of each plan of fewer variants that a dive finds."""

    def __init__(self, problem: Problem, patience: Patience, seed: int) -> None:
        self.known = known_at_once(problem)
        self.dived: list[list[Ints]] = []
        self._problem = problem
        self._patience = patience
        self._rng = random.Random(seed)
        wanted = counts_variants(problem.changeover, len(problem.processes))
        self._masters = [Master(needs, patience, new_rng(seed)) for needs in (_needs_of(problem) if wanted else ())]

    def learn(self, plans: Structs, variants: int, total: int) -> None:
        """Takes note of a valid plan. If it has the fewest variants so far, its sections become columns."""
        known = self.known
        if total < known.best_total:
            known.best_total = total
            known.best_variants = variants
        if variants < known.fewest_reached:
            known.fewest_reached = variants
            for master in self._masters:
                master.learn(plans, len(self._problem.processes))

    def steps(self) -> Iterator[float]:
        """Runs the proofs in turn, and yields before each step the seconds that it should take. Call `learn` first."""
        proofs = deque((proof, 0.0) for proof in [*map(self._fewest_variants, self._masters), self._idle_time()])
        while proofs:
            proof, seconds = proofs.popleft()
            yield seconds
            with suppress(StopIteration, OutOfReachError):
                proofs.append((proof, next(proof)))

    def _fewest_variants(self, master: Master) -> Steps[None]:
        known = self.known
        if known.variants < known.fewest_reached:
            yield from prove_variants(master, known)
        is_exact = self._problem.shop is None or self._problem.units == 1  # else a group may fit no set of units
        fewer_may_pay = known.best_variants <= known.fewest_reached + 1
        for _ in range(MOST_DIVES if is_exact and fewer_may_pay else 0):
            if known.variants >= known.fewest_reached:
                return
            if groups := (yield from dive(master, (variants := int(known.fewest_reached) - 1), self._rng)):
                self.dived.append(groups)
                known.fewest_reached = min(known.fewest_reached, variants)

    def _idle_time(self) -> Steps[None]:
        problem = self._problem
        if weighs_idle_time(problem.unit_slots.tolist(), len(problem.processes)) and problem.total_work:
            needs = _needs_of(problem)[0]
            yield from weigh_idle_time(needs, _works(problem, needs), problem.units, self.known, self._patience)


def counts_variants(changeover: float, processes: int) -> bool:
    return 0 < processes <= MOST_PROCESSES and changeover > 0


def weighs_idle_time(slots: list[int], processes: int) -> bool:
    few_slots = sum(slots) <= min(MOST_SLOTS, MOST_SLOTS_PER_UNIT * len(slots))
    return few_slots and len(slots) > 1 and processes <= MOST_WEIGHED


def _needs_of(problem: Problem) -> list[Needs]:
    """Returns the needs that the whole plant has to hold, and in a shop those of its most crowded sets of units too."""
    if problem.shop:
        return [Needs.of(problem, held.tools, held.slots) for held in crowded_sets(problem, problem.shop)]
    return [Needs.of(problem, dict(enumerate(problem.routings)), problem.unit_slots.tolist())]


def _works(problem: Problem, needs: Needs) -> Floats:
    """Returns each forecast's work by item. In a shop a step counts for each of its tools, as on its fastest unit."""
    works = np.zeros((len(problem.processes), needs.matrix.shape[1] + 1))
    shop = problem.shop
    for process, operation, count, time, _ in problem.steps.tolist():
        factor = min(filter(None, shop.factors[operation].tolist())) if shop else 1
        columns = [*(shop.tools[operation] if shop else [operation]), -1]
        works[process, columns] += float(int(problem.processes["forecast"][process]) * count * time * factor)
    return works
