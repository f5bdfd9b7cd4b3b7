"""The toolbox's `vary`, which applies `mate` and `mutate`."""

import random

from deap import base

from kwg.search.evolution.individual import Individual


def var_or(
    rng: random.Random, parents: list[Individual], toolbox: base.Toolbox, lambda_: int, cxpb: float
) -> list[Individual]:
    """What DEAP's `varOr` breeds with mutpb = 1 - cxpb, but drawn from the search's generator."""

    def child() -> Individual:
        if rng.random() < cxpb:
            bred = toolbox.mate(*map(toolbox.clone, rng.sample(parents, 2)))
        else:
            bred = toolbox.mutate(toolbox.clone(rng.choice(parents)))
        first: Individual = bred[0]
        del first.fitness.values
        return first

    return [child() for _ in range(lambda_)]
