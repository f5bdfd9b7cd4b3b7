import random

import pytest
from genomes import problem
from support import plant_data, plant_of
from truths import least_total

import kwg
from kwg.search.bounds.durations import least_durations
from kwg.search.forms.from_plant import problem_of


@pytest.mark.parametrize(
    ("forecast", "time", "least"),
    [
        (7, 1, 4),  # the mean load of 3.5, rounded up
        (3, 10, 20),  # every load is a multiple of 10
        (1, 0, 0),
    ],
)
def test_whole_executions_on_two_units(forecast, time, least):
    assert least_durations(problem([(forecast, {"a": 1})], {"a": time}, [9, 9])) == least


def test_the_longest_execution_has_to_fit():
    assert least_durations(problem([(1, {"a": 1, "b": 1})], {"a": 11, "b": 1}, [9, 9])) == 11


def test_the_bound_sees_a_heavy_operation_crowded_by_light_ones():
    # Four operations on four slots: the heavy one stays on one unit, whatever the mean load is.
    plant = plant_of([(100, dict.fromkeys("abcd", 1))], {"a": 10, "b": 1, "c": 1, "d": 1}, [1] * 4, 0)
    assert 999 <= kwg.solve(plant, generations=0).lower_bound <= 1000


def test_one_spare_slot_halves_the_heavy_operation_at_best():
    plant = problem([(100, dict.fromkeys("abc", 1))], {"a": 10, "b": 1, "c": 1}, [1] * 4)
    assert 499 <= least_durations(plant) <= 500


@pytest.mark.parametrize("seed", range(40))
def test_long_routings_never_lift_it_above_the_optimum(seed):
    rng = random.Random(seed)
    slots = rng.choice([[1, 1, 1], [2, 2], [2, 1, 1], [2, 1]])
    routings = [dict.fromkeys(rng.sample("abcd", sum(slots) - rng.randint(0, 1)), 1) for _ in range(2)]
    times = {o: rng.choice([1, 2, 7, 30]) for o in "abcd"}
    data = plant_data([(2, routing) for routing in routings], times, slots, changeover=0)
    assert least_durations(problem_of(kwg.Plant(**data))) <= least_total(data)


def test_a_unit_that_the_heavy_operations_cannot_reach_stays_nearly_idle():
    # Two heavy operations and no spare slot: they fill two of three units, and a light one sits beside each.
    times = {"a": 100, "b": 100, "c": 10, "d": 10, "e": 10, "f": 10}
    assert least_durations(problem([(1, dict.fromkeys(times, 1))], times, [2, 2, 2])) == 110
