"""Generated set-up times, what-if changes to them, and experiments on such plants."""

from pathlib import Path

import pytest
from set_ups import checked_total, plant_with
from support import ROOT, generated

import kwg
from kwg.experiment.generators import SectionRecipe
from kwg.experiment.what_if import WhatIf
from kwg.plugins.references import load_function

SHOP = {"processes": 10, "units": 4, "slots": 6, "tools": 20, "able": 0.7}


def test_the_keys_give_their_shares_of_the_work_and_change_nothing_else():
    free, timed = generated(**SHOP), generated(**SHOP, set_up_share=0.2, tool_set_up_share=0.1, running=True)
    work = sum(p.forecast * count * time for p in free.processes for count, time in free.steps[p.name].values())
    tools = {tool for operation in timed.operations for tool in operation.tools}
    assert sum(operation.set_up_time for operation in timed.operations) == pytest.approx(0.2 * work, rel=0.01)
    assert timed.tool_set_up_time * len(tools) == pytest.approx(0.1 * work, rel=0.01)
    assert all(unit.ready for unit in timed.units)
    assert (timed.processes, [o.tools for o in timed.operations]) == (
        free.processes,
        [o.tools for o in free.operations],
    )
    assert SectionRecipe(set_up_share=0.1).generate("section").has_set_up_times
    with pytest.raises(kwg.InputError, match="tool_set_up_share: it has no meaning without tools"):
        generated(tool_set_up_share=0.1)


@pytest.mark.parametrize("key", ["set_up_share", "tool_set_up_share"])
def test_a_share_that_would_round_to_no_set_ups_is_refused(key):
    with pytest.raises(kwg.InputError, match=f"{key}: it gives set-ups of .* generated times are whole"):
        generated(**SHOP, **{key: 1e-9})


def test_a_factor_changes_every_set_up_time():
    operations = {"a": {"set_up_time": 5, "tools": ["x", "y"]}}
    plant = plant_with([(1, {"a": 1})], operations, [2], tool_set_up_time=3, tools=[{"name": "x", "set_up_time": 8}])
    totals = [kwg.lower_bound(WhatIf(set_up_factor=factor).applied_to(plant)) for factor in (1, 0.5, 0)]
    assert totals == [17, 9, 1]


def test_a_further_unit_goes_where_set_ups_make_the_bottleneck_and_has_nothing_on():
    operations = {"a": {"units": ["M1"], "set_up_time": 50}, "b": {"units": ["M2"]}}
    plant = plant_with([(10, {"a": 1, "b": 2})], operations, [{"slots": 1, "ready": ["a"]}, 1])
    added = WhatIf(add_units=1).applied_to(plant).units[-1]
    assert (added.name, added.ready) == ("new 1 like M1", None)


def test_an_experiment_runs_and_checks_such_plants(here):
    Path("mine.toml").write_text("""
        instances = [{ generate = "plant", processes = 5, operations = 6, units = 3, set_up_share = 0.3 }]
        budget = { generations = 0 }
        parameters = { effort = 50 }
        methods = [{ name = "as it is" }, { name = "free", set_up_factor = 0 }]
    """)
    values = {row["method"]: row["value"] for row in kwg.run("mine.toml", jobs=1)}
    assert values["free"] < values["as it is"]


@pytest.mark.parametrize(("name", "share"), [("as_free", 0.3), ("as_changeover", 0.3), ("as_changeover", None)])
def test_the_studys_plans_are_charged_their_set_ups(name, share):
    plant = generated(processes=5, operations=6, units=3, set_up_share=share)
    plan = load_function(f"{ROOT}/experiments/set-ups/ignoring.py:{name}")(plant, time_limit=0.1, seed=1)
    assert checked_total(plant, plan) == plan.total_time
