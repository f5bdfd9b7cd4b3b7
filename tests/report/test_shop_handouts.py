import io

import pandas
import pytest
from shops import SHOP, shop_of, with_keys
from support import EXAMPLE, plant_data, run

import kwg
from kwg.report.page import report_page
from kwg.report.workbook import plan_workbook


def sheets_of(plan, plant):
    return pandas.read_excel(io.BytesIO(plan_workbook(plan, plant)), engine="openpyxl", sheet_name=None)


@pytest.fixture(scope="module")
def solved():
    plant = kwg.read_plant(SHOP)
    return plant, kwg.solve(plant, generations=2)


def test_following_the_tool_changes_gives_each_unit_the_tools_that_it_needs(solved):
    plant, plan = solved
    changes, held, tools = sheets_of(plan, plant)["Tools"], set(), {o.name: o.tools or () for o in plant.operations}
    for number, variant in enumerate(plan.variants, 1):
        rows = changes[changes.Variant == number]
        unload, load = ({*map(tuple, rows[rows.Change == c][["Unit", "Tool"]].values)} for c in ("unload", "load"))
        assert not held & load
        assert unload <= held
        held = held - unload | load
        assert load <= {(unit.name, tool) for unit in variant.units for o in unit.set_up for tool in tools[o]} <= held
    assert set(changes.Change) == {"unload", "load"}


def test_the_times_of_work_have_their_factors(solved):
    plant, plan = solved
    loads = sheets_of(plan, plant)["Work"].groupby(["Variant", "Unit"])["Time (min)"].sum().to_dict()
    assert loads == {(v, unit.name): unit.load for v, variant in enumerate(plan.variants, 1) for unit in variant.units}
    assert any(unit == "Old lathe" for _, unit in loads)


def test_the_bottleneck_is_the_busiest_group_and_not_the_first_or_the_one_with_most_work():
    operations = {"turn": {"units": {"M1": 1, "M2": 1, "M3": 2}}, "mill": {"units": ["M4", "M5"], "tools": ["x", "y"]}}
    plant = shop_of([(100, {"turn": 1}), (100, {"mill": 1})], operations, [1, 1, 1, 4, 4])
    shares = {"M1": {"turn": 2}, "M2": {"turn": 2}, "M3": {"turn": 1}, "M4": {"mill": 1}, "M5": {"mill": 1}}
    plan = kwg.evaluate(plant, [[{"plans": {"P1": 100, "P2": 100}, "shares": shares}]])
    assert sheets_of(plan, plant)["Groups"].fillna("").values.tolist() == [
        *([1, unit, 1, 2, 8, "yes", 2] for unit in ("M4", "M5")),
        *([2, unit, 0.8, 0, 3, "", 1] for unit in ("M1", "M2", "M3")),
    ]
    assert sheets_of(plan, plant)["Summary"].set_index("Figure").Value["Bottleneck"] == "M4, M5"
    assert "The bottleneck is <b>M4, M5</b>, at work for 100.0%" in report_page(plan, plant)


def test_a_tool_counts_once_however_many_units_hold_it_and_slots_it_takes():
    data = plant_data([(100, {"a": 1, "b": 1, "c": 1})], {"a": 9, "b": 1, "c": 1}, [6, 6])
    data = with_keys(data, a={"tools": ["wide", "x"]}, b={"tools": ["x", "y"]})
    plant = kwg.Plant(**data, tools=[{"name": "wide", "slots": 3}])
    plan = kwg.evaluate(plant, [[{"plans": {"P1": 100}}]])
    assert all("a" in unit.set_up for unit in plan.variants[0].units)
    group = sheets_of(plan, plant)["Groups"].iloc[0]
    assert group[["Group's tools", "Group's slots needed", "Group's slots"]].tolist() == [3, 6, 12]
    assert '<td class="n">3</td><td class="n">6</td><td class="n">12</td>' in report_page(plan, plant)


def test_jobs_are_in_routing_order_and_the_first_bears_a_shared_set_up():
    operations = {"a": {"tools": ["x"], "set_up_time": 30}, "b": {"tools": ["x", "y"]}, "c": {"tools": ["y"]}}
    data = plant_data([(5, {"c": 1, "b": 2, "a": 1}), (7, {"a": 1, "c": 1})], {"a": 1, "b": 2, "c": 3}, [2])
    plant = kwg.Plant(**with_keys(data, **operations), tool_set_up_time=4)
    work = sheets_of(kwg.evaluate(plant, [[{"plans": {"P2": 7, "P1": 5}}]]), plant)["Work"].fillna("")
    assert work[["Process", "Step", "Operation", "Executions", "New set-up", "Set-up", "Time"]].values.tolist() == [
        ["P1", 1, "c", 5, "yes", 4, 15],
        ["P2", 1, "a", 7, "yes", 34, 7],
        ["P1", 2, "b", 10, "yes", 0, 20],
        ["P2", 2, "c", 7, "", 0, 21],
        ["P1", 3, "a", 5, "", 0, 5],
    ]


def test_a_plain_plant_has_neither_groups_nor_tools():
    plan = kwg.solve(plant := kwg.read_plant(EXAMPLE), generations=0)
    assert not {"Tools", "Groups"} & sheets_of(plan, plant).keys()
    assert "tools" not in report_page(plan, plant).lower()


def test_each_units_sheet_on_the_page_lists_its_tools_as_text(browser):
    odd = "<script>alert(1)</script>"
    plant = shop_of([(1, {"a": 1}), (1, {"b": 1})], {"a": {"tools": [odd, "x"]}, "b": {"tools": ["x", "=1+1"]}}, [2])
    page = browser.new_page()
    page.set_content(report_page(kwg.evaluate(plant, [[{"plans": {name: 1}}] for name in ("P1", "P2")]), plant))
    assert [page.locator(f"#variant-{v} tr.tools td").all_text_contents() for v in (1, 2)] == [
        ["Load tools", f"{odd} · x"],
        ["Unload tools", odd, "Load tools", "=1+1"],
    ]
    assert not page.locator("script").count()


def test_the_example_shop_is_written_planned_and_checked(here):
    assert 'kwg solve "shop.json"' in run("example", "--shop", "shop.json").stdout
    assert "use one of .toml, .json, .xlsx" in run("example", "--shop", "shop.csv", status=2).stderr
    assert "Bottleneck" in run("solve", "shop.json", "--generations", 0).stdout
    assert "valid" in run("check", "out").stdout


@pytest.mark.parametrize(
    ("milled", "sentence"), [(10, "The bottleneck is <b>M1, M2</b>"), (199, "All groups are equally busy")]
)
def test_groups_that_are_level_are_one_bottleneck(milled, sentence):
    operations = {"turn": {"units": ["M1", "M2"]}, "bore": {"units": ["M1"]}, "mill": {"units": ["M3"]}}
    plant = shop_of([(1, {"turn": 301, "bore": 100, "mill": milled})], operations, [2, 1, 1])
    assert sentence in report_page(kwg.evaluate(plant, [[{"plans": {"P1": 1}}]]), plant)


def test_operations_that_share_a_label_are_one_set_up_under_that_name():
    alike = {"label": "turn", "tools": ["turn"]}
    operations = {"turn@1": alike | {"units": ["M1"]}, "turn@2": alike | {"units": {"M1": 2, "M2": 9}}}
    plant = shop_of([(1, {"turn@1": 1}), (1, {"turn@2": 1})], operations, [1, 1])
    plan = kwg.evaluate(plant, [[{"plans": {"P1": 1}}], [{"plans": {"P2": 1}}]])
    sheets = sheets_of(plan, plant)
    assert sheets["Set-ups"].values.tolist() == [[1, "M1", "turn", "set up"]]
    assert sheets["Work"][["Operation", "Time"]].values.tolist() == [["turn", 1], ["turn", 2]]
    assert "Tools" not in sheets
    assert "turn@" not in report_page(plan, plant)
