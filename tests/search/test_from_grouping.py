import pytest
from hypothesis import given, settings
from support import GREEDY, plant_of, plants

import kwg

PLANT = plant_of([(10, {"a": 1, "b": 1}), (6, {"c": 1}), (0, {"a": 1})], {"a": 1, "b": 2, "c": 0.5}, [1, 2, 1], 5)
LAST = [{"plans": {"P2": 6}}]


def test_a_worked_example_keeps_its_units_and_order():
    first = [{"plans": {"P1": 4}, "units": ["M3", "M1"]}, {"plans": {"P2": 6, "P3": 0}, "units": ["M2"]}]
    plan = kwg.evaluate(PLANT, [[{"plans": {"P1": 6}, "units": ["M2"]}], first], balancer="lpt-split")
    assert plan.total_time == (5 + 6 * 3) + (5 + 4 * 2)
    assert [[(dict(s.plans), [u.name for u in s.units]) for s in variant.sections] for variant in plan.variants] == [
        [({"P1": 6}, ["M2"])],
        [({"P1": 4}, ["M1", "M3"]), ({"P2": 6}, ["M2"])],
    ]
    assert plan.parameters == {"balancer": "lpt-split"}


def test_the_balancer_is_the_one_named(here):
    (here / "mine.py").write_text(GREEDY)
    totals = [
        kwg.evaluate(PLANT, [[{"plans": {"P1": 10}}], LAST], b).total_time for b in ("mine.py:greedy", "thorough")
    ]
    assert totals == [5 + 20 + 5 + 3, 5 + 10 + 5 + 1]


@pytest.mark.parametrize(
    ("first", "words"),
    [
        ([{"plans": {"P1": 9}}], "9 of 'P1' are made, but the forecast is 10; add 1"),
        ([{"plans": {"P1": 10, "P3": 2}}], "2 of 'P3' are made, but the forecast is 0; take 2 out"),
        ([{"plans": {"P1": 10}, "units": ["M1"]}], "variants[0][0]: 2 operation types do not fit 1 slots"),
        ([{"plans": {"P1": 10}, "units": []}], "variants[0][0]: it has no unit"),
        ([{"plans": {"P1": 5}, "units": ["M2"]}] * 2, "variants[0]: unit 'M2' is used 2 times"),
        ([{"plans": {"P1": 5}}] * 2, "variants[0][0].units: only a variant's one section"),
        ([{"plans": {"P11": 10}}], "no process 'P11'; did you mean 'P1'"),
        ([{"plans": {"P1": 10}, "units": ["M22"]}], "no unit 'M22'; did you mean 'M2'"),
        ([{"plans": {"P1": -1}}], "variants[0][0].plans.P1: -1 is negative"),
        ([{"plans": {"P1": 9.5}}], "not a whole number"),
        ([{"plans": {"P1": 10}, "unit": ["M2"]}], "did you mean 'units'"),
        ({"plans": {"P1": 10}}, "write a list"),
        ([], "variants[0]: it makes nothing"),
    ],
)
def test_a_bad_grouping_is_told_its_rule(first, words):
    with pytest.raises(kwg.InputError) as raised:
        kwg.evaluate(PLANT, [first, LAST])
    assert words in str(raised.value)


@pytest.mark.parametrize(("limit", "most"), [("section_units", 2), ("section_processes", 1)])
def test_the_limits_on_a_section_hold(limit, most):
    with pytest.raises(kwg.InputError, match=f"{most + 1} is above the limit {limit} = {most}"):
        kwg.evaluate(PLANT.model_copy(update={"limits": {limit: most}}), [[{"plans": {"P1": 10, "P2": 6}}]])


@settings(max_examples=40)
@given(plants())
def test_a_searchs_grouping_has_the_searchs_total_and_bound(data):
    plant, seen = kwg.Plant(**data), []
    plan = kwg.solve(plant, generations=1, effort=20, jobs=1, rebalance=False, callback=seen.append)
    again = kwg.evaluate(plant, seen[-1].population[0].variants if seen else [])
    assert again.total_time == plan.total_time
    assert again.lower_bound == plan.lower_bound == kwg.lower_bound(plant)
