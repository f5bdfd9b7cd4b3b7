from support import plant_of

import kwg


def carried(processes, slots):
    """Of a plan in which M1 and M2 share the operation a. With no time, the result is what is carried over."""
    plant = plant_of([(100, {"a": 1}), (20, {"b": 1})], dict.fromkeys("abc", 1), [1, 2])
    first = kwg.evaluate(plant, [[{"plans": {"P1": 100, "P2": 20}}]])
    changed = plant_of(processes, dict.fromkeys("abc", 1), slots)
    again = kwg.solve(changed, start=first, time_limit=0, change_cost=10_000)
    return [(line["variant"], line["unit"], line["operation"], line["quantity"]) for line in again.to_records()]


def test_splits_stay_as_they_were():
    assert carried([(100, {"a": 1}), (25, {"b": 1})], [1, 2]) == [
        (1, "M1", "a", 60),
        (1, "M2", "a", 40),
        (1, "M2", "b", 25),
    ]


def test_a_new_product_takes_the_slot_of_a_split():
    lines = carried([(100, {"a": 1}), (20, {"b": 1}), (5, {"c": 1})], [1, 2])
    assert lines == [(1, "M1", "a", 100), (1, "M2", "b", 20), (1, "M2", "c", 5)]


def test_what_no_longer_fits_gets_a_new_variant():
    lines = carried([(100, {"a": 1}), (20, {"b": 1})], [1])
    assert lines == [(1, "M1", "a", 100), (2, "M1", "b", 20)]
