import numba
import numpy as np
import pytest

from kwg.jit.rng import below, new_rng, tolerance, uniform


@numba.njit
def draws(rng, count):
    return [(uniform(rng), below(rng, 3), tolerance(rng, 5.0)) for _ in range(count)]


def test_draws_have_their_distributions():
    fractions, choices, tolerances = np.array(draws(new_rng(1), 20_000)).T
    assert np.histogram(fractions, 4, (0, 1))[0] == pytest.approx([5000] * 4, rel=0.05)
    assert np.bincount(choices.astype(int)) == pytest.approx([20_000 / 3] * 3, rel=0.05)
    # The Metropolis rule: a move that is worse by d is accepted with the probability exp(-d / temperature).
    assert [(tolerances >= worse).mean() for worse in (0, 5, 10)] == pytest.approx(np.exp([0, -1, -2]), rel=0.05)
