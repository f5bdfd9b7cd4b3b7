"""The toolbox's `vary`, which applies `mate` and `mutate`."""

from collections.abc import Iterator

from deap import base

from kwg.search.evolution.individual import Individual


def var_or(parents: list[Individual], toolbox: base.Toolbox, lambda_: int, cxpb: float) -> Iterator[Individual]:
    """Breeds as DEAP's `varOr` does with mutpb = 1 - cxpb, but one by one, and draws from the parents' generator."""
    rng = parents[0].rng
    for _ in range(lambda_):
        if rng.random() < cxpb:
            child, _ = toolbox.mate(*map(toolbox.clone, rng.sample(parents, 2)))
        else:
            (child,) = toolbox.mutate(toolbox.clone(rng.choice(parents)))
        del child.fitness.values
        yield child
