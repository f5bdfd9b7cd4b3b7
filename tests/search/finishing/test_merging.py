import random
from collections import Counter

import pytest
from genomes import schedule
from orders import with_orders
from shops import accepted, random_keys, shop_of, with_keys
from support import plant_data, plant_of

import kwg
from kwg.search.finishing.merging import without_needless_splits
from kwg.search.finishing.to_plan import plan_of
from kwg.search.forms.balanced import BalancedSection
from kwg.search.forms.from_plant import problem_of

BOTH = {"units": {"M1": 1, "M2": 2}, "tools": ["x", "y"]}


@pytest.mark.parametrize(("sawn", "turning"), [(90, {"M1": 90}), (89, {"M1": 60, "M2": 60})])
def test_a_split_stays_only_if_the_variant_would_be_longer_without(sawn, turning):
    plant = shop_of([(1, {"turn": 90, "saw": sawn})], {"turn": BOTH, "saw": {"units": ["M3"]}}, [2, 2, 1])
    toolbox = kwg.make_toolbox(plant, effort=0)
    individual = toolbox.individual()
    individual.variants = [[{"plans": {"P1": 1}, "shares": {"M1": {"turn": 2}, "M2": {"turn": 1}, "M3": {"saw": 1}}}]]
    assert len(toolbox.plan(individual).variants[0].units) == 3
    (variant,) = toolbox.plan(individual, rebalance=True).variants
    assert {unit.name: unit.load for unit in variant.units} == turning | {"M3": sawn}


def before_and_after(plant, variants):
    """Returns both checked plans. A variant lists its sections, and a section each unit's executions by step."""
    problem = problem_of(plant)
    steps = problem.steps.tolist()
    schedule = []
    for variant in variants:
        kinds = iter(problem.unit_kinds.tolist())
        schedule.append([section_of(problem, steps, [next(kinds) for _ in work], work) for work in variant])
    merged = without_needless_splits(problem, schedule)
    return plan_of(plant, problem, schedule, 0), plan_of(plant, problem, merged, 0)


def section_of(problem, steps, kinds, work):
    def ticks(kind, step):
        _, operation, _, time, _ = steps[step]
        return time * (int(problem.shop.factors[operation, kind]) if problem.shop else 1)

    plans = {steps[step][0]: n // steps[step][2] for step, n in sum(map(Counter, work), Counter()).items()}
    loads = [sum(n * ticks(kind, step) for step, n in its.items()) for kind, its in zip(kinds, work, strict=True)]
    return BalancedSection(kinds, plans, work, loads)


def lots(plan):
    return sorted((line["process"], line["quantity"]) for line in plan.to_records())


def test_a_lot_joins_the_rest_of_its_step_though_its_unit_keeps_the_operation():
    plant = plant_of([(80, {"a": 1}), (70, {"a": 1}), (80, {"b": 1})], {"a": 1, "b": 1}, [1, 1, 1])
    _, plan = before_and_after(plant, [[[{0: 79}, {0: 1, 1: 70}, {2: 80}]]])
    assert lots(plan) == [("P1", 80), ("P2", 70), ("P3", 80)]


def test_an_operation_leaves_a_unit_though_none_of_its_steps_is_split():
    plant = plant_of([(3, {"a": 1}), (7, {"a": 1}), (10, {"b": 1})], {"a": 1, "b": 1}, [1, 1, 1])
    _, plan = before_and_after(plant, [[[{0: 3}, {1: 7}, {2: 10}]]])
    assert set_ups(plan) == {"a": 1, "b": 1}


def test_full_units_make_room_for_each_other():
    plant = plant_of([(10, {name: 1}) for name in "abc"], dict.fromkeys("abc", 1), [2, 2, 2])
    _, plan = before_and_after(plant, [[[{0: 7, 1: 3}, {1: 7, 2: 3}, {2: 7, 0: 3}]]])
    assert (plan.total_time, lots(plan)) == (20, [("P1", 10), ("P2", 10), ("P3", 10)])


@pytest.mark.parametrize(("other", "total", "pieces"), [(80, 150, [80]), (79, 149, [1, 79])])
def test_a_forecast_stays_split_only_if_the_plan_would_be_longer_without(other, total, pieces):
    plant = plant_of([(80, {"a": 1}), (other, {"b": 1}), (50, {"c": 1})], dict.fromkeys("abc", 1), [1, 1])
    _, plan = before_and_after(plant, [[[{0: 79}, {1: other}]], [[{0: 1}, {2: 50}]]])
    assert (plan.total_time, [n for process, n in lots(plan) if process == "P1"]) == (total, pieces)


def test_a_variant_grows_by_what_another_shrinks():
    plant = plant_of([(80, {"a": 1}), (5, {"b": 1}), (5, {"c": 1})], dict.fromkeys("abc", 1), [2])
    _, plan = before_and_after(plant, [[[{0: 79, 1: 5}]], [[{0: 1, 2: 5}]]])
    assert (plan.total_time, lots(plan)) == (110, [("P1", 80), ("P2", 5), ("P3", 5)])


@pytest.mark.parametrize(("changeover", "durations"), [(5, [20]), (4, [5, 10])])
def test_a_variant_goes_if_its_changeover_pays_for_that(changeover, durations):
    plant = plant_of([(20, {"a": 1}), (10, {"b": 1})], {"a": 1, "b": 1}, [1, 1], changeover)
    _, plan = before_and_after(plant, [[[{0: 5}, {0: 5}]], [[{0: 10}, {1: 10}]]])
    assert [variant.duration for variant in plan.variants] == durations


def scattered(rng):
    """Returns a plant, a shop half of the time, and variants in which the executions go to able units at random."""
    plant = None
    while not plant:
        routings = [{o: rng.choice([1, 2, {"time": rng.randint(0, 4)}]) for o in rng.sample("abcd", 2)} for _ in "1234"]
        data = plant_data([(6, routing) for routing in routings], dict.fromkeys("abcd", 2), [9] * 4, rng.randint(0, 9))
        keys = {o: random_keys(rng, 4) for o in "abcd"} if rng.random() < 0.5 else {}
        plant = accepted(kwg.Plant, with_keys(data, **keys))
    problem = problem_of(plant)
    able = problem.shop.factors[:, problem.unit_kinds] if problem.shop else [[1] * 4] * 4
    sections = [range(4)] if problem.shop else [range(2), range(2, 4)]
    work = [[Counter() for _ in range(4)] for _ in range(3)]
    for process in [*range(4)] * 6:
        its, units = rng.choice(work), rng.choice(sections)
        for step, (owner, operation, count, _, _) in enumerate(problem.steps.tolist()):
            if owner == process:
                its[rng.choice([unit for unit in units if able[operation][unit]])][step] += count
    return plant, [[[dict(its[unit]) for unit in units] for units in sections] for its in work]


def set_ups(plan):
    return Counter(operation for variant in plan.variants for unit in variant.units for operation in unit.set_up)


@pytest.mark.parametrize("seed", range(40))
def test_a_scattered_plan_gets_fewer_lots_and_no_more_time_or_set_ups(seed):
    before, after = before_and_after(*scattered(random.Random(seed)))
    assert after.total_time <= before.total_time
    assert len(lots(after)) < len(lots(before))
    assert set_ups(after) <= set_ups(before)


def test_where_orders_have_dates_pieces_are_merged_only_into_an_earlier_variant():
    data = plant_data([(30, {"a": 1}), (30, {"b": 1}), (30, {"c": 1})], dict.fromkeys("abc", 1), [1, 1])
    plant = problem_of(kwg.Plant(**with_orders(data, P2=[(5, 40)])))
    before = schedule(plant, [{0: 30, 1: 5}, {1: 25, 2: 30}], units=[[2]])
    assert [variant[0].plans for variant in without_needless_splits(plant, before)] == [{0: 30, 1: 30}, {2: 30}]
