import random

import numpy as np
import pytest
from proofs import needs_of, random_routings
from truths import fitting_groups

from kwg.jit.rng import new_rng
from kwg.search.bounds.groups.pricing import new_found, price_exactly, price_greedily
from kwg.search.bounds.tree import Sizes, new_tree

SIZES = {
    "one section": Sizes(7, 1, 7, 10),
    "sections of any size": Sizes(2, 2, 8, 10),
    "a limit on processes": Sizes(3, 3, 9, 3),
}


def case(seed, sizes):
    """Routings, falling prices, and for each group that fits what it is worth a slot, rounded up."""
    routings, rng = random_routings(seed, steps=(0, 4)), random.Random(seed)
    prices = sorted((rng.randint(1, 1000) for _ in routings), reverse=True)
    rates = {}
    for group, items in fitting_groups(routings, sizes.most, sizes.processes):
        slots = next(size for size in range(sizes.least, sizes.most + 1, sizes.step) if size >= len(items))
        rates[group] = -(-sum(prices[process] for process in group) // slots)
    return new_tree(needs_of(routings), sizes, np.array(prices)), rates


def groups_in(found):
    return [tuple(np.flatnonzero(group).tolist()) for group in found.groups if group.any()]


@pytest.mark.parametrize("sizes", SIZES.values(), ids=SIZES)
@pytest.mark.parametrize("work", [1, 10**9])
def test_the_exact_pricing_finds_the_best_group_however_often_it_is_stopped(sizes, work):
    for seed in range(60):
        tree, rates = case(seed, sizes)
        best = max(rates.values())
        found = new_found(best - 1 if seed % 2 else 1, 4, 10)
        while not price_exactly(tree, found, work):
            pass
        assert found.status["rate"][0] == best == max(rates[group] for group in groups_in(found))


@pytest.mark.parametrize("sizes", SIZES.values(), ids=SIZES)
def test_greedy_groups_fit_and_are_worth_more_than_was_asked(sizes):
    best_found = 0
    for seed in range(30):
        tree, rates = case(seed, sizes)
        found = new_found(asked := max(rates.values()) * 3 // 4, 10, 10)
        price_greedily(tree, found, new_rng(seed))
        met = [rates[group] for group in groups_in(found)]
        assert min(met) > asked
        assert found.status["rate"][0] == max(met)
        best_found += max(met) == max(rates.values())
    assert best_found >= 20
