"""Tests of every pair of methods: over the instances, or over the seeds on each one."""

import math
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from kwg.experiment.results import DIGITS, Standing
from kwg.jit.arrays import Floats

MOST_COUNTED = 13  # differences, up to which SciPy would try every pattern of signs in turn if two ranks tie
MOST_PERMUTED = 9999  # ways to deal two methods' runs out to them, up to which all are tried


@dataclass(frozen=True)
class Comparison:
    """`differences`, one for each gap, and `effect`, the rank-biserial correlation, are negative if `first` wins."""

    first: str
    second: str
    instances: int
    differences: Standing
    effect: float
    p: float
    p_holm: float = 1.0


def compare(gaps: dict[str, dict[str, Standing]]) -> list[Comparison]:
    """Two-sided Wilcoxon signed-rank tests, from the gaps by method and instance. Ties are dropped.

    An instance counts once, with its seeds averaged, since they are not independent. Its first gap that differs
    counts, and any difference in an earlier gap is larger than all in a later one.
    """
    tests = []
    for first, second in combinations(gaps, 2):
        shared = [instance for instance in gaps[first] if instance in gaps[second]]
        differences = np.array([np.subtract(gaps[first][name], gaps[second][name]) for name in shared]).round(DIGITS)
        leading = [(-at[0], row[at[0]]) for row in differences if len(at := np.flatnonzero(row))]
        effect, p = 0.0, 1.0
        if leading:
            ranks = _ranks(np.array([(precedence, abs(size)) for precedence, size in leading]))
            signed = ranks * np.sign([size for _, size in leading])
            effect = float(signed.sum() / ranks.sum())
            p = _exact_p(ranks, signed > 0) if len(ranks) <= MOST_COUNTED else float(stats.wilcoxon(signed).pvalue)
        if shared:
            tests.append(Comparison(first, second, len(shared), tuple(differences.mean(axis=0)), effect, p))
    return _corrected(tests)


def compare_seeds(gaps: dict[str, dict[str, list[Standing]]]) -> list[tuple[str, Comparison]]:
    """Two-sided Mann-Whitney tests on each instance, from the gaps by method and instance, one for each seed."""
    instances = []
    tests = []
    for instance in dict.fromkeys(instance for by_instance in gaps.values() for instance in by_instance):
        for first, second in combinations([method for method in gaps if instance in gaps[method]], 2):
            ours = np.round(gaps[first][instance], DIGITS)
            theirs = np.round(gaps[second][instance], DIGITS)
            worse, p = _mann_whitney(*np.split(_ranks(np.vstack([ours, theirs])), [len(ours)]))
            differences = tuple(ours.mean(axis=0) - theirs.mean(axis=0))
            instances.append(instance)
            tests.append(Comparison(first, second, 1, differences, 2 * worse - 1, p))
    return list(zip(instances, _corrected(tests), strict=True))


def _ranks(rows: Floats) -> Floats:
    """Ranks rows by their first column, and then by the next. Equal ones share their mean rank."""
    ranks: Floats = stats.rankdata(np.unique(rows, axis=0, return_inverse=True)[1])
    return ranks


def _mann_whitney(ours: Floats, theirs: Floats) -> tuple[float, float]:
    """Returns the share of all pairs of runs in which ours is larger, with a tie as half, and p."""
    if len({*ours, *theirs}) == 1:
        return 0.5, 1.0
    countable = min(len(ours), len(theirs)) > 1 and math.comb(len(ours) + len(theirs), len(ours)) <= MOST_PERMUTED
    method = stats.PermutationMethod(n_resamples=MOST_PERMUTED) if countable else "auto"
    result = stats.mannwhitneyu(ours, theirs, method=method)
    return float(result.statistic) / (len(ours) * len(theirs)), float(result.pvalue)


def _corrected(tests: list[Comparison]) -> list[Comparison]:
    return [replace(test, p_holm=p) for test, p in zip(tests, holm([test.p for test in tests]), strict=True)]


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
