"""What holds for every plan of a shop, and for the toolbox and `evaluate` there."""

import copy
import pickle
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shops import SHOP, accepted, shop_of, shops, tiny_shop, with_keys
from support import EXAMPLE, generated, solved_until
from truths import least_total, total_by_the_rules

import kwg

TIGHT = {"processes": 14, "operations": 20, "units": 4, "slots": 7, "able": 0.5, "slowest": 2, "tools": 30}


def total(plant, plan):
    return total_by_the_rules(plant.to_json(), plan.to_json())


@settings(max_examples=80)
@given(shops(), st.sampled_from(["lpt", "lpt-split", "lpt-split-plus"]), st.booleans(), st.booleans())
def test_every_plan_is_valid(data, balancer, local_search, splitting):
    plant, options = kwg.Plant(**data), {"balancer": balancer, "local_search": local_search, "splitting": splitting}
    plan = kwg.solve(plant, generations=1, population=4, jobs=1, rebalance=local_search, **options)
    total(plant, plan)
    if not splitting:
        made = [name for variant in plan.variants for section in variant.sections for name in section.plans]
        assert len(made) == len(set(made))


@pytest.mark.filterwarnings("ignore:none of the earlier plan's work")
@settings(max_examples=30)
@given(shops(), shops())
def test_any_plan_is_a_start_for_any_shop_and_any_grouping_is_repaired(before, after):
    plant, options = kwg.Plant(**after), {"generations": 0, "population": 2, "jobs": 1, "rebalance": False}
    start = kwg.solve(kwg.Plant(**before), **options)
    total(plant, kwg.solve(plant, start=start, **options))
    if any(process.forecast for process in plant.processes):
        for effort in (0, 20):
            toolbox = kwg.make_toolbox(plant, effort=effort)
            individual, plans = toolbox.individual(), {process.name: process.forecast for process in plant.processes}
            individual.variants = [[{"plans": plans, "units": [plant.units[-1].name]}]]
            total(plant, toolbox.plan(individual))


def test_tiny_shops_get_their_optimum_and_no_bound_is_above_it():
    proven, solved = 0, 0
    for seed in range(90):
        if (plant := accepted(kwg.Plant, tiny_shop(seed))) and not plant.is_plain:
            best = least_total(tiny_shop(seed))
            plan = solved_until(plant, best, generations=80, effort=500)
            assert Fraction(str(plan.lower_bound)) <= best == total(plant, plan), seed
            solved, proven = solved + 1, proven + (plan.lower_bound == best)
    assert solved > 40 > proven > 3


def test_times_stay_exact_under_factors():
    plant = shop_of([(7, {"a": 1})], {"a": {"time": 0.333333, "units": {"M1": 1.000001}}}, [1], changeover=0.1)
    assert total(plant, kwg.solve(plant, generations=0)) == Fraction("0.1") + 7 * Fraction("0.333333") * Fraction(
        "1.000001"
    )


def test_keys_that_change_nothing_leave_the_papers_plant():
    plant = kwg.read_plant(EXAMPLE)
    keys = {"saw": {"units": ["M1", "M2", "M3", "M4"]}, "turn": {"tools": ["chisel"]}}
    stated = kwg.Plant(**with_keys(plant.to_dict(), **keys))
    assert kwg.solve(stated, generations=2) == kwg.solve(plant, generations=2)


def test_a_seed_fixes_the_plan_for_any_number_of_jobs_and_the_search_gains():
    plant = generated(**TIGHT, section_units=3)
    plan = kwg.solve(plant, generations=4, jobs=2)
    assert plan == kwg.solve(plant, generations=4, jobs=1)
    assert plan.total_time < 0.8 * kwg.evaluate(plant, kwg.make_toolbox(plant).individual().variants).total_time


def test_a_process_gets_the_units_that_it_needs_where_sections_are_small():
    operations = {name: {"units": [f"M{j + 1}"]} for j, name in enumerate("abcd")}
    routings = [{one: 1, other: 1} for one, other in ("ab", "cd", "ac", "bd", "ad", "bc")]
    plant = shop_of([(5, routing) for routing in routings], operations, [1] * 4, section_units=2)
    assert total(plant, kwg.solve(plant, generations=1)) == 3 * (10 + 5)


def test_a_warm_start_is_never_lost_and_follows_a_unit_that_can_do_less():
    plant, quick = kwg.read_plant(SHOP), {"generations": 0, "effort": 1, "rebalance": False}
    plan = kwg.solve(plant, generations=6)
    assert kwg.solve(plant, start=plan, **quick).total_time <= plan.total_time < kwg.solve(plant, **quick).total_time
    changed = kwg.Plant(**with_keys(plant.to_dict(), **{"rough turn": {"units": ["Lathe 1", "Lathe 2"]}}))
    total(changed, kwg.solve(changed, start=plan, generations=0))


@pytest.mark.parametrize("balancer", ["lpt", "lpt-split", "lpt-split-plus"])
def test_an_individuals_grouping_evaluates_to_its_fitness(balancer):
    plant = generated(**TIGHT, own_times=True, section_units=3)
    toolbox = kwg.make_toolbox(plant, balancer=balancer, effort=200)
    mother, father = toolbox.population(2)
    for individual in (mother, father):
        individual.fitness.values = toolbox.evaluate(individual)
    children = [
        toolbox.mate(toolbox.clone(mother), father)[0],
        *(toolbox.mutate(toolbox.clone(father))[0] for _ in range(4)),
    ]
    for child in pickle.loads(pickle.dumps(children)):
        (fitness,) = child.fitness.values = toolbox.evaluate(child)
        assert toolbox.plan(child).total_time == kwg.evaluate(plant, child.variants, balancer).total_time == fitness


def test_a_valid_grouping_is_left_as_it_is_and_its_shares_may_be_left_out():
    plant = generated(**TIGHT)
    plan, toolbox = kwg.solve(plant, generations=3), kwg.make_toolbox(plant, effort=0)
    individual = toolbox.individual()
    individual.variants = plan.variants
    assert toolbox.evaluate(individual)[0] <= plan.total_time
    bare = [[{"plans": section["plans"]} for section in variant] for variant in individual.variants]
    assert [v.sections[0].plans for v in kwg.evaluate(plant, bare).variants] == [
        v.sections[0].plans for v in plan.variants
    ]


def test_a_users_operator_needs_to_know_nothing_of_shares():
    def all_into_one(individual):
        first, *others = individual.variants
        for section in others.pop() if others else ():
            for process, pieces in section["plans"].items():
                first[0]["plans"][process] = first[0]["plans"].get(process, 0) + pieces
        first[0]["shares"]["gone"] = {"unheard of": 3}
        individual.variants = copy.deepcopy([first, *others])
        return (individual,)

    plant = generated(**TIGHT)
    total(plant, kwg.solve(plant, mutate=all_into_one, generations=2, effort=50))


def test_evaluate_names_the_operations_and_units_that_do_not_fit():
    plant = shop_of([(1, {"a": 1}), (1, {"b": 1})], {"a": {"units": ["M1", "M3"]}, "b": {"units": ["M1"]}}, [1, 1, 1])
    with pytest.raises(kwg.InputError) as caught:
        kwg.evaluate(plant, [[{"plans": {"P1": 1, "P2": 1}, "units": ["M1", "M2"]}]])
    assert str(caught.value).startswith("variants[0][0]: in this section only 'M1' can do 'a' and 'b', which need 2")
    assert kwg.evaluate(plant, [[{"plans": {"P1": 1, "P2": 1}}]]).total_time == 11


def test_an_individual_of_a_shop_with_other_factors_is_refused():
    one, other = (shop_of([(9, {"a": 1})], {"a": {"units": {"M1": 1, "M2": factor}}}, [1, 1]) for factor in (2, 3))
    with pytest.raises(kwg.InputError, match="belongs to another plant"):
        kwg.make_toolbox(one).evaluate(kwg.make_toolbox(other).individual())


def test_variants_are_ordered_and_equal_units_chosen_so_that_few_tools_change():
    tools = {"a": "123", "b": "789", "c": "234", "d": "678", "e": "345", "f": "567"}
    plant = shop_of([(1, {o: 1}) for o in tools], {o: {"tools": list(names)} for o, names in tools.items()}, [3])
    order = "".join(variant.units[0].work[0].operation for variant in kwg.solve(plant, generations=0).variants)
    assert order in ("acefdb", "bdfeca")


def test_a_plans_shares_go_by_time_where_steps_have_their_own():
    plant = shop_of([(1, {"a": {"time": 9}}), (9, {"a": 1})], {"a": {"tools": []}}, [1, 1])
    plan, individual = kwg.solve(plant, generations=1), kwg.make_toolbox(plant).individual()
    individual.variants = plan.variants
    assert individual.variants[0][0]["shares"] == {"M1": {"a": 9}, "M2": {"a": 9}}
