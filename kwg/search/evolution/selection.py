"""The toolbox's `select`, which chooses parents, and `survive`, which chooses the next population."""

from operator import attrgetter

from kwg.search.evolution.individual import Individual


def tournament(individuals: list[Individual], k: int, tournsize: int) -> list[Individual]:
    """Chooses as DEAP's `selTournament` does, but draws from the individuals' generator and not the global one."""
    rounds = ([individuals[0].rng.choice(individuals) for _ in range(tournsize)] for _ in range(k))
    return [max(aspirants, key=attrgetter("fitness")) for aspirants in rounds]


def fittest(individuals: list[Individual], k: int) -> list[Individual]:
    """Chooses the k best. Newer individuals, which come later, win ties."""
    return sorted(individuals[::-1], key=attrgetter("total"))[:k]  # noqa: C415
