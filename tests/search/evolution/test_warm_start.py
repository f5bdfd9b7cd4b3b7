from genomes import plans_of
from support import plant_of

import kwg
from kwg.search.evolution.warm_start import warm_start
from kwg.search.finishing.schedule import total_time
from kwg.search.from_plant import problem_of
from kwg.search.grouping import NamedProblem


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


def test_a_valid_plan_is_kept_as_it_stands():
    _, outcome = warm_start(plant(10), NamedProblem.of(plant(10)), None, EARLIER)
    assert total_time(problem_of(plant(10)), outcome.schedule) == 70


def test_it_keeps_its_balancers_name_without_a_folder():
    stored = EARLIER.model_copy(update={"parameters": {"balancer": "/home/me/mine.py:f"}})
    _, outcome = warm_start(plant(10), NamedProblem.of(plant(10)), None, stored)
    assert outcome.evaluated_by == {"balancer": "mine.py:f", "balancer_digest": None}


def test_plans_are_scaled_to_a_new_forecast_and_tried_with_more_room():
    individuals, outcome = warm_start(plant(25), NamedProblem.of(plant(25)), None, EARLIER)
    assert outcome is None
    assert [plans_of(start.genome) for start in individuals] == [
        [{0: 5}, {1: 30}, {0: 20}, *[{}] * n] for n in range(3)
    ]
    assert individuals[0].temperature < individuals[1].temperature < individuals[2].temperature
