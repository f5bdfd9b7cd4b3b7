import itertools

import numpy as np
import pytest
from proofs import needs_of, random_routings
from scipy.optimize import linprog

from kwg.search.bounds.idle_time.pricing import SCALE, fill_set_ups, find_set_ups, new_pricing
from kwg.search.bounds.tree import Sizes, new_tree

ITEMS, SLOTS = 5, 6
SET_UPS = np.array([k for k in itertools.product(range(SLOTS + 1), repeat=ITEMS) if sum(k) == SLOTS])


def case(seed, units, wanted=0.0):
    rng, needs = np.random.default_rng(seed), needs_of(random_routings(seed, 6, ITEMS, (1, 3)), ITEMS)
    works = needs.toarray() * rng.lognormal(size=needs.shape)
    works = np.column_stack([works, works.sum(axis=1)])
    prices = works[:, -1] / units * rng.uniform(0.8, 1.6, len(works))
    surplus = ((prices - works[:, -1] / units).clip(0) * SCALE).astype(np.int64) + 1
    return new_tree(needs, Sizes(SLOTS, 1, SLOTS, 6), surplus), new_pricing(
        prices, works, units=units, slots=SLOTS, wanted=wanted, kept=50
    )


def filled(seed, units, set_ups):
    fractions, worths = np.zeros((len(set_ups), 6)), np.zeros(len(set_ups))
    fill_set_ups(*case(seed, units), set_ups, fractions, worths)
    return fractions, worths


@pytest.mark.parametrize("units", [4, 6])
def test_a_set_up_is_worth_what_a_solver_says(units):
    for seed in range(4):
        pricing, set_ups = case(seed, units)[1], SET_UPS[seed::12].copy()
        for set_up, fractions, worth in zip(set_ups, *filled(seed, units, set_ups), strict=True):
            rows = np.column_stack([pricing.works.T, -np.append(set_up, units)])
            solved = linprog([*-pricing.prices, 1], rows, np.zeros(ITEMS + 1), bounds=[(0, 1)] * 6 + [(0, None)])
            assert worth == pytest.approx(-solved.fun, abs=1e-7)
            if worth > 1e-7:
                duration = (fractions @ pricing.works / np.append(set_up, units).clip(1e-3)).max()
                assert fractions @ pricing.prices - duration == pytest.approx(worth, abs=1e-6)


@pytest.mark.parametrize("units", [4, 6])
@pytest.mark.parametrize("share", [0, 0.99])
def test_the_pricing_finds_the_best_of_all_set_ups(units, share):
    for seed in range(60):
        best = filled(seed, units, SET_UPS)[1].max()
        tree, pricing = case(seed, units, share * best)
        while not find_set_ups(tree, pricing, 1):
            pass
        assert pricing.status["best"][0] == pytest.approx(best, abs=1e-9)
        assert filled(seed, units, pricing.set_ups)[1].max() == pytest.approx(best, abs=1e-9)
