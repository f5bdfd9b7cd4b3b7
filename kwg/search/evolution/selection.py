"""The toolbox's `select`, which chooses parents, and `survive`, which chooses the next population."""

from collections import deque
from collections.abc import Callable
from operator import attrgetter

import numpy as np

from kwg.jit.arrays import Ints
from kwg.search.evolution.genome import Genome
from kwg.search.evolution.individual import Individual

ALIKE = 0.83  # the likeness above which two individuals count as one idea, so that it cannot fill the population


def tournament(individuals: list[Individual], k: int, tournsize: int) -> list[Individual]:
    """What DEAP's `selTournament` chooses, but drawn from their own generator and not from the global one."""
    rounds = ([individuals[0].rng.choice(individuals) for _ in range(tournsize)] for _ in range(k))
    return [max(aspirants, key=attrgetter("fitness")) for aspirants in rounds]


def best_distinct(
    individuals: list[Individual], k: int, in_time: Callable[[], object] = lambda: True
) -> list[Individual]:
    """The best, where one that is much like a better one comes after all distinct ones. Newer ones win ties.

    Comparing thousands takes long, so it gives up on the rest once it is no longer `in_time`.
    """
    distinct: list[tuple[Individual, Ints]] = []
    alike = []
    ranked = deque(sorted(individuals[::-1], key=attrgetter("total")))  # noqa: C415
    while ranked and len(distinct) < k and in_time():
        ours = _main_sections((individual := ranked.popleft()).genome)
        rivals = (theirs for other, theirs in distinct if other.genome.variants == individual.genome.variants)
        if any(_likeness(ours, theirs) > ALIKE for theirs in rivals):
            alike.append(individual)
        else:
            distinct.append((individual, ours))
    return [*(individual for individual, _ in distinct), *ranked, *alike][:k]


def _main_sections(genome: Genome) -> Ints:
    """By process, the section with most of its pieces."""
    plans = genome.plans[np.lexsort((genome.plans["pieces"], genome.plans["process"]))]
    return np.asarray(plans["section"][np.diff(plans["process"], append=-1) != 0])


def _likeness(ours: Ints, theirs: Ints) -> float:
    """Of the pairs of processes that share a section in one genome, the fraction that do in both."""
    both, one, other = (_pairs(labels) for labels in (ours * (theirs.max() + 1) + theirs, ours, theirs))
    return both / max(one, other) if one or other else 1.0


def _pairs(labels: Ints) -> int:
    counts = np.unique(labels, return_counts=True)[1]
    return int(counts @ (counts - 1))
