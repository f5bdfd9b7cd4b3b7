import numpy as np
import pytest
from shops import shop_of

from kwg.search.forms.from_plant import problem_of
from kwg.search.forms.true_times import has_own_times, on_true_times


@pytest.mark.parametrize("keys", [{}, {"units": {"M1": 2, "M2": 3}}])
def test_it_is_the_shop_with_an_operation_for_each_time_and_a_tool_for_each_operation(keys):
    own = [(1, {"a": {"time": 8}, "b": 2}), (3, {"a": {"time": 2, "count": 2}}), (1, {"a": {"time": 8}})]
    given = problem_of(shop_of(own, {"a": keys, "b": {"time": 5}}, [2, 1]))
    apart = [(1, {"a8": 1, "b": 2}), (3, {"a2": 2}), (1, {"a8": 1})]
    operations = {f"a{time}": keys | {"time": time, "tools": ["a"]} for time in (2, 8)} | {"b": {"time": 5}}
    expected, restated = problem_of(shop_of(apart, operations, [2, 1])), on_true_times(given)
    for field in ("processes", "steps", "operations", "needed_by", "kinds"):
        assert np.array_equal(getattr(restated, field), getattr(expected, field))
    assert np.array_equal(restated.shop.factors, expected.shop.factors)
    assert all(map(np.array_equal, restated.shop.tool_arrays, expected.shop.tool_arrays))
    assert (has_own_times(given), has_own_times(restated)) == (True, False)
