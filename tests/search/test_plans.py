"""What holds for every plan."""

import itertools
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import generated, plant_data, plant_of, plants
from truths import least_total, total_by_the_rules

import kwg
from kwg.search.bounds.total import lower_bound
from kwg.search.bounds.variants import fewest_variants
from kwg.search.from_plant import problem_of


@settings(max_examples=150)
@given(plants(), st.sampled_from(["lpt", "lpt-split", "lpt-split-plus"]), st.booleans(), st.booleans())
def test_every_plan_is_valid(data, balancer, local_search, splitting):
    plant = kwg.Plant(**data)
    plan = kwg.solve(plant, generations=3, jobs=1, balancer=balancer, local_search=local_search, splitting=splitting)
    total_by_the_rules(plant.to_json(), plan.to_json())
    if not splitting:
        made = [name for variant in plan.variants for section in variant.sections for name in section.plans]
        assert len(made) == len(set(made))


@settings(max_examples=60)
@given(plants(), plants())
def test_any_plan_is_a_start_for_any_plant(before, after):
    plant, start = kwg.Plant(**after), kwg.solve(kwg.Plant(**before), generations=0, jobs=1, rebalance=False)
    total_by_the_rules(plant.to_json(), kwg.solve(plant, generations=2, jobs=1, start=start, rebalance=False).to_json())


def tiny(seed):
    rng = random.Random(seed)
    slots, units = [rng.randint(1, 2) for _ in range(rng.randint(1, 3))], rng.choice([None, 1, 2])
    room = min(3, sum(sorted(slots, reverse=True)[:units]))
    routings = [{o: rng.randint(1, 2) for o in rng.sample("abcd", rng.randint(1, room))} for _ in range(3)]
    times, processes = {o: rng.randint(1, 9) for o in "abcd"}, [(rng.randint(1, 2), routing) for routing in routings]
    limits = {"section_units": units, "section_processes": rng.choice([None, None, 1, 2])}
    return plant_data(processes, times, slots, rng.choice([0, 2, 20]), **limits)


@pytest.mark.parametrize("seed", range(40))
def test_a_tiny_plant_gets_its_optimum(seed):
    plan = kwg.solve(kwg.Plant(**tiny(seed)), generations=30, jobs=1, effort=1000)
    assert plan.lower_bound <= plan.total_time == least_total(tiny(seed))


def test_the_bound_is_never_above_the_optimum():
    for seed in range(40, 400):
        assert lower_bound(problem_of(kwg.Plant(**tiny(seed)))) <= least_total(tiny(seed))


@pytest.mark.parametrize("seed", range(20))
def test_the_bound_on_variants_is_exact_for_a_few_processes_on_one_unit(seed):
    rng = random.Random(seed)
    routings = [set(rng.sample("abcdefgh", 3)) for _ in range(6)]

    def fits(sections_of):
        return all(
            len(set().union(*(r for r, h in zip(routings, sections_of, strict=True) if h == v))) <= 5
            for v in set(sections_of)
        )

    fewest = next(v for v in range(1, 7) if any(map(fits, itertools.product(range(v), repeat=6))))
    plant = plant_of(
        [(1, dict.fromkeys(sorted(routing), 1)) for routing in routings], dict.fromkeys("abcdefgh", 1), [5]
    )
    assert fewest_variants(problem_of(plant)) == fewest


def test_the_bound_sees_a_heavy_operation_crowded_by_light_ones():
    # Four operations on four slots: the heavy one stays on one unit, whatever the mean load is.
    plant = plant_of([(100, dict.fromkeys("abcd", 1))], {"a": 10, "b": 1, "c": 1, "d": 1}, [1] * 4, 0)
    assert 999 <= kwg.solve(plant, generations=0).lower_bound <= 1000


def test_steps_with_times_of_their_own_are_dispatched_whole():
    plant = plant_of([(1, {"a": {"time": 7}}), (2, {"a": {"time": 3}}), (1, {"a": {"time": 1}})], {"a": 1}, [1, 1])
    assert kwg.solve(plant, generations=2).total_time == 10 + 7


def test_variants_and_units_are_arranged_to_keep_set_ups():
    # A chain of routings, given out of order. In order, each variant keeps one set-up of the one before.
    chain = ["cd", "ab", "ef", "bc", "de"]
    plant = plant_of([(1, dict.fromkeys(pair, 1)) for pair in chain], dict.fromkeys("abcdef", 1), [1, 1])
    set_ups = [{(u.name, o) for u in v.units for o in u.set_up} for v in kwg.solve(plant, generations=1).variants]
    assert [len(before & after) for before, after in itertools.pairwise(set_ups)] == [1] * 4


def test_the_search_beats_its_founders_and_the_papers_outline():
    plant = generated(section_units=4)
    plan = kwg.solve(plant, generations=8)
    assert plan.total_time < plan.history[0].total_time
    assert plan.total_time < kwg.solve(plant, generations=8, config="paper").total_time
    assert plan.gap < 0.15
