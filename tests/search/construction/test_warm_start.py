import pytest
from genomes import plans_of
from support import plant_of

import kwg
from kwg.search.construction.warm_start import Start, warm_start
from kwg.search.cost import total_time
from kwg.search.forms.from_plant import problem_of
from kwg.search.forms.grouping import NamedProblem


def plant(forecast):
    return plant_of([(forecast, {"a": 1}), (30, {"b": 1})], {"a": 1, "b": 1}, [1])


def unit_variant(process, operation, pieces):
    unit = {"name": "M1", "load": pieces, "work": [{"operation": operation, "process": process, "quantity": pieces}]}
    return {"duration": pieces, "sections": [{"load": pieces, "plans": {process: pieces}, "units": [unit]}]}


EARLIER = kwg.Plan(
    total_time=70,
    lower_bound=0,
    variants=[unit_variant("P1", "a", 2), unit_variant("P2", "b", 30), unit_variant("P1", "a", 8)],
)


def started(plant, plan):
    return warm_start(plant, NamedProblem.of(plant), Start.of(plant, plan))


def test_a_valid_plan_is_kept_as_it_stands():
    start = started(plant(10), EARLIER)
    assert total_time(problem_of(plant(10)).changeover, start.valid) == 70


@pytest.mark.filterwarnings("error::kwg.KwgWarning")
def test_a_search_without_splitting_warns_of_a_start_that_splits():
    options = {"splitting": False, "generations": 0}
    with pytest.warns(kwg.KwgWarning, match="the plan to start from splits forecasts"):
        kwg.solve(plant(10), start=EARLIER, **options)
    kwg.solve(plant(10), start=kwg.solve(plant(10), **options), **options)


def test_it_keeps_its_balancers_name_without_a_folder():
    stored = EARLIER.model_copy(update={"parameters": {"balancer": "/home/me/mine.py:f"}})
    start = started(plant(10), stored)
    assert start.evaluated_by == {"balancer": "mine.py:f", "balancer_digest": None}


def test_plans_are_scaled_to_a_new_forecast_and_tried_with_more_room():
    start = started(plant(25), EARLIER)
    genomes, temperatures = zip(*start.immigrants, strict=True)
    assert start.valid is None
    assert list(map(plans_of, genomes)) == [[{0: 5}, {1: 30}, {0: 20}, *[{}] * n] for n in range(3)]
    assert temperatures[0] < temperatures[1] < temperatures[2]
