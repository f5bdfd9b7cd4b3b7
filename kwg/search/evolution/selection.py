"""The toolbox's `select`, which chooses parents, and `survive`, which chooses the next population."""

from operator import attrgetter

from kwg.search.evolution.individual import Individual


def tournament(individuals: list[Individual], k: int, tournsize: int) -> list[Individual]:
    """What DEAP's `selTournament` chooses, but drawn from their own generator and not from the global one."""
    rounds = ([individuals[0].rng.choice(individuals) for _ in range(tournsize)] for _ in range(k))
    return [max(aspirants, key=attrgetter("fitness")) for aspirants in rounds]


def fittest(individuals: list[Individual], k: int) -> list[Individual]:
    """Newer ones, which come later, win ties."""
    return sorted(individuals[::-1], key=attrgetter("total"))[:k]  # noqa: C415
