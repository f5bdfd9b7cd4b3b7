"""The keys `units` and `tools`: how they are read, and what they make infeasible."""

import json
import math
import pickle

import pytest
from shops import SHOP, accepted, section_data, shop_of, shop_section, tiny_shop, tiny_shop_section, with_keys
from support import plant_data, write_json
from truths import least_load_of, least_total

import kwg
from kwg.io.options import Options
from kwg.io.read import read_plant_with_summary
from kwg.model import limits


def refusal(processes, operations, slots, **limits):
    with pytest.raises(kwg.InputError) as caught:
        shop_of(processes, operations, slots, **limits)
    return str(caught.value)


def test_the_keys_are_written_as_they_were_given_and_only_then():
    plant = shop_of([(1, {"a": 1})], {"a": {"units": {"M1": 1.25}, "tools": []}, "b": {"units": ["M1"]}, "c": {}}, [1])
    written = json.loads(plant.to_json())
    assert [{k: v for k, v in o.items() if k not in ("name", "time")} for o in written["operations"]] == [
        {"units": {"M1": 1.25}, "tools": []},
        {"units": ["M1"]},
        {},
    ]
    assert written["format"] == 1
    assert kwg.Plant(**written) == plant == pickle.loads(pickle.dumps(plant))
    assert hash(kwg.Plant(**written)) == hash(plant)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"units": "M1"}, r"operations\[0\] \('a'\).units: 'M1' does not belong here; write a list"),
        ({"units": ["M1", "M1"]}, "'M1' stands 2 times"),
        ({"units": ["m1"]}, r"\('a'\).units: unknown unit 'm1'; add it to units or remove it here, or use one of: M1"),
        ({"units": {"M1": 0}}, "the factor of 'M1' is 0; .* leave out a unit that cannot"),
        ({"units": {"M1": -1}}, "the factor of 'M1' is -1"),
        ({"units": {"M1": 1e-9}}, "use 0.000001 to 1,000,000"),
        ({"units": {"M1": 1e7}}, "use 0.000001 to 1,000,000"),
        ({"units": {"M1": "1.25"}}, "the factor of 'M1' is '1.25'; write a number such as 1.25"),
        ({"units": {"M1": True}}, "is True; write a number"),
        ({"units": [{"name": "M1", "factor": 1}]}, "does not belong in this list; .* such as { M1 = 1.25 }"),
        ({"tools": "drill"}, "tools: 'drill' does not belong here"),
        ({"tools": [8]}, "8 is not text"),
        ({"tools": ["x", "x"]}, "give a wide tool two names"),
        ({"tool": ["x"]}, "did you mean 'tools'"),
    ],
)
def test_a_wrong_key_gets_its_place_cause_and_remedy(keys, message):
    with pytest.raises(kwg.InputError, match=message):
        shop_of([(1, {"a": 1})], {"a": keys}, [2])
    with pytest.raises(kwg.InputError, match=message):
        shop_section([(1, 1, keys)], [2])


ON_M1, ON_TWO = {"units": ["M1"]}, {"units": ["M1", "M2"]}


@pytest.mark.parametrize(
    ("operations", "limit", "cause"),
    [
        ({"a": {}, "b": {"units": []}}, None, "no unit can do 'b'"),
        (
            {"a": ON_M1, "b": {}, "c": ON_M1, "d": ON_M1},
            None,
            "only 'M1' can do 'a', 'c' and 'd', which need 3 slots there, of 2",
        ),
        (
            {"a": {}, "b": ON_TWO | {"tools": list("xyz")}},
            None,
            "'b' has 3 tools, and none of 'M1' and 'M2' has that many slots",
        ),
        (
            {
                "a": ON_TWO | {"tools": ["x", "y"]},
                "b": ON_TWO | {"tools": ["y", "z"]},
                "c": {},
                "d": ON_TWO | {"tools": ["x", "z"]},
            },
            None,
            "the tools of 'a', 'b' and 'd' do not fit on 'M1' and 'M2'",
        ),
        (
            {"a": ON_M1, "b": {}, "c": {"units": ["M2"]}, "d": {"units": ["M3"]}},
            2,
            "no 2 of 'M1', 'M2' and 'M3' can hold 'a', 'c' and 'd'",
        ),
    ],
)
def test_an_infeasible_process_is_refused_with_the_operations_and_units_at_fault(operations, limit, cause):
    message = refusal([(1, {"a": 1}), (1, dict.fromkeys(operations, 1))], operations, [2, 2, 2], section_units=limit)
    assert message.startswith(f"processes[1] ('P2'): it fits no section, since {cause}")


def test_what_is_not_wanted_need_not_fit():
    assert shop_of([(0, {"a": 1}), (1, {"a": 0})], {"a": {"units": []}}, [1]).is_plain


def test_a_plant_is_refused_exactly_if_brute_force_finds_no_plan():
    for seed in range(150):
        data = tiny_shop(seed)
        alone = (data | {"processes": [process | {"forecast": 1}]} for process in data["processes"])
        assert bool(accepted(kwg.Plant, data)) == all(least_total(part) < math.inf for part in alone), seed


def test_a_section_is_refused_exactly_if_brute_force_finds_no_loading():
    for seed in range(200):
        data = tiny_shop_section(seed)
        least = least_load_of([(operation, 1, 1) for operation in data["operations"]], data["units"])
        assert bool(accepted(kwg.Section, data)) == (least < math.inf), seed


def test_a_tool_with_an_operations_name_is_not_that_operations_own():
    assert "need 3 slots" in refusal([(1, {"a": 1, "b": 1})], {"a": {}, "b": {"tools": ["a", "x"]}}, [2])


def test_factors_with_too_many_decimals_are_rounded_with_a_warning():
    with pytest.warns(kwg.KwgWarning, match=r"factors are rounded to 6 decimals \(1.33333333.* is now 1.333333\)"):
        shop_of([(1, {"a": 1})], {"a": {"units": {"M1": 4 / 3}}}, [1])


def test_the_slowest_unit_counts_towards_the_limit_on_work():
    assert shop_of([(10**15, {"a": 1})], {"a": {"units": {"M1": 1, "M2": 1000}}}, [1, 1])
    assert "too large" in refusal([(10**15, {"a": 1})], {"a": {"units": {"M1": 1, "M2": 10_000}}}, [1, 1])


def test_a_shop_past_its_limits_is_refused(monkeypatch):
    data = plant_data([], {f"o{o}": 1 for o in range(1001)}, [1] * 5000)
    assert kwg.Plant(**data)
    with pytest.raises(kwg.InputError, match="operations times units is past the limit of 5,000,000"):
        kwg.Plant(**with_keys(data, o0={"tools": []}))
    with pytest.raises(kwg.InputError, match="too many different tools; the limit is 100,000"):
        kwg.Section(**section_data([(1, 0, {"tools": [str(tool) for tool in range(limits.TOOLS + 1)]})], [1]))


def test_a_flag_cannot_replace_units_that_operations_name():
    assert {unit.slots for unit in kwg.read_plant(SHOP, slots=9).units} == {9}
    with pytest.raises(kwg.InputError, match="its operations name their units, which --units would replace"):
        kwg.read_plant(SHOP, units=7, slots=9)


@pytest.mark.parametrize(
    ("unit", "operations", "load", "fault"),
    [
        ("M2", "ab", 4.625, None),
        ("M2", "ab", 3.7, "the load is given as 3.7, but it is 4.625"),
        ("M1", "ab", 3.7, "unit 'M1': it cannot do 'b'"),
        ("M2", "abc", 5.625, "unit 'M2': 4 tools do not fit 3 slots"),
    ],
)
def test_the_checker_knows_who_can_do_what_factors_and_tools(unit, operations, load, fault):
    keys = {
        "a": {"time": 1.5, "units": {"M1": 1, "M2": 1.25}, "tools": ["x", "y"]},
        "b": {"time": 2.2, "units": {"M2": 1.25}, "tools": ["y", "z"]},
        "c": {},
    }
    plant = shop_of([(1, dict.fromkeys(operations, 1))], keys, [3, 3], changeover=0)
    work = [{"operation": operation, "process": "P1", "quantity": 1} for operation in operations]
    section = {"load": load, "plans": {"P1": 1}, "units": [{"name": unit, "load": load, "work": work}]}
    plan = kwg.Plan(total_time=load, lower_bound=0, variants=[{"duration": load, "sections": [section]}])
    if fault is None:
        assert kwg.check(plant, plan) is None
    else:
        with pytest.raises(kwg.CheckError, match=fault):
            kwg.check(plant, plan)


def test_a_key_on_a_step_is_sent_to_its_operation():
    assert "routing.a.units: unknown key here; give it to an operation" in refusal(
        [(1, {"a": {"units": []}})], {"a": {}}, [1]
    )


def test_tools_are_counted_on_reading_and_nearly_equal_names_get_a_warning(here):
    data = with_keys(
        plant_data([(1, {"a": 1})], {"a": 1, "b": 1}, [2]), a={"tools": ["Spot ", "tap"]}, b={"tools": ["spot"]}
    )
    with pytest.warns(kwg.KwgWarning, match="'Spot ', 'spot' are kept apart"):
        assert "1 unit, 3 tools" in read_plant_with_summary(write_json("shop.json", data), Options())[1]


def with_wide_tool(data, slots):
    """The same shop twice: with its first tool made wide, and with as many names for that tool."""
    tool = next(tool for operation in data["operations"] for tool in operation.get("tools") or ())
    more = [f"{tool} {n}" for n in range(1, slots)]
    operations = [o | {"tools": o["tools"] + more} if tool in (o.get("tools") or ()) else o for o in data["operations"]]
    return data | {"tools": [{"name": tool, "slots": slots}]}, data | {"operations": operations}


def test_a_wide_tool_takes_its_slots_in_plans_and_in_the_check():
    data = plant_data([(10, {"a": 1}), (10, {"b": 1})], {"a": 1, "b": 1}, [3], changeover=30)
    data["operations"] = [o | {"tools": ["shared", o["name"]]} for o in data["operations"]]
    wide, doubled = with_wide_tool(data, 2)
    together = kwg.solve(kwg.Plant(**data), generations=1, jobs=1)
    assert together.total_time == 50
    assert kwg.solve(kwg.Plant(**wide), generations=1, jobs=1).total_time == least_total(doubled) == 80
    with pytest.raises(kwg.CheckError, match="4 slots of tools do not fit 3 slots"):
        kwg.check(kwg.Plant(**wide), together)
    with pytest.raises(kwg.InputError, match="'a', which needs 4 slots there, of 3"):
        kwg.Plant(**with_wide_tool(data, 3)[0])
    assert json.loads(kwg.Plant(**wide).to_json())["tools"] == [{"name": "shared", "slots": 2}]


def test_a_section_may_have_a_wide_tool_too():
    data = section_data([(1, 6, {"tools": ["x"]})], [1, 2])
    assert kwg.balance(kwg.Section(**data)).load == 3
    assert kwg.balance(kwg.Section(**data, tools=[{"name": "x", "slots": 2}])).load == 6


@pytest.mark.parametrize(
    ("tools", "message"),
    [
        ([{"name": "dril", "slots": 2}], r"tools\[0\] \('dril'\): no operation has this tool; .*did you mean 'drill'"),
        ([{"name": "drill"}, {"name": "drill"}], "duplicate name 'drill'"),
        ([{"name": "drill", "slots": 0}], "use 1 or more"),
        ([{"name": "drill", "slots": 10**9}], "the limit is 1,000"),
    ],
)
def test_a_wrong_list_of_tools(tools, message):
    data = plant_data([(1, {"a": 1})], {"a": 1}, [3])
    with pytest.raises(kwg.InputError, match=message):
        kwg.Plant(**data | {"operations": [{"name": "a", "time": 1, "tools": ["drill"]}], "tools": tools})
