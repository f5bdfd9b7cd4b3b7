import math

import pytest
from genomes import problem, schedule
from orders import with_orders
from shops import shop_of
from support import plant_data

import kwg
from kwg.parallel.deadline import Deadline
from kwg.search.cost import total_time
from kwg.search.finishing.resplit import resplit
from kwg.search.forms.from_plant import problem_of

NEVER = Deadline(math.inf)


def test_a_forecast_shifts_to_the_variant_with_idle_time():
    # Process 1 can run beside process 0 for 80, and beside process 2 for 20.
    plant = problem([(80, {"a": 1}), (100, {"b": 1}), (20, {"c": 1})], dict.fromkeys("abc", 1), [1, 1])
    before = schedule(plant, [{0: 80, 1: 50}, {1: 50, 2: 20}], units=[[2]])
    after = resplit(plant, before, NEVER)
    assert (total_time(plant.changeover, before), total_time(plant.changeover, after)) == (150, 120)
    assert [variant[0].plans for variant in after] == [{0: 80, 1: 80}, {1: 20, 2: 20}]
    assert resplit(plant, before, Deadline(0)) is before


@pytest.mark.parametrize(("limit", "total"), [(None, 10 + 80), (2, 20 + 80 + 15)])
def test_a_process_enters_a_section_that_is_set_up_for_it_and_an_emptied_variant_goes(limit, total):
    plant = problem([(80, {"a": 1}), (10, {"b": 1}), (30, {"b": 1})], {"a": 1, "b": 1}, [1, 1], section_processes=limit)
    before = schedule(plant, [{0: 80, 1: 10}, {2: 30}], units=[[2]])
    assert total_time(plant.changeover, resplit(plant, before, NEVER)) == total


def test_where_whole_pieces_would_be_worse_the_schedule_stays():
    plant = problem([(1, {"a": 1}), (1, {"b": 1})], {"a": 10, "b": 6}, [2, 2])
    before = schedule(plant, [{0: 1, 1: 1}], units=[[2]])
    assert resplit(plant, before, NEVER) is before


def test_in_a_shop_it_splits_by_what_the_work_takes_on_each_unit():
    # Process 1 takes twice as long as its time says, so only 40 of it fit beside process 0.
    operations = {"a": {"units": ["M1"]}, "b": {"units": {"M2": 2}}, "c": {"units": ["M1"]}}
    plant = problem_of(shop_of([(80, {"a": 1}), (50, {"b": 1}), (20, {"c": 1})], operations, [1, 1]))
    after = resplit(plant, schedule(plant, [{0: 80, 1: 25}, {1: 25, 2: 20}], units=[[1, 1]]), NEVER)
    assert [variant[0].plans for variant in after] == [{0: 80, 1: 40}, {1: 10, 2: 20}]


@pytest.mark.parametrize(("orders", "pieces"), [([(90, 200)], 50), ([(60, 200)], 60), ([(60, 5)], 60)])
def test_an_order_stays_complete_in_its_variant_and_is_no_later_than_need_be(orders, pieces):
    # The total is least with 50 of P2 in each variant.
    data = plant_data([(50, {"a": 1}), (100, {"b": 1}), (50, {"c": 1})], dict.fromkeys("abc", 1), [1, 1])
    plant = problem_of(kwg.Plant(**with_orders(data, P2=orders)))
    after = resplit(plant, schedule(plant, [{0: 50, 1: 70}, {1: 30, 2: 50}], units=[[2]]), NEVER)
    assert after[0][0].plans[1] == pieces


def test_work_waits_for_a_later_variant_if_an_order_is_then_less_late():
    data = plant_data([(10, {"a": 1}), (100, {"b": 1}), (20, {"c": 1})], dict.fromkeys("abc", 1), [1, 1])
    plant = problem_of(kwg.Plant(**with_orders(data, P1=[(10, 0)])))
    after = resplit(plant, schedule(plant, [{0: 10, 1: 80}, {1: 20, 2: 20}], units=[[2]]), NEVER)
    assert [variant[0].plans for variant in after] == [{0: 10, 1: 10}, {1: 90, 2: 20}]
