import itertools
import random

import pytest
from truths import held_by, slots_taken
from written_plans import written_plan

from kwg.report.magazines import refits


def on_one_unit(operations, sequence, unit, **keys):
    """The unit's changes if it does these operations, each in a variant."""
    listed = [{"name": name, "time": 1} | more for name, more in operations.items()]
    data = {"changeover": 0, "units": [{"name": "M"} | unit], "operations": listed} | keys
    plant, plan = written_plan(data, [{"M": {"work": {name: 1}}} for name in sequence])
    return refits(plan, plant)["M"]


def test_an_operation_stays_until_its_slot_is_needed_and_the_one_needed_latest_goes():
    found = on_one_unit({name: {} for name in "abcd"}, "bcbac", {"slots": 2, "ready": ["d", "a"]})
    assert [(refit.operations.off, [*refit.operations.on]) for refit in found] == [
        (["d"], ["b"]),
        (["a"], ["c"]),
        ([], []),
        (["b"], ["a"]),
        ([], []),
    ]


def fewest_loads(needs, slots, tools):
    """Over every sequence of magazines."""
    least = {frozenset(): 0}
    for need in needs:
        fitting = (frozenset(it) for size in range(slots + 1) for it in itertools.combinations(tools, size))
        least = {it: min(n + len(it - had) for had, n in least.items()) for it in fitting if it >= set(need)}
    return min(least.values())


@pytest.mark.parametrize("seed", range(15))
def test_no_magazines_need_fewer_tools_loaded(seed):
    rng = random.Random(seed)
    operations = {name: {"tools": rng.sample("uvwxyz", rng.randint(1, 3))} for name in "abcdef"}
    sequence = rng.choices("abcdef", k=9)
    loads = sum(len(refit.tools.on) for refit in on_one_unit(operations, sequence, {"slots": 4}))
    assert loads == fewest_loads([operations[name]["tools"] for name in sequence], 4, "uvwxyz")


def random_plan(rng):
    """One unit with wide tools, own tools and set-up times, which holds things at random and is not always listed."""

    def fitting(draw):
        return next(keys for keys in iter(draw, None) if slots_taken(data, held(keys)[1]) <= 5)

    def held(keys):
        return held_by(keys, operations, keys.get("work", ()))

    def holdings():
        return {"ready": rng.sample("abcde", rng.randint(0, 1)), "tools": rng.sample("wxyz", rng.randint(0, 1))}

    tools = {"a": ["w", "x"], "b": ["x", "y"], "c": ["z"]}
    operations = {name: {"name": name, "time": 1, "set_up_time": rng.choice([0, 7, 30])} for name in "abcde"}
    operations |= {name: operations[name] | {"tools": its} for name, its in tools.items()}
    widths = [{"name": name, "slots": rng.randint(1, 2), "set_up_time": rng.randint(0, 3)} for name in "wxyz"]
    data = {"changeover": 0, "operations": [*operations.values()], "tools": widths}
    data["units"] = [{"name": "M", "slots": 5} | fitting(holdings), {"name": "N", "slots": 1}]
    steps = [
        fitting(lambda: holdings() | {"work": dict.fromkeys(rng.sample("abcde", rng.randint(0, 2)), 1)})
        for _ in range(9)
    ]
    variants = [{"M": keys} if rng.random() < 0.8 else {"N": {"work": {"d": 1}}} for keys in steps]
    return data, variants, held


@pytest.mark.parametrize("seed", range(25))
def test_following_the_changes_gives_what_the_plan_holds_in_its_time_with_nothing_off_that_had_room(seed):
    data, variants, held = random_plan(random.Random(seed))
    plant, plan = written_plan(data, variants)
    ready, tools = held(data["units"][0])
    for refit, variant, planned in zip(refits(plan, plant)["M"], variants, plan.variants, strict=True):
        off = {*refit.tools.off} | held({"ready": refit.operations.off})[1]
        on = {*refit.tools.on} | held({"ready": refit.operations.on.keys() & {"d", "e"}})[1]
        assert off <= tools
        assert not on & tools
        assert not ready & refit.operations.on.keys()
        tools = tools - off | on
        ready = {name for name in ready if not off & held({"ready": [name]})[1]} | refit.operations.on.keys()
        needed = held(variant.get("M", {}))
        assert needed[0] <= ready
        assert on <= needed[1] <= held({"ready": ready})[1] | needed[1] <= tools
        assert slots_taken(data, tools) <= 5 < min((slots_taken(data, tools | {tool}) for tool in off), default=6)
        times = [addition.time for addition in (*refit.operations.on.values(), *refit.tools.on.values())]
        assert sum(times) + refit.spare == sum(unit.set_up_time for unit in planned.units if unit.name == "M")
        assert refit.spare >= 0


def test_operations_with_one_label_are_set_up_apart_only_if_that_takes_time():
    alike = {"label": "turn", "tools": ["turn"]}
    operations = {"a": alike, "b": alike, "c": alike | {"set_up_time": 5}}
    found = on_one_unit(operations, "abc", {"slots": 1}, tool_set_up_time=2)
    assert [{name: it.time for name, it in refit.operations.on.items()} for refit in found] == [
        {"turn": 2},
        {},
        {"turn": 5},
    ]
    assert not any(refit.tools.on for refit in found)
