import pytest
from scipy import stats

from kwg.experiment.statistics import compare, compare_seeds, holm


def alone(gaps):
    """Makes each gap a standing, as without due dates."""
    if isinstance(gaps, dict):
        return {key: alone(value) for key, value in gaps.items()}
    return [alone(value) for value in gaps] if isinstance(gaps, list | tuple) else (gaps,)


def test_holm_on_a_worked_example():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_wilcoxon_on_a_worked_example():
    # Differences -2..-6 and +1, and a tie. Of the 64 patterns of signs, 2 on each side are as extreme.
    first = dict(zip("abcdefg", [1, 0, 0, 0, 0, 0, 3], strict=True))
    second = dict(zip("abcdefgh", [0, 2, 3, 4, 5, 6, 3, 9], strict=True))
    test, same, _ = compare({"first": alone(first), "second": alone(second), "copy": alone(first)})
    assert (test.instances, test.p, test.p_holm, test.effect) == pytest.approx((7, 4 / 64, 12 / 64, -19 / 21))
    assert (same.p, same.effect) == (1, 0)


def p_of(differences):
    gaps = {"first": dict(enumerate(differences)), "second": dict.fromkeys(range(len(differences)), 0)}
    return compare(alone(gaps))[0].p


def test_lateness_counts_as_if_it_weighed_far_more_than_time():
    first = [(0, 9), (0, 7), (1, 0), (0, 2), (3, 5), (0, 0), (2, 8)]
    second = [(1, 0), (2, 0), (1, 4), (0, 1), (0, 9), (4, 1), (2, 8)]
    (test,) = compare({"first": dict(enumerate(first)), "second": dict(enumerate(second))})
    ours, theirs = ([1000 * late + time for late, time in runs] for runs in (first, second))
    assert test.p == pytest.approx(stats.wilcoxon(ours, theirs).pvalue)
    assert test.effect == pytest.approx((-3 - 4 - 2 + 1 + 5 - 6) / 21)
    ((_, test),) = compare_seeds({"first": {"a": first}, "second": {"a": second}})
    assert test.effect == pytest.approx(2 * stats.mannwhitneyu(ours, theirs).statistic / 49 - 1)


@pytest.mark.parametrize(
    "differences",
    [[1, -1], [2, 2, 2], [1, 1, -2, 3, 4], [-3, -3, 1, -5, -5, -6, 2], [-2.5, *range(1, 13)], [*range(1, 15), -3]],
)
def test_p_is_scipys_with_and_without_tied_ranks(differences):
    assert p_of(differences) == pytest.approx(stats.wilcoxon(differences).pvalue)


def test_tied_ranks_do_not_need_scipys_slow_permutations(monkeypatch):
    monkeypatch.delattr(stats, "wilcoxon")
    # The ranks are 1.5, 1.5, 3, ...: no negative one, or either of those two, is as extreme.
    assert p_of([-1, *range(1, 13)]) == 2 * 3 / 2**13


@pytest.mark.parametrize(
    ("first", "second", "effect", "p"),
    [
        ([1, 2, 3, 4], [5, 6, 7, 8], -1, 2 / 70),  # of the 70 ways to deal 8 runs out, one on each side is as extreme
        ([5, 5, 5], [1, 1, 1], 1, 2 / 20),  # and so with ties, where the normal approximation gives 0.047
        ([1, 2, 4], [3, 5, 6], -7 / 9, 4 / 20),
        ([2] * 30, [2] * 30, 0, 1),
        ([1], [2, 3], -1, 2 / 3),
    ],
)
def test_mann_whitney_on_worked_examples(first, second, effect, p):
    ((instance, test),) = compare_seeds(alone({"first": {"a": first, "b": [1]}, "second": {"a": second}}))
    assert (instance, test.effect, test.p) == ("a", pytest.approx(effect), pytest.approx(p))


def test_seeds_are_corrected_over_all_instances():
    gaps = {"first": dict.fromkeys("ab", (1, 2, 3, 4)), "second": dict.fromkeys("ab", (5, 6, 7, 8))}
    assert [test.p_holm for _, test in compare_seeds(alone(gaps))] == pytest.approx([4 / 70] * 2)
