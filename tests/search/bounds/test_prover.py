import random

import pytest
from proofs import bounds_of
from shops import accepted, random_keys, tiny_shop, with_keys
from support import plant_data, plant_of, tiny
from truths import exact, least_total

import kwg
from kwg.search.bounds.knowledge import Knowledge, Line


def tiny_line(seed):
    """Units of one slot, where changeovers and idle time trade against each other."""
    rng = random.Random(seed)
    routings = [{o: rng.randint(1, 2) for o in rng.sample("abcd", rng.randint(1, 2))} for _ in range(3)]
    processes, times = [(rng.randint(1, 2), routing) for routing in routings], {o: rng.randint(0, 9) for o in "abcd"}
    return plant_data(processes, times, [1] * rng.randint(2, 3), rng.choice([0, 1, 5]), section_units=None)


def tiny_shop_line(seed):
    data, rng = tiny_line(seed), random.Random(seed)
    return with_keys(data, **{o: random_keys(rng, len(data["units"])) for o in "abcd"})


@pytest.mark.parametrize("made", [tiny, tiny_shop, tiny_line, tiny_shop_line])
def test_after_no_step_is_the_bound_above_the_optimum(made):
    reached = 0
    for data in map(made, range(60)):
        if plant := accepted(kwg.Plant, data):
            bounds, optimum = bounds_of(plant), least_total(data)
            assert bounds == sorted(bounds)
            assert bounds[0] == kwg.lower_bound(plant)
            assert exact(bounds[-1]) <= optimum
            reached += exact(bounds[-1]) == optimum
    assert reached >= 3  # so one tick more would be seen


@pytest.mark.parametrize(("changeover", "quick", "relaxed"), [(1000, 1600, 1900), (100, 700, 767)])
def test_it_weighs_a_second_changeover_against_an_idle_unit(changeover, quick, relaxed):
    # In one variant the two units work 900 and 300. Or they work 300 each, and then share the other 600 in a second
    # variant, of which the linear program needs only two thirds: 400 + 2 / 3 * 550.
    plant = plant_of([(900, {"a": 1}), (300, {"b": 1})], {"a": 1, "b": 1}, [1, 1], changeover)
    bounds = bounds_of(plant)
    assert quick <= bounds[0] < 0.997 * relaxed <= bounds[-1] <= relaxed


def test_the_total_is_the_least_over_all_numbers_of_variants():
    known = Knowledge(changeover=10, variants=2, durations=100, lines=[Line(300, 40), Line(200, 15)])
    by_count = [10 * v + max(100, 300 - 40 * v, 200 - 15 * v) for v in range(2, 50)]
    assert known.total == min(by_count) < by_count[0]
