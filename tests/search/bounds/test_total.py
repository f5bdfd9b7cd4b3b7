import pytest
from genomes import problem
from support import tiny
from truths import least_total

import kwg
from kwg.search.bounds.total import lower_bound
from kwg.search.forms.from_plant import problem_of


def test_the_bound_is_never_above_the_optimum():
    for seed in range(40, 400):
        assert lower_bound(problem_of(kwg.Plant(**tiny(seed)))) <= least_total(tiny(seed))


@pytest.mark.parametrize(("changeover", "bound"), [(0, 30), (7, 44)])
def test_it_is_the_fewest_changeovers_plus_the_mean_load(changeover, bound):
    # Three operations need two variants on two slots, and 60 of work takes two units 30.
    assert lower_bound(problem([(20, {o: 1}) for o in "abc"], dict.fromkeys("abc", 1), [1, 1], changeover)) == bound
