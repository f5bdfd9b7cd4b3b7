"""What holds for every plan."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import generated, plant_of, plants, solved_until, tiny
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


@settings(max_examples=60)
@given(plants(), plants())
def test_any_plan_is_a_start_for_any_plant(before, after):
    plant, start = kwg.Plant(**after), kwg.solve(kwg.Plant(**before), generations=0, jobs=1, rebalance=False)
    total_by_the_rules(plant.to_json(), kwg.solve(plant, generations=2, jobs=1, start=start, rebalance=False).to_json())


@pytest.mark.parametrize("seed", range(40))
def test_a_tiny_plant_gets_its_optimum(seed):
    best = least_total(tiny(seed))
    plan = solved_until(kwg.Plant(**tiny(seed)), best, generations=30, effort=1000)
    assert plan.lower_bound <= plan.total_time == best


def test_steps_with_times_of_their_own_are_dispatched_whole():
    plant = plant_of([(1, {"a": {"time": 7}}), (2, {"a": {"time": 3}}), (1, {"a": {"time": 1}})], {"a": 1}, [1, 1])
    assert kwg.solve(plant, generations=2).total_time == 10 + 7


def test_the_search_beats_its_initial_population_and_the_papers_outline():
    plant = generated(section_units=4)
    plan = kwg.solve(plant, generations=8)
    assert plan.total_time < plan.history[0].total_time
    assert plan.total_time < kwg.solve(plant, generations=8, config="paper").total_time
    assert plan.gap < 0.15
