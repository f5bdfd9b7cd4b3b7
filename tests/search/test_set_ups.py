"""The search, and the component round it, on plants whose set-ups take time."""

import itertools
import pickle
import random

import numpy as np
import pytest
from deap import algorithms
from hypothesis import given, settings
from hypothesis import strategies as st
from set_ups import checked_total, jobs, plant_with, timed_plants, tiny_plants, with_times
from support import GREEDY, generated
from truths import fewest_switches, least_total_with_set_ups

import kwg

QUICK = {"generations": 1, "population": 2, "offspring": 2, "effort": 60, "jobs": 1}
PLANT = with_times(generated(processes=8, operations=10, steps=2, units=3))
HOUR = {"set_up_time": 60}


def units_of(plan):
    return [{u.name: (u.set_up_time, sorted(u.set_up), u.ready, u.tools) for u in v.units} for v in plan.variants]


def in_turn(*processes):
    return [[{"plans": plans}] for plans in processes]


def set_up_time(plan):
    return sum(unit.set_up_time for variant in plan.variants for unit in variant.units)


def in_the_order_given(times, quantities, slots):
    return np.diag(quantities)


def test_tiny_plants_get_their_optimum_and_a_bound_that_is_not_above_it():
    for data, plant in tiny_plants(range(10)):
        plan = kwg.solve(plant, generations=5, effort=400, jobs=1)
        assert plan.lower_bound <= least_total_with_set_ups(data) == checked_total(plant, plan), data


@settings(max_examples=40)
@given(timed_plants(), st.sampled_from(["lpt", "lpt-split", "lpt-split-plus"]))
def test_any_plant_gets_a_valid_plan(data, balancer):
    plant = kwg.Plant(**data)
    if any(process.forecast for process in plant.processes):
        assert checked_total(plant, plan := kwg.solve(plant, balancer=balancer, **QUICK)) == pytest.approx(
            plan.total_time
        )


def test_a_grouping_is_planned_in_its_order_and_a_unit_keeps_what_it_needs_again():
    processes = [(2, {"a": 1}), (1, {"b": 1})]
    grouping = in_turn({"P1": 1}, {"P2": 1}, {"P1": 1})
    roomy, tight = (plant_with(processes, {"a": HOUR, "b": HOUR}, [slots]) for slots in (2, 1))
    assert [variant["M1"][::2] for variant in units_of(kwg.evaluate(roomy, grouping))] == [
        (60, None),
        (60, ("a",)),
        (0, None),
    ]
    assert kwg.evaluate(tight, grouping).total_time == 183
    assert kwg.evaluate(tight, in_turn({"P1": 1}, {"P1": 1}, {"P2": 1})).total_time == 123


def test_todays_set_up_decides_between_equal_units():
    units = [{"slots": 1, "ready": ["b"]}, {"slots": 1, "ready": ["a"]}]
    plan = kwg.solve(plant_with([(5, {"a": 1, "b": 1})], {"a": HOUR, "b": HOUR}, units), **QUICK)
    assert (plan.total_time, plan.optimal) == (5, True)


@pytest.mark.parametrize("seed", range(2))
def test_a_plan_has_no_needless_set_up_on_a_unit_with_time_to_spare(seed):
    """One set-up and its work take 70, whatever the other five units do meanwhile."""
    units = [{"slots": 1, "ready": [name]} for name in "abcdef"]
    plant = plant_with([(10, dict.fromkeys("gfedcb", 1))], dict.fromkeys("abcdefg", HOUR), units)
    options = QUICK | {"balancer": in_the_order_given, "surrogate": "none", "seed": seed}
    wasteful, plan = (kwg.solve(plant, rebalance=rebalance, **options) for rebalance in (False, True))
    assert set_up_time(wasteful) > 60
    assert (checked_total(plant, plan), set_up_time(plan)) == (70, 60)


@pytest.mark.parametrize("balancer", ["lpt-split", "lpt-split-plus", "thorough", "exact"])
def test_a_balancer_changes_no_set_up_for_nothing(balancer):
    units = [{"slots": 1, "ready": [name]} for name in "abc"]
    plant = plant_with([(10, dict.fromkeys("bcd", 1))], dict.fromkeys("abcd", HOUR), units)
    plan = kwg.evaluate(plant, in_turn({"P1": 10}), balancer)
    assert (checked_total(plant, plan), set_up_time(plan)) == (70, 60)


@pytest.mark.parametrize(("slots", "first"), [(1, (60, [], ("c",), None)), (2, (60, ["b"], ("c",), None))])
def test_a_unit_with_time_to_spare_gets_ready_early(slots, first):
    operations = {"a": {"time": 100, "units": ["M1"]}, "b": {"units": ["M2"]}, "c": HOUR | {"units": ["M2"]}}
    plant = plant_with([(1, dict.fromkeys("ab"[:slots], 1)), (1, {"c": 1})], operations, [1, slots])
    plan = kwg.evaluate(plant, in_turn({"P1": 1}, {"P2": 1}))
    assert (units_of(plan)[0]["M2"], checked_total(plant, plan)) == (first, 101)


def test_with_equal_tools_one_unit_loads_the_fewest_for_any_order():
    rng = random.Random(1)
    for _ in range(30):
        tools = [rng.sample("abcdefgh", rng.randint(1, 4)) for _ in range(9)]
        plan = kwg.evaluate(jobs(tools, 4), in_turn(*({f"P{p + 1}": 1} for p in range(9))))
        assert plan.total_time == fewest_switches(tools, 4)


@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_the_best_order_of_jobs(seed):
    rng = random.Random(seed)
    tools = [rng.sample("abcdefghij", rng.randint(2, 4)) for _ in range(7)]
    best = min(fewest_switches(order, 4) for order in itertools.permutations(tools))
    assert kwg.solve(jobs(tools, 4), **QUICK).total_time == best


def test_a_released_plug_in_serves_and_is_charged_what_its_answers_cause():
    exec(GREEDY, names := {})
    plant = plant_with([(5, {"a": 1, "b": 1})], {"a": HOUR, "b": HOUR}, [{"slots": 1, "ready": [o]} for o in "ba"])
    assert kwg.evaluate(plant, in_turn({"P1": 5}), names["greedy"]).total_time == 65
    plan = kwg.solve(PLANT, balancer=names["greedy"], surrogate="none", rebalance=False, **QUICK)
    assert checked_total(PLANT, plan) == kwg.evaluate(PLANT, plan.variants, names["greedy"]).total_time


def test_a_plug_in_that_asks_is_told_what_earlier_variants_have_left():
    told = []

    def asking(times, quantities, slots, start, set_up_times):
        told.append(set_up_times.tolist())
        return start

    plant = plant_with([(2, {"a": 1}), (1, {"b": 1})], {"a": HOUR, "b": {"set_up_time": 7}}, [2])
    kwg.evaluate(plant, in_turn({"P1": 1}, {"P2": 1}, {"P1": 1}), asking)
    assert told == [[[60]], [[7]], [[0]]]


def test_a_deap_loop_runs_on_the_toolbox_and_a_fitness_is_the_total_of_its_plan():
    toolbox = kwg.make_toolbox(PLANT, effort=50)
    random.seed(1)
    population, _ = algorithms.eaSimple(toolbox.population(4), toolbox, 0.5, 0.5, 2, verbose=False)
    for individual in pickle.loads(pickle.dumps(population)):
        assert checked_total(PLANT, toolbox.plan(individual)) == individual.fitness.values[0]


def test_individuals_that_differ_in_their_order_are_no_twins():
    one, other = kwg.make_toolbox(jobs(["ab", "cd"], 2), effort=0).population(2)
    one.variants = in_turn({"P1": 1}, {"P2": 1})
    other.variants = one.variants[::-1]
    assert one != other


def test_a_users_operator_may_change_the_order():
    def backwards(individual):
        individual.variants = individual.variants[::-1]
        return (individual,)

    assert checked_total(PLANT, kwg.solve(PLANT, mutate=backwards, crossover=0, **QUICK))


def test_a_start_keeps_the_set_ups_that_it_has():
    first = kwg.solve(PLANT, **QUICK | {"effort": 400})
    again = kwg.solve(PLANT, start=first, generations=0, effort=0, rebalance=False, jobs=1)
    assert checked_total(PLANT, again) <= first.total_time


def test_without_splitting_no_forecast_is_split():
    plan = kwg.solve(PLANT, splitting=False, **QUICK | {"population": 8, "generations": 4})
    assert sum(len(section.plans) for variant in plan.variants for section in variant.sections) == len(PLANT.processes)


def test_the_plan_does_not_depend_on_the_workers():
    assert kwg.solve(PLANT, **QUICK).variants == kwg.solve(PLANT, **QUICK | {"jobs": 2}).variants


@pytest.mark.parametrize(("limit", "sizes"), [(None, [1, 3]), (2, [1, 1, 2]), (1, [1, 1, 1, 1])])
def test_idle_units_that_get_ready_stand_in_sections_within_the_limit(limit, sizes):
    """The first unit works for 160 minutes, in which the others get ready. Then they work for 10."""
    processes = [(100, {"a": 1}), *((10, {name: 1}) for name in "bcd")]
    plant = plant_with(processes, dict.fromkeys("abcd", HOUR), [1] * 4, limits={"section_units": limit})
    first, *others = (
        {"plans": {process.name: process.forecast}, "units": [unit.name]}
        for process, unit in zip(plant.processes, plant.units, strict=True)
    )
    plan = kwg.evaluate(plant, [[first], others])
    assert sorted(len(section.units) for section in plan.variants[0].sections) == sizes
    assert plan.total_time == checked_total(plant, plan) == 170
