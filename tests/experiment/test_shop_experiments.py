import sys

import pytest
from shops import SHOP, SHOP_SECTION, shop_of
from support import GREEDY, ROOT, generated, run
from truths import total_by_the_rules

import kwg
from kwg.experiment.generators import SectionRecipe
from kwg.experiment.what_if import WhatIf


def test_work_centres_share_no_unit_and_leave_the_rest_of_the_plant_as_it_was():
    plant, plain = generated(units=7, slots=6, centres=3), generated(units=7, slots=6)
    assert {o.units for o in plant.operations} == {("M1", "M2", "M3"), ("M4", "M5"), ("M6", "M7")}
    assert (plant.processes, plant.changeover) == (plain.processes, plain.changeover)


@pytest.mark.parametrize("unrelated", [None, True])
def test_factors_go_by_unit_unless_they_are_unrelated(unrelated):
    operations = generated(slowest=2, able=0.5, unrelated=unrelated).operations
    pairs = {pair for operation in operations for pair in operation.units.items()}
    assert {factor for _, factor in pairs} <= {1, 1.25, 1.5, 1.75, 2}
    assert (len(pairs) > 8) == bool(unrelated)
    assert 0.4 < sum(len(operation.units) for operation in operations) / (8 * len(operations)) < 0.7


@pytest.mark.parametrize("seed", range(5))
def test_whatever_is_generated_is_feasible_and_shares_its_tools(seed):
    keys = {"slots": 4, "mixed_slots": True, "centres": 2, "able": 0.3, "slowest": 3, "tools": 20, "seed": seed}
    plant, section = generated(**keys, section_units=2), SectionRecipe(**keys).generate("section")
    assert all(process.routing for process in plant.processes)
    for instance in (plant, section):
        tools = [tool for operation in instance.operations for tool in operation.tools]
        assert len(set(tools)) <= min(20, len(tools) - 1)


@pytest.mark.parametrize(("keys", "message"), [({"centres": 9}, "as many units"), ({"tools_each": 2}, "without tools")])
def test_keys_that_cannot_be_met_are_refused(keys, message):
    with pytest.raises(kwg.InputError, match=message):
        generated(**keys)


@pytest.mark.parametrize("instance", [kwg.read_plant(SHOP), kwg.read_section(SHOP_SECTION)], ids=["plant", "section"])
def test_an_added_unit_can_do_what_its_model_can_as_fast(instance):
    changed, new = WhatIf(add_units=2, like="Old lathe").applied_to(instance), "new 2 like Old lathe"
    assert changed.units[-1].to_dict() == {"name": new, "slots": 3}
    assert {o.name: o.units[new] for o in changed.operations if new in o.units} == {
        "rough turn": 1.5,
        "finish turn": 1.25,
    }
    with pytest.raises(kwg.InputError, match="like: there is no unit 'Old Lathe'; did you mean 'Old lathe'"):
        WhatIf(add_units=1, like="Old Lathe").applied_to(instance)


def test_by_default_it_joins_the_group_that_holds_the_plan_up():
    operations = {"turn": {"units": ["M1", "M2"]}, "mill": {"units": ["M3", "M4", "M5"]}}
    plant = shop_of([(60, {"turn": 1}), (72, {"mill": 1})], operations, [1] * 5, changeover=0)
    changed = WhatIf(add_units=1).applied_to(plant)
    assert changed.operations[0].units == ("M1", "M2", "new 1 like M2")
    assert (kwg.lower_bound(plant), kwg.lower_bound(changed)) == (30, 24)


def test_the_cp_sat_baseline_finds_a_small_shops_optimum(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "experiments")
    monkeypatch.delitem(sys.modules, "whole_model", raising=False)
    from whole_model import cp_sat

    fast, slow = {"M1": 1, "M2": 2.5}, {"M1": 2.5, "M2": 1}
    operations = {
        o: {"units": units, "tools": list(tools)}
        for o, units, tools in zip("abcd", [fast, slow] * 2, ["xy", "yz", "vw", "wx"], strict=True)
    }
    plant = shop_of(
        [(n, {o: 1}) for o, n in zip("abcd", [30, 10, 10, 30], strict=True)], operations, [2, 2], changeover=5
    )
    assert total_by_the_rules(plant.to_json(), cp_sat(plant, 5, 1).to_json()) == 2 * 5 + 40
    pair = shop_of([(1, {"a": 1}), (1, {"b": 1})], {"a": {"tools": ["x"]}, "b": {"tools": ["y"]}}, [2], changeover=5)
    wide = pair.model_copy(update={"tools": [{"name": "x", "slots": 2}]})
    assert [len(cp_sat(plant, 5, 1).variants) for plant in (pair, wide)] == [1, 2]


def test_a_run_says_which_unit_it_adds_and_refuses_an_unfit_plug_in_beforehand(here):
    start = f"instances = [{str(SHOP)!r}]\nbudget = {{ generations = 0 }}\n"
    (here / "more.toml").write_text(start + 'methods = [{ name = "a saw", add_units = 1, like = "Saw" }]')
    assert "a saw on shop adds 'new 1 like Saw'" in run("run", "more.toml", "--jobs", 1).stdout
    assert "new 1 like Saw" in (here / "results/more/report.html").read_text("utf-8")
    (here / "mine.py").write_text(GREEDY)
    (here / "mine.toml").write_text(start + 'balancers = ["mine.py:greedy"]')
    assert "add factors and tools" in run("run", "mine.toml", "--dry-run", status=2).stderr
