"""Within Numba, `random` and `numpy.random` mean generators of its own, which only compiled code can seed."""

import random

import numpy as np

from kwg.jit.compiler import kernel

SEEDS = 2**32  # a seed lies below this


@kernel
def reseed(seed: int) -> int:
    """Returns a number that is drawn before, since their state cannot be read."""
    drawn = int(np.random.random() * SEEDS)
    random.seed(seed)
    np.random.seed(seed)
    return drawn
