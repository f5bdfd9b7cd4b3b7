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
from kwg.search.bounds.items import Items
from kwg.search.bounds.knowledge import Steps
from kwg.search.bounds.patience import OutOfReachError, Patience
from kwg.search.bounds.shop import crowded_sets
from kwg.search.bounds.total import known_at_once
from kwg.search.problem import Problem

MOST_PROCESSES = 600  # beyond, a linear program takes seconds, and pricing is hardly ever in reach
MOST_DIVES = 30

# The bound on idle time sees that an item takes whole units, which matters only where most units have one slot.
MOST_SLOTS_PER_UNIT = 1.5
MOST_SLOTS, MOST_WEIGHED = 20, 200  # and processes: beyond, its pricing is out of reach


class Prover:
    """`groupings` gets the sections of each plan of fewer variants that a dive finds, for the search to take."""

    def __init__(self, problem: Problem, patience: Patience, seed: int) -> None:
        self.known = known_at_once(problem)
        self.groupings: list[list[Ints]] = []
        self._problem, self._patience, self._rng = problem, patience, random.Random(seed)
        wanted = 0 < len(problem.processes) <= MOST_PROCESSES and problem.changeover > 0
        self._masters = [Master(items, patience, new_rng(seed)) for items in (_items_of(problem) if wanted else ())]

    def learn(self, plans: Structs, variants: int, total: int) -> None:
        """Of a valid plan. The sections of one with the fewest variants so far become columns."""
        known = self.known
        if total < known.best_total:
            known.best_total, known.best_variants = total, variants
        if variants < known.fewest_reached:
            known.fewest_reached = variants
            for master in self._masters:
                master.learn(plans, len(self._problem.processes))

    def steps(self) -> Iterator[float]:
        """Of all proofs in turn, once it has learnt of a plan. Each yields the seconds that its next should take."""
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
                self.groupings.append(groups)
                known.fewest_reached = min(known.fewest_reached, variants)

    def _idle_time(self) -> Steps[None]:
        problem = self._problem
        if weighs_idle_time(problem.unit_slots.tolist(), len(problem.processes)) and problem.total_work:
            items = _items_of(problem)[0]
            yield from weigh_idle_time(items, _works(problem, items), problem.units, self.known, self._patience)


def weighs_idle_time(slots: list[int], processes: int) -> bool:
    few_slots = sum(slots) <= min(MOST_SLOTS, MOST_SLOTS_PER_UNIT * len(slots))
    return few_slots and len(slots) > 1 and processes <= MOST_WEIGHED


def _items_of(problem: Problem) -> list[Items]:
    """For the whole plant, and in a shop for its most crowded sets of units too."""
    if problem.shop:
        return [Items.of(problem, held.tools, held.slots) for held in crowded_sets(problem, problem.shop)]
    return [Items.of(problem, dict(enumerate(problem.routings)), problem.unit_slots.tolist())]


def _works(problem: Problem, items: Items) -> Floats:
    """As `weigh_idle_time` takes them. In a shop, each step counts for each of its tools, as on its fastest unit."""
    works, shop = np.zeros((len(problem.processes), items.needs.shape[1] + 1)), problem.shop
    for process, operation, count, time, _ in problem.steps.tolist():
        factor = min(filter(None, shop.factors[operation].tolist())) if shop else 1
        columns = [*(shop.tools[operation] if shop else [operation]), -1]
        works[process, columns] += float(int(problem.processes["forecast"][process]) * count * time * factor)
    return works
