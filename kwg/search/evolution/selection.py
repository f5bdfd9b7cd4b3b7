"""The toolbox's `select`, which chooses parents, and `survive`, which chooses the next population."""

from operator import attrgetter

from kwg.search.cost import Cost
from kwg.search.evolution.individual import Individual

NICHE = 2  # individuals with different costs; with more, the next niche would seldom win a tournament


def tournament(individuals: list[Individual], k: int, tournsize: int) -> list[Individual]:
    """Chooses as DEAP's `selTournament` does, but draws from the individuals' generator and not the global one."""
    rounds = ([individuals[0].rng.choice(individuals) for _ in range(tournsize)] for _ in range(k))
    return [max(aspirants, key=attrgetter("fitness")) for aspirants in rounds]


def fittest(individuals: list[Individual], k: int) -> list[Individual]:
    """Chooses the k best, but last of all those that crowd a niche. Newer individuals, which come later, win ties.

    A niche is a number of variants. A plan with one fewer starts out worse, and needs generations to show its worth.
    """
    niches: dict[int, set[Cost | None]] = {}  # the costs in each
    chosen = []
    crowding = []
    for individual in sorted(individuals[::-1], key=attrgetter("cost")):  # noqa: C415
        costs = niches.setdefault(len(individual), set())
        if len(costs) < NICHE and individual.cost not in costs:
            costs.add(individual.cost)
            chosen.append(individual)
        else:
            crowding.append(individual)
    return sorted((chosen + crowding)[:k], key=attrgetter("cost"))
