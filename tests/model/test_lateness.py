import pytest
from orders import rush_plant, with_orders
from support import plant_data

import kwg
from kwg.model.lateness import completions, earliest, least_lateness


def plan_of(plant, *variants):
    return kwg.evaluate(plant, [[{"plans": plans}] for plans in variants])


def test_orders_are_served_by_their_dates_and_complete_at_the_end_of_a_variant():
    data = with_orders(plant_data([(10, {"a": 1})], {"a": 1}, [1], 5), P1=[(3, 30), (4, 8.5)])
    data["processes"][0]["undated_orders"] = [{"name": "stock", "quantity": 2}]
    plant = kwg.Plant(**data)
    plan = plan_of(plant, {"P1": 4}, {"P1": 2}, {"P1": 2}, {"P1": 2})
    found = [(it.order.quantity, it.variant, it.time, it.lateness) for it in completions(plant, plan.variants)]
    assert found == [(4, 1, 90, 5), (3, 3, 230, 0), (2, 4, 300, 0)]
    assert plan.lateness == 0.5


def test_the_checker_knows_the_lateness():
    plant = rush_plant()
    plan = plan_of(plant, {"P1": 120}, {"P2": 60})
    assert (plan.lateness, plan.total_time, plan.lower_bound, plan.optimal) == (540, 1020, 1020, False)
    assert str(plan).startswith("lateness 540, total time 1020")
    with pytest.raises(kwg.CheckError, match="the lateness is given as 90, but it is 540"):
        kwg.check(plant, plan.model_copy(update={"lateness": 90}))
    with pytest.raises(kwg.CheckError, match="the bound on the lateness"):
        kwg.check(plant, plan.model_copy(update={"lateness_bound": 541}))


def test_orders_must_lie_within_the_forecast():
    data = with_orders(plant_data([(10, {"a": 1})], {"a": 1}, [1]), P1=[(7, 1), (4, 2)])
    with pytest.raises(kwg.InputError, match=r"processes\[0\] \('P1'\): its orders add up to 11 pieces"):
        kwg.Plant(**data)


def test_an_empty_plant_needs_its_changeover_and_the_work_of_the_units_that_can_do_it():
    data = plant_data([(10, {"a": 1, "b": 1})], {"a": 6, "b": 1}, [1, 1, 1], 5)
    assert earliest(kwg.Plant(**data), "P1", 10) == 5 + 24
    data["operations"][0]["units"] = ["M1", "M2"]
    assert earliest(kwg.Plant(**data), "P1", 10) == 5 + 30
    data["operations"][1]["set_up_time"] = 50
    assert earliest(kwg.Plant(**data), "P1", 10) == 5 + 51


def test_orders_wait_for_each_other():
    assert least_lateness(rush_plant()) == (510 - 480) + (990 - 960)


@pytest.mark.filterwarnings("ignore:times are rounded")
def test_lateness_and_the_time_that_is_done_keep_the_decimals_that_factors_add():
    data = with_orders(plant_data([(2, {"a": 1})], {"a": 0.333333}, [1], 5), P1=[(1, 0), (1, 99)])
    data["operations"][0]["units"] = {"M1": 1.25}
    plan = plan_of(plant := kwg.Plant(**data), {"P1": 1}, {"P1": 1})
    assert plan.lateness == kwg.remaining(plant, plan, 1).done[0].time == 5.41666625
