import pytest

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
