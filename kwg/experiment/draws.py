"""Seeded random numbers for the generators. They use Python's own, whose `random()` never changes its stream."""

import math
import random
from typing import Any


class Draws:
    def __init__(self, seed: int) -> None:
        self.uniform = random.Random(seed).random

    def between(self, least: int, most: int) -> int:
        return least + int(self.uniform() * (most - least + 1))

    def skewed(self, median: float, spread: float) -> int:
        """Log-normal, and at least 1."""
        normal = math.sqrt(-2 * math.log(1 - self.uniform())) * math.cos(math.tau * self.uniform())
        return max(1, round(median * math.exp(spread * normal)))

    def units(self, count: int, slots: int, mixed: bool) -> list[dict[str, Any]]:
        return [
            {"name": f"M{j + 1}", "slots": self.between(1, 2 * slots - 1) if mixed else slots} for j in range(count)
        ]
