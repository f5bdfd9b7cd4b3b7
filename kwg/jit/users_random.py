"""Seeds the global generators that users' code draws from: Python's, NumPy's, and the two that Numba has for them."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from kwg.jit.numba_random import SEEDS, reseed
from kwg.jit.parts import Part

_in_use = threading.RLock()


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Afterwards the caller's generators go on as they would have. Numba's go on from a seed that they have drawn."""
    with _in_use:
        python, numpy = random.getstate(), np.random.get_state()
        numba = seed_all(seed)
        try:
            yield
        finally:
            reseed(numba)
            random.setstate(python)
            np.random.set_state(numpy)


def seed_all(seed: int) -> int:
    """Numba's are those of this thread. Returns a number that they drew before."""
    drawn = reseed(seed % SEEDS)
    random.seed(seed)
    np.random.seed(seed % SEEDS)
    return drawn


def _load_seeding() -> None:
    with seeded(0):
        pass


SEEDING = Part("the seeding of plug-ins", _load_seeding)
