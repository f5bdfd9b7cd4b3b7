import pytest
from shops import shop_of

import kwg

LATHES, PAIR = {"units": ["M1", "M2"]}, {"units": ["M2", "M3"]}


def bound(operations, slots, forecast=60, changeover=1000, routings=None, **limits):
    processes = [(forecast, dict.fromkeys(routing, 1)) for routing in routings or operations]
    return divmod(kwg.lower_bound(shop_of(processes, operations, slots, changeover, **limits)), changeover)


@pytest.mark.parametrize(
    ("operations", "durations"),
    [
        ({"a": LATHES, "b": LATHES}, 60),  # M3 is no help
        ({"a": LATHES, "b": PAIR}, 40),  # M2 passes work on
        ({"a": {"units": {"M1": 1, "M2": 2}}}, 40),
        ({"a": {"units": {"M1": 1, "M2": 5}}, "b": {"units": {"M1": 5, "M2": 1}}}, 60),  # each on its fast unit
        ({"a": {"time": 7, "units": {"M1": 1, "M2": 8}}}, 378),  # 373.3, up to a multiple of 7
    ],
)
def test_durations_see_who_can_do_what_and_how_fast(operations, durations):
    assert bound(operations, [9, 9, 9]) == (1, durations)


def test_no_variant_is_shorter_than_an_execution_on_its_fastest_unit():
    assert bound({"a": {"time": 8, "units": {"M1": 1.5, "M2": 2}}}, [1, 1], forecast=1) == (1, 12)


@pytest.mark.parametrize(
    ("operations", "slots", "routings", "variants"),
    [
        (dict.fromkeys("abcde", LATHES), [1, 1, 9], None, 3),
        (dict.fromkeys("ab", LATHES) | dict.fromkeys("cd", PAIR), [1, 1, 1, 9], None, 2),  # only their union is crowded
        ({o: {"tools": ["x", o]} for o in "abc"}, [4], None, 1),  # a shared tool counts once
        ({o: {"tools": ["x", o]} for o in "abcde"}, [2, 2], None, 3),  # but once on each unit
        (dict.fromkeys("abc", LATHES), [1, 1, 9], ["ab", "bc", "ac"], 3),  # no two routings fit the lathes at once
        ({"a": {"tools": []}, "b": {"tools": []}}, [1], None, 1),
    ],
)
def test_variants_see_the_tools_that_a_set_of_units_has_to_hold(operations, slots, routings, variants):
    assert bound(operations, slots, forecast=1, routings=routings)[0] == variants
