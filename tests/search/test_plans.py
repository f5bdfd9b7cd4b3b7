"""What holds for every plan."""

from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import generated, plant_of, plants, six_units, solved_until, tiny
from truths import least_total, total_by_the_rules

import kwg


@settings(max_examples=150)
@given(plants(), st.sampled_from(["lpt", "lpt-split", "lpt-split-plus"]), st.booleans(), st.booleans())
def test_every_plan_is_valid(data, balancer, local_search, splitting):
    plant, options = kwg.Plant(**data), {"balancer": balancer, "local_search": local_search, "splitting": splitting}
    plan = kwg.solve(plant, generations=2, population=3, offspring=3, crossover=0.5, jobs=1, **options)
    total_by_the_rules(plant.to_json(), plan.to_json())
    if not splitting:
        made = [name for variant in plan.variants for section in variant.sections for name in section.plans]
        assert len(made) == len(set(made))


@pytest.mark.filterwarnings("ignore:none of the earlier plan's work")
@settings(max_examples=60)
@given(plants(), plants())
def test_any_plan_is_a_start_for_any_plant(before, after):
    plant, start = kwg.Plant(**after), kwg.solve(kwg.Plant(**before), generations=0, jobs=1, rebalance=False)
    total_by_the_rules(plant.to_json(), kwg.solve(plant, generations=2, jobs=1, start=start, rebalance=False).to_json())


OUT_OF_THE_BALANCERS_REACH = [(tiny, 199), (tiny, 271), (six_units, 37), (six_units, 96)]  # these need the re-balance


@pytest.mark.parametrize(
    ("kind", "seed"), [*product([tiny], range(30)), *product([six_units], range(12)), *OUT_OF_THE_BALANCERS_REACH]
)
def test_a_tiny_plant_gets_its_optimum(kind, seed):
    best = least_total(kind(seed))
    plan = solved_until(kwg.Plant(**kind(seed)), best, generations=30, effort=1000)
    assert plan.lower_bound <= plan.total_time == best


def loosened(data):
    """The plant with each of its limits raised, with a further unit, and with a further slot."""
    first, *others = data["units"]
    for name, limit in data["limits"].items():
        if limit:
            yield data | {"limits": data["limits"] | {name: limit + 1}}
    yield data | {"units": [*data["units"], {"name": "further", "slots": 1}]}
    yield data | {"units": [first | {"slots": first["slots"] + 1}, *others]}


@pytest.mark.parametrize("seed", range(12, 24))
def test_a_looser_limit_a_further_unit_or_a_further_slot_makes_no_plan_longer(seed):
    total = kwg.solve(kwg.Plant(**six_units(seed)), generations=8, effort=500, jobs=1).total_time
    for data in loosened(six_units(seed)):
        assert solved_until(kwg.Plant(**data), total, generations=30, effort=500).total_time <= total


@pytest.mark.parametrize("limit", [2, 3, 4, 5])
def test_three_products_of_two_operations_get_three_sections_under_any_limit(limit):
    processes = [(60, dict.fromkeys(routing, 1)) for routing in ("ab", "cd", "ef")]
    plant = plant_of(processes, dict.fromkeys("abcdef", 1), [1] * 6, 100, section_units=limit)
    assert kwg.solve(plant, generations=0, rebalance=False).total_time == 160


def test_steps_with_times_of_their_own_are_dispatched_whole():
    plant = plant_of([(1, {"a": {"time": 7}}), (2, {"a": {"time": 3}}), (1, {"a": {"time": 1}})], {"a": 1}, [1, 1])
    assert kwg.solve(plant, generations=2).total_time == 10 + 7


def test_the_search_beats_its_initial_population_and_the_papers_outline():
    plant = generated(section_units=4)
    plan = kwg.solve(plant, generations=8)
    assert plan.total_time < plan.history[0].total_time
    assert plan.total_time < kwg.solve(plant, generations=8, config="paper").total_time
    assert plan.gap < 0.15
