"""Paired comparisons of methods. An instance counts once, with its seeds averaged: they are not independent."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from kwg.jit.arrays import Floats

MOST_COUNTED = 13  # differences, up to which SciPy would try every pattern of signs in turn if two ranks tie


@dataclass(frozen=True)
class Comparison:
    """`difference` and `effect`, the matched-pairs rank-biserial correlation, are negative where `first` is better."""

    first: str
    second: str
    instances: int
    difference: float
    effect: float
    p: float
    p_holm: float


def compare(gaps: dict[str, dict[str, float]]) -> list[Comparison]:
    """Two-sided Wilcoxon signed-rank tests of every pair, from the gaps by method and instance. Ties are dropped."""
    tests = []
    for first, second in combinations(gaps, 2):
        shared = [instance for instance in gaps[first] if instance in gaps[second]]
        differences = np.array([gaps[first][instance] - gaps[second][instance] for instance in shared]).round(9)
        untied, effect, p = differences[differences != 0], 0.0, 1.0
        if len(untied):
            ranks = stats.rankdata(abs(untied))
            effect = float(ranks @ np.sign(untied) / ranks.sum())
            p = _exact_p(ranks, untied > 0) if len(untied) <= MOST_COUNTED else float(stats.wilcoxon(untied).pvalue)
        if shared:
            tests.append((first, second, len(shared), float(differences.mean()), effect, p))
    return [
        Comparison(*test, adjusted) for test, adjusted in zip(tests, holm([test[-1] for test in tests]), strict=True)
    ]


def _exact_p(ranks: Floats, positive: NDArray[np.bool_]) -> float:
    """Twice the share of all patterns of signs whose positive ranks sum to as little as the lesser side's."""
    signs = np.arange(2 ** len(ranks))[:, None] >> np.arange(len(ranks)) & 1
    lesser = min(ranks[positive].sum(), ranks[~positive].sum())
    return min(1.0, 2 * float(np.mean(signs @ ranks <= lesser)))


def holm(p_values: list[float]) -> list[float]:
    """Adjusted so that the chance of any false finding among them all is controlled."""
    adjusted, largest = [1.0] * len(p_values), 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        adjusted[index] = largest = max(largest, min(1.0, (len(p_values) - rank) * p_values[index]))
    return adjusted
