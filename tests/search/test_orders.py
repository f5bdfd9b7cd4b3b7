"""The search, and the component round it, on plants whose orders have dates."""

import itertools
import random

import pytest
from deap import algorithms, tools
from hypothesis import given, settings
from hypothesis import strategies as st
from orders import dated, rush_plant, with_orders
from set_ups import checked_total, jobs, plant_with, timed_plants
from shops import shops
from support import generated, plant_data, plants, tiny
from truths import least_lateness_and_total, least_total

import kwg

QUICK = {"generations": 1, "population": 2, "offspring": 2, "effort": 60, "jobs": 1}
OVERLOADED = generated(processes=8, operations=10, steps=2, units=3, dated=1, horizon=0.7)


def made_in_turn(plan):
    return [dict(variant.sections[0].plans) for variant in plan.variants]


def test_tiny_plants_get_their_optimum_and_a_bound_that_is_not_above_it():
    for seed in range(10, 22):
        data = dated(tiny(seed), seed, int(least_total(tiny(seed))))
        best = least_lateness_and_total(data)
        plant = kwg.Plant(**data)
        plan = kwg.solve(
            plant,
            generations=20,
            effort=300,
            jobs=1,
            callback=lambda it, best=best: (it.lateness, it.total_time) == best,
        )
        assert (plan.lateness, checked_total(plant, plan)) == best, seed


def test_one_unit_makes_its_jobs_in_the_order_of_least_tardiness():
    rng = random.Random(3)
    times, dues = ([rng.randint(1, most) for _ in range(7)] for most in (20, 50))
    data = plant_data([(time, {"a": 1}) for time in times], {"a": 1}, [1], 0)
    plant = kwg.Plant(
        **with_orders(data, **{f"P{p + 1}": [order] for p, order in enumerate(zip(times, dues, strict=True))})
    )

    def tardiness(order):
        ends = itertools.accumulate(times[job] for job in order)
        return sum(max(0, end - dues[job]) for job, end in zip(order, ends, strict=True))

    assert (
        kwg.solve(plant, generations=1, effort=400, jobs=1).lateness
        == min(map(tardiness, itertools.permutations(range(7))))
        > 0
    )


def test_a_rush_order_is_worth_a_changeover_and_then_the_rest_is_made_in_the_least_time():
    data = plant_data([(100, {"a": 1}), (50, {"a": 1})], {"a": 1}, [1], 5)
    plan = kwg.solve(kwg.Plant(**with_orders(data, P1=[(10, 15)])), **QUICK)
    assert (made_in_turn(plan), plan.lateness, plan.total_time) == ([{"P1": 10}, {"P1": 90, "P2": 50}], 0, 160)
    assert not plan.optimal


def test_a_search_ends_at_the_bound_only_once_the_lateness_is_proven_least_too():
    late = kwg.solve(rush_plant(), **QUICK)
    assert (late.lateness, late.total_time, late.lower_bound, late.stopped_by) == (90, 1020, 1020, "generations")
    data = with_orders(rush_plant().to_dict(), P1=[(120, 1020)], P2=[(60, 500)])
    proven = kwg.solve(kwg.Plant(**data), **QUICK)
    assert (proven.lateness, proven.optimal, proven.stopped_by) == (10, True, "bound")


def test_dates_come_before_tool_switches():
    data = jobs(["ab", "cd", "ab"], 2).to_dict()
    plan = kwg.solve(kwg.Plant(**with_orders(data, P1=[(1, 2)], P2=[(1, 4)])), **QUICK)
    assert (plan.lateness, plan.total_time) == (0, 4)
    assert "P2" in made_in_turn(plan)[-1]
    assert "P2" in made_in_turn(kwg.solve(kwg.Plant(**with_orders(data, P2=[(1, 2)])), **QUICK))[0]


def test_no_unit_gets_ready_early_at_the_price_of_lateness():
    operations = {"a": {"units": ["M1"]}, "b": {"units": ["M2"], "set_up_time": 60}}
    data = plant_with([(10, {"a": 1}), (10, {"b": 1})], operations, [1, 1]).to_dict()
    in_turn = [[{"plans": {"P1": 10}}], [{"plans": {"P2": 10}}]]
    assert kwg.evaluate(kwg.Plant(**data), in_turn).total_time == 70
    plan = kwg.evaluate(kwg.Plant(**with_orders(data, P1=[(10, 10)])), in_turn)
    assert (plan.lateness, plan.total_time) == (0, 80)


@settings(max_examples=40)
@given(plants() | shops() | timed_plants(), st.sampled_from([0, 50, 10**4, 4 * 10**18]), st.booleans())
def test_any_plant_gets_a_valid_plan_and_no_splits_unless_they_are_allowed(data, horizon, splitting):
    plant = kwg.Plant(**dated(data, 1, horizon))
    plan = kwg.solve(plant, splitting=splitting, **QUICK)
    checked_total(plant, plan) if plan.variants else kwg.check(plant, plan)
    made = [name for variant in plan.variants for section in variant.sections for name in section.plans]
    assert splitting or len(made) == len(set(made))


def test_a_seed_fixes_the_plan_and_its_history_never_gets_later():
    seen = []
    plan = kwg.solve(OVERLOADED, generations=3, effort=100, jobs=1, callback=seen.append)
    assert plan == kwg.solve(OVERLOADED, generations=3, effort=100, jobs=2)
    history = [(milestone.lateness, milestone.total_time) for milestone in plan.history]
    assert history == sorted(history, reverse=True)
    assert history[-1] == (plan.lateness, plan.total_time)
    assert seen[-1].logbook.select("lateness") == [progress.lateness for progress in seen]
    assert seen[-1].population[0].fitness.values == (seen[-1].lateness, seen[-1].total_time)


def test_a_toolbox_puts_lateness_first_unless_it_is_told_otherwise():
    def best(**objectives):
        toolbox = kwg.make_toolbox(OVERLOADED, effort=200, **objectives)
        population = toolbox.population(4)
        for individual in population:
            individual.fitness.values = toolbox.evaluate(individual)
        first = tools.selBest(population, 1)[0]
        return first.fitness.values, toolbox.plan(first)

    (values, punctual), (only_time, short) = best(), best(objectives=("total_time",))
    assert (values, only_time) == ((punctual.lateness, punctual.total_time), (short.total_time,))
    assert punctual.lateness < short.lateness
    assert punctual.total_time > short.total_time


def test_a_front_reaches_from_the_shortest_plan_to_the_least_late():
    data = plant_data([(100, {"a": 1}), (50, {"a": 1})], {"a": 1}, [1], 5)
    plant = kwg.Plant(**with_orders(data, P1=[(10, 15)], P2=[(50, 70)]))
    toolbox = kwg.make_toolbox(plant, objectives=("total_time", "lateness"), effort=200)
    toolbox.register("select", tools.selNSGA2)
    front = tools.ParetoFront()
    random.seed(1)
    algorithms.eaMuPlusLambda(toolbox.population(8), toolbox, 8, 8, 0.2, 0.8, 4, halloffame=front, verbose=False)
    assert sorted(individual.fitness.values for individual in front) == [(155, 225), (160, 50), (165, 0)]


@pytest.mark.parametrize("config", ["paper", "default"])
def test_the_annealing_does_better_than_first_fit(config):
    first_fit = kwg.solve(OVERLOADED, time_limit=0)
    assert kwg.solve(OVERLOADED, config=config, generations=4, effort=100, jobs=1).lateness < first_fit.lateness


def test_without_lateness_as_an_objective_the_annealing_ignores_the_dates():
    data = with_orders(plant_data([(100, {"a": 1}), (50, {"a": 1})], {"a": 1}, [1], 5), P1=[(10, 15)])
    toolbox = kwg.make_toolbox(kwg.Plant(**data), objectives=("total_time",), effort=500)
    individual = toolbox.individual()
    individual.variants = [[{"plans": {"P1": 10}}], [{"plans": {"P1": 90, "P2": 50}}]]
    assert toolbox.evaluate(individual) == (155,)


def test_one_unit_with_set_up_times_splits_a_forecast_between_its_orders():
    operations = {"a": {"set_up_time": 2}, "b": {"set_up_time": 2}}
    data = plant_with([(20, {"a": 1}), (10, {"b": 1})], operations, [1]).to_dict()
    plan = kwg.solve(kwg.Plant(**with_orders(data, P1=[(10, 12)], P2=[(10, 24)])), **QUICK)
    assert (made_in_turn(plan), plan.lateness) == ([{"P1": 10}, {"P2": 10}, {"P1": 10}], 0)
