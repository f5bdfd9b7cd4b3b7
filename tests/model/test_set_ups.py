import pytest
from truths import total_by_the_rules

import kwg

PLANT = {
    "changeover": 1,
    "tool_set_up_time": 2,
    "tools": [{"name": "probe", "set_up_time": 15}, {"name": "feeder", "slots": 2}],
    "units": [{"name": "L1", "slots": 4, "ready": ["turn"]}, {"name": "L2", "slots": 3, "tools": ["probe"]}],
    "operations": [
        {"name": "turn", "time": 4.5, "set_up_time": 40, "tools": ["rough", "probe"]},
        {"name": "feed", "time": 1, "tools": ["feeder"], "units": {"L1": 2, "L2": 1}},
        {"name": "mark", "time": 1, "set_up_time": 0.25, "units": ["L2"]},
    ],
    "processes": [
        {"name": "pin", "forecast": 2, "routing": {"turn": 1}},
        {"name": "cap", "forecast": 3, "routing": {"feed": 1}},
    ],
}


def unit(name, load, set_up_time, work=(), **held):
    lines = [{"operation": o, "process": {"turn": "pin", "feed": "cap"}[o], "quantity": n} for o, n in work]
    return {"name": name, "load": load, "set_up_time": set_up_time, "work": lines, **held}


def plan_of(*variants):
    sections = [
        {
            "load": max(unit["load"] for unit in units),
            "plans": {work["process"]: work["quantity"] for unit in units for work in unit["work"]},
            "units": units,
        }
        for units in variants
    ]
    listed = [{"duration": section["load"], "sections": [section]} for section in sections]
    return kwg.Plan(total_time=sum(1 + section["load"] for section in sections), lower_bound=0, variants=listed)


FEEDING = [unit("L1", 8, 2, [("feed", 3)])]
FEEDING_AND_KEEPING = [unit("L1", 8, 2, [("feed", 3)], ready=["turn"])]


@pytest.mark.parametrize(
    ("variants", "total"),
    [
        pytest.param([[unit("L1", 9, 0, [("turn", 2)])], FEEDING], 19, id="today's set-up is free"),
        pytest.param([FEEDING, [unit("L1", 66, 57, [("turn", 2)])]], 76, id="what is taken off is set up again"),
        pytest.param([FEEDING_AND_KEEPING, [unit("L1", 9, 0, [("turn", 2)])]], 19, id="what is kept is not"),
        pytest.param([FEEDING, [unit("L2", 51, 42, [("turn", 2)])]], 61, id="a unit that is not listed keeps its own"),
        pytest.param(
            [[*FEEDING, unit("L2", 2, 2, tools=["probe", "rough"])], [unit("L2", 49, 40, [("turn", 2)])]],
            59,
            id="a tool is put on early",
        ),
    ],
)
def test_a_unit_is_charged_what_it_did_not_have(variants, total):
    plant, plan = kwg.Plant(**PLANT), plan_of(*variants)
    kwg.check(plant, plan)
    assert total_by_the_rules(plant.to_json(), plan.to_json()) == total


@pytest.mark.parametrize(
    ("first", "message"),
    [
        (unit("L1", 6, 0, [("feed", 3)]), "the set-up time is given as 0, but it is 2"),
        (unit("L1", 6, 2, [("feed", 3)]), "the load is given as 6, but it is 8"),
        (unit("L2", 47, 44, [("feed", 3)], ready=["turn"]), "4 slots of tools do not fit 3 slots"),
        (unit("L1", 8, 2, [("feed", 3)], ready=["mark"]), "it cannot do 'mark'"),
        (unit("L1", 8, 2, [("feed", 3)], ready=["mill"]), "no operation 'mill'"),
        (unit("L1", 8, 2, [("feed", 3)], tools=["saw"]), "no tool 'saw'"),
    ],
)
def test_a_wrong_set_up_is_named(first, message):
    with pytest.raises(kwg.CheckError, match=message):
        kwg.check(kwg.Plant(**PLANT), plan_of([first], [unit("L1", 66, 57, [("turn", 2)])]))


def with_unit(**keys):
    return {"units": [{"name": "L1", "slots": 4} | keys, PLANT["units"][1]]}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"tool_set_up_time": -1}, "tool_set_up_time: -1 is negative"),
        ({"tools": [{"name": "probe", "set_up_time": -1}]}, r"tools\[0\] \('probe'\).set_up_time: -1 is negative"),
        ({"operations": [PLANT["operations"][0] | {"set_up_time": -3}]}, r"\('turn'\).set_up_time: -3 is negative"),
        (with_unit(ready=["trun"]), r"units\[0\] \('L1'\).ready: unknown operation 'trun'.*did you mean 'turn'"),
        (with_unit(tools=["prob"]), r"\('L1'\).tools: unknown tool 'prob'.*did you mean 'probe'"),
        (with_unit(ready=["mark"]), "it cannot do 'mark'; remove it here"),
        (with_unit(ready="turn"), "write a list such as"),
        (with_unit(slots=3, ready=["turn"], tools=["feeder"]), "today's set-up takes 4 slots, but it has 3; give"),
        ({"tool_set_up_time": 10**18}, "too large for 64-bit"),
    ],
)
def test_a_wrong_key_is_refused(keys, message):
    with pytest.raises(kwg.InputError, match=message):
        kwg.Plant(**PLANT | keys)


def test_a_unit_may_hold_a_listed_tool_that_no_operation_needs():
    plant = kwg.Plant(**PLANT | with_unit(tools=["saw"]) | {"tools": [{"name": "saw"}]})
    assert plant.set_up_rules.today()["L1"].tools == {"saw"}


@pytest.mark.parametrize(("time", "forecast", "plain"), [(0, 1, True), (5, 0, True), (5, 1, False)])
def test_a_plant_is_plain_unless_what_is_wanted_takes_time_to_set_up(time, forecast, plain):
    plant = kwg.Plant(
        changeover=0,
        units=[{"name": "M", "slots": 1, "ready": ["a"]}],
        operations=[{"name": "a", "time": 1, "set_up_time": time}],
        processes=[{"name": "p", "forecast": forecast, "routing": {"a": 1}}],
    )
    assert plant.is_plain == plain
