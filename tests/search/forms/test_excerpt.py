import numpy as np
import pytest
from genomes import genome, plans_of
from shops import shop_of

from kwg.search.forms.excerpt import Excerpt
from kwg.search.forms.from_plant import problem_of

ROUTINGS = [{"a": 1, "b": 2}, {"c": 1}, {"b": 1, "c": 3}, {"c": 2, "a": 1}]


@pytest.mark.parametrize("keys", [{}, {"units": {"M1": 1, "M2": 2}}])
def test_an_excerpt_is_the_plant_with_the_forecasts_that_the_other_variants_leave(keys):
    def with_forecasts(forecasts):
        operations = {"a": keys, "b": {"time": 2}, "c": {"time": 5}}
        return problem_of(shop_of(list(zip(forecasts, ROUTINGS, strict=True)), operations, [2, 2]))

    units = [[1, 1]] if keys else [[2]]
    ours, others = genome([{0: 4}, {2: 9}], units), genome([{0: 6, 1: 10}], units)
    excerpt, expected = Excerpt.of(with_forecasts([10, 10, 10, 10]), ours, others), with_forecasts([4, 0, 10, 10])
    for field in ("processes", "steps", "operations", "needed_by"):
        assert np.array_equal(getattr(excerpt.problem, field), getattr(expected, field))
    assert excerpt.problem.mean_load == pytest.approx(expected.mean_load, rel=0.05)
    assert not keys or excerpt.problem.shop.homes.tolist() == expected.shop.homes.tolist()
    assert plans_of(excerpt.genome) == [{0: 4}, {1: 9}]
    assert excerpt.genome.missing(excerpt.problem).tolist() == [0, 1, 10]
    assert plans_of(excerpt.restored(genome([{0: 4, 2: 10}, {1: 10}], units))) == [{0: 4, 3: 10}, {2: 10}]
