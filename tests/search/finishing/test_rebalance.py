import math

import pytest
from genomes import problem, schedule

from kwg.parallel.deadline import Deadline
from kwg.search.cost import total_time
from kwg.search.finishing.rebalance import rebalance

NEVER = Deadline(math.inf)


def test_the_sections_that_set_the_duration_are_balanced_again_and_no_others():
    plant = problem([(100, {"a": 1}), (80, {"b": 1}), (40, {"c": 1})], dict.fromkeys("abc", 1), [1] * 6)
    before = schedule(plant, [[{0: 100}, {1: 80}, {2: 40}]], units=[[2]] * 3, balancer="lpt")
    (after,) = rebalance(plant, before, 1, NEVER, splitting=False)
    assert [section.loads for section in after] == [[50, 50], [40, 40], [40, 0]]
    assert rebalance(plant, before, 1, Deadline(0), splitting=True) == before


@pytest.mark.parametrize(("splitting", "total"), [(True, 120), (False, 150)])
def test_forecasts_are_split_again_only_if_splitting_is_allowed(splitting, total):
    plant = problem([(80, {"a": 1}), (100, {"b": 1}), (20, {"c": 1})], dict.fromkeys("abc", 1), [1, 1])
    before = schedule(plant, [{0: 80, 1: 50}, {1: 50, 2: 20}], units=[[2]])
    assert total_time(plant.changeover, rebalance(plant, before, 2, NEVER, splitting=splitting)) == total
