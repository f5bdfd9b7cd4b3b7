from orders import with_orders
from support import plant_data

import kwg
from kwg.search.construction.periods import most_periods, pieces_by_period
from kwg.search.forms.from_plant import problem_of


def problem(changeover=0, **orders):
    data = plant_data([(40, {"a": 1}), (30, {"a": 1}), (10, {"a": 1})], {"a": 1}, [1], changeover)
    return problem_of(kwg.Plant(**with_orders(data, **orders)))


def test_the_earliest_dates_come_first_and_pieces_without_one_last():
    dated = problem(P1=[(20, 70), (10, 25)], P2=[(30, 40)])
    assert pieces_by_period(dated, 8, splitting=True) == [{0: 10}, {1: 30}, {0: 20}, {0: 10, 2: 10}]
    assert pieces_by_period(dated, 2, splitting=True) == [{0: 10, 1: 30}, {0: 30, 2: 10}]


def test_of_late_orders_the_smallest_comes_first():
    overdue = problem(P1=[(40, 0)], P2=[(30, 1)], P3=[(10, 2)])
    assert pieces_by_period(overdue, 8, splitting=True) == [{2: 10}, {1: 30}, {0: 40}]


def test_without_splitting_a_forecast_goes_by_its_first_order():
    dated = problem(P1=[(20, 900), (10, 500)], P2=[(30, 600)])
    assert pieces_by_period(dated, 8, splitting=False) == [{0: 40}, {1: 30}, {2: 10}]


def test_the_cheaper_a_changeover_the_more_periods_may_pay():
    orders = {"P1": [(1, due) for due in range(9)]}
    assert [most_periods(problem(changeover, **orders)) for changeover in (80, 5, 0)] == [1, 4, 10]
