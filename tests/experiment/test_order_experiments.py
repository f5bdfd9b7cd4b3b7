"""Generated due dates, and experiments on such plants."""

import pytest
from support import generated

import kwg

SHOP = {"processes": 10, "units": 4, "slots": 6, "tools": 20, "able": 0.7, "slowest": 2}


def orders_of(plant):
    return [order for process in plant.processes for order in process.orders or ()]


@pytest.mark.parametrize("recipe", [{}, SHOP, SHOP | {"set_up_share": 0.2, "running": True}])
def test_the_keys_cut_forecasts_into_orders_and_change_nothing_else(recipe):
    plant = generated(**recipe, dated=1, orders_each=4)
    assert all(sum(order.quantity for order in p.orders) == p.forecast for p in plant.processes)
    assert len(orders_of(plant)) == pytest.approx(4 * len(plant.processes), rel=0.2)
    undated = [process.model_copy(update={"orders": None}) for process in plant.processes]
    assert plant.model_copy(update={"processes": undated}) == generated(**recipe)
    some = orders_of(generated(**recipe, dated=0.5, orders_each=4))
    assert set(some) < set(orders_of(plant))
    assert len(some) == pytest.approx(len(orders_of(plant)) / 2, rel=0.3)


@pytest.mark.parametrize(("recipe", "factor"), [({}, 1), ({"set_up_share": 0.5}, 1.5), ({"slowest": 1.1}, 1)])
def test_the_horizon_counts_in_loads(recipe, factor):
    plant = generated(**recipe, operations=8, dated=1, orders_each=8, horizon=2)
    times = {operation.name: operation.time for operation in plant.operations}
    work = sum(p.forecast * step.count * times[name] for p in plant.processes for name, step in p.routing.items())
    dues = [order.due / (factor * work / len(plant.units)) for order in orders_of(plant)]
    assert (min(dues), max(dues)) == pytest.approx((0.5, 2), abs=0.03)


def test_a_horizon_without_dates_is_refused():
    with pytest.raises(kwg.InputError, match="horizon: it has no meaning without dated"):
        generated(horizon=0)
