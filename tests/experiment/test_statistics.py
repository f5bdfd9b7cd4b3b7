import pytest
from scipy import stats

from kwg.experiment.statistics import compare, holm


def test_holm_on_a_worked_example():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_wilcoxon_on_a_worked_example():
    # Differences -2..-6 and +1, and a tie. Of the 64 patterns of signs, 2 on each side are as extreme.
    first = dict(zip("abcdefg", [1, 0, 0, 0, 0, 0, 3], strict=True))
    second = dict(zip("abcdefgh", [0, 2, 3, 4, 5, 6, 3, 9], strict=True))
    test, same, _ = compare({"first": first, "second": second, "copy": first})
    assert (test.instances, test.p, test.p_holm, test.effect) == pytest.approx((7, 4 / 64, 12 / 64, -19 / 21))
    assert (same.p, same.effect) == (1, 0)


def p_of(differences):
    return compare({"first": dict(enumerate(differences)), "second": dict.fromkeys(range(len(differences)), 0)})[0].p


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
