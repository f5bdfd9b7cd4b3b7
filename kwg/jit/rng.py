"""Random numbers for kernels (SplitMix64). The state is an array of the caller's, so nothing is global."""

import math

import numpy as np
from numpy.typing import NDArray

from kwg.jit.compiler import inner

Rng = NDArray[np.uint64]


def new_rng(seed: int) -> Rng:
    return np.array([seed], np.uint64)


@inner
def uniform(rng: Rng) -> float:
    """A number from 0 up to, but not including, 1."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = (rng[0] ^ (rng[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@inner
def below(rng: Rng, count: int) -> int:
    """One of 0 to count - 1."""
    return int(uniform(rng) * count)


@inner
def tolerance(rng: Rng, temperature: float) -> float:
    """How much worse a move may be and still be accepted, by the Metropolis rule."""
    return -temperature * math.log(1.0 - uniform(rng))
