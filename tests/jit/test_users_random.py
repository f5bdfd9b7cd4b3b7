import random
from pathlib import Path

import numba
import numpy as np
from support import generated

import kwg
from kwg.experiment.design import read_design
from kwg.experiment.execution import execute
from kwg.jit.users_random import seed_all, seeded
from kwg.plugins.references import forget

DRAWING = """
import random, numba, numpy as np

@numba.njit
def draws():
    return np.random.randint(1, 10**6), random.randrange(1, 10**6)

AT_IMPORT = np.random.randint(1, 10**6)

def solver(section, time_limit, seed):
    import kwg
    return kwg.balance(section, "lpt"), dict(zip("ab", draws()), at_import=AT_IMPORT)
"""


@numba.njit
def draws():
    return np.random.random(), random.random()


def test_a_configs_seeds_reach_the_generators_within_numba(here):
    Path("drawing.py").write_text(DRAWING)
    Path("a.toml").write_text(
        'instances = [{generate = "section"}]\nmethods = [{solver = "drawing.py:solver"}]\nseeds = [1, 2]'
    )
    one, two = read_design(Path("a.toml")).runs
    forget(["drawing"])  # as a worker has not imported it yet
    first, other, again = (execute(run).measures for run in (one, two, one))
    assert all(first[key] == again[key] != other[key] for key in "ab")
    assert first["at_import"] == np.random.RandomState(0).randint(1, 10**6)


def test_so_does_the_seed_of_a_search_for_an_operator():
    def drawn(seed):
        seen = []
        options = {"generations": 1, "effort": 0, "crossover": 0, "rebalance": False, "jobs": 1}
        kwg.solve(generated(), seed=seed, mutate=lambda individual: seen.append(draws()) or individual, **options)
        return seen

    assert drawn(1) == drawn(1) != drawn(2)


def test_afterwards_the_callers_own_seed_decides_again():
    def drawn_after(own, ours):
        seed_all(own)
        with seeded(ours):
            draws()
        return draws()

    assert drawn_after(1, ours=5) == drawn_after(1, ours=6) != drawn_after(2, ours=5)
