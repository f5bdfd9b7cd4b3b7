"""Chooses among equal units, where set-ups take time: each gets the work for which it has most on already."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from kwg.search.forms.genome import Genome
from kwg.search.forms.holdings import Itinerary
from kwg.search.forms.magazines import Magazines
from kwg.search.forms.problem import Problem


def pools_of(problem: Problem) -> list[list[int]]:
    """Lists the kinds of those units that differ in nothing but their set-ups."""
    assert problem.shop
    pools: dict[tuple[int, bytes], list[int]] = {}
    for kind, slots in enumerate(problem.kinds["slots"].tolist()):
        pools.setdefault((slots, problem.shop.factors[:, kind].tobytes()), []).append(kind)
    return list(pools.values())


def rematched(problem: Problem, genome: Genome) -> Genome:
    """Solves an assignment problem for each pool, variant by variant. A unit changes section with its work."""
    pools = [pool for pool in pools_of(problem) if len(pool) > 1]
    if not pools:
        return genome
    itinerary = Itinerary.of(problem, genome)
    times = np.array(itinerary.times)
    magazines = Magazines(problem)
    variants = []
    for v, variant in enumerate(genome.sections()):
        takers = list(range(problem.units))
        for pool in pools:
            needs = [list(itinerary.needed(itinerary.operations[kind][v])) for kind in pool]
            saved = np.array([times[needed] @ magazines.at_hand[needed][:, pool] for needed in needs])
            for kind, column in zip(
                pool, linear_sum_assignment(saved + np.eye(len(pool)) / 2, maximize=True)[1], strict=True
            ):
                takers[kind] = pool[column]
        for kind, taker in enumerate(takers):
            magazines.follow(taker, itinerary.operations[kind][v])
        variants.append([section._replace(kinds=[takers[kind] for kind in section.kinds]) for section in variant])
    return Genome.of_sections(problem, variants)
