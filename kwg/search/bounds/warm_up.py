"""Compiles the proofs' kernels, or reads them from the cache, by running each on one process of one item."""

from functools import cache

import numpy as np
from scipy.sparse import csr_array

from kwg.jit.rng import new_rng
from kwg.model.plant import Plant
from kwg.search.bounds.groups.pricing import new_found, price_exactly, price_greedily
from kwg.search.bounds.idle_time.pricing import fill_set_ups, find_set_ups, new_pricing
from kwg.search.bounds.prover import weighs_idle_time
from kwg.search.bounds.walk import Sizes, Walk, new_walk


def compile_proofs(plant: Plant) -> None:
    """Those that this plant may need."""
    compile_groups()
    planned = sum(process.forecast > 0 for process in plant.processes)
    if weighs_idle_time([unit.slots for unit in plant.units], planned):
        compile_idle_time()


@cache
def compile_groups() -> None:
    price_greedily(_walk(), new_found(1, 1, 1), new_rng(0))
    price_exactly(_walk(), new_found(1, 1, 1), 1)


@cache
def compile_idle_time() -> None:
    pricing = new_pricing(np.ones(1), np.ones((1, 2)), 1, 1, 1.0, 1)
    find_set_ups(_walk(), pricing, 1)
    fill_set_ups(_walk(), pricing, np.ones((1, 1), np.int64), np.zeros((1, 1)), np.zeros(1))


def _walk() -> Walk:
    return new_walk(csr_array([[1.0]]), Sizes(1, 1, 1, 1), np.ones(1, np.int64))
