"""Runs first in each Python that a test starts, which would else spend a quarter of its time collecting garbage."""

import atexit
import gc

gc.set_threshold(200_000)
atexit.register(gc.freeze)
