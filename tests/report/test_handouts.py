import io

import openpyxl
import pandas
import pytest
from matplotlib.figure import Figure
from support import EXAMPLE

import kwg
from kwg.report.workbook import plan_workbook


@pytest.fixture(scope="module")
def solved():
    plant = kwg.read_plant(EXAMPLE)
    return plant, kwg.solve(plant, generations=3)


def test_the_workbook_has_the_plan_in_real_numbers(solved):
    plant, plan = solved
    sheets = pandas.read_excel(io.BytesIO(plan_workbook(plan, plant)), engine="openpyxl", sheet_name=None)
    work, records = sheets["Work"], pandas.DataFrame(plan.to_records())
    assert sheets["Summary"].set_index("Figure").Value["Total time"] == plan.total_time
    assert sheets["Section plans"].groupby("Process").Pieces.sum().to_dict() == {
        p.name: p.forecast for p in plant.processes
    }
    lines = work.rename(columns={"Executions": "quantity"}).rename(columns=str.lower)[records.columns]
    assert sorted(lines.values.tolist()) == sorted(records.values.tolist())
    loads = work.groupby(["Variant", "Unit"])["Time (min)"].sum()
    assert loads.groupby("Variant").max().tolist() == [variant.duration for variant in plan.variants]
    listed = sheets["Loads"].set_index(["Variant", "Unit"])
    assert listed["Load (min)"].equals(loads.reindex(listed.index, fill_value=0))
    assert set(listed["Load (min)"] + listed["Idle (min)"]) == {variant.duration for variant in plan.variants}


def test_a_plant_and_a_plan_in_the_wrong_order_are_bad_input(solved):
    plant, plan = solved
    with pytest.raises(kwg.InputError, match="check takes a Plant and then a Plan"):
        kwg.check(plan, plant)
    with pytest.raises(kwg.InputError, match="plot_timeline takes a Plan and then a Plant"):
        kwg.plot_timeline(plant, plan)


def test_following_the_changes_gives_each_variants_set_up(solved):
    plant, plan = solved
    changes, held = (
        pandas.read_excel(io.BytesIO(plan_workbook(plan, plant)), engine="openpyxl", sheet_name="Set-ups"),
        set(),
    )
    for number, variant in enumerate(plan.variants, 1):
        held ^= {(row.Unit, row.Operation) for row in changes.itertuples() if row.Variant == number}
        assert held >= {(unit.name, operation) for unit in variant.units for operation in unit.set_up}


def test_names_stay_text_in_the_workbook_and_the_notebook(odd):
    plant, plan = odd
    book = openpyxl.load_workbook(io.BytesIO(plan_workbook(plan, plant)))
    assert {cell.value for cell in book["Completion"]["A"][1:]} == {process.name for process in plant.processes}
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert all(sheet.freeze_panes == "A2" and sheet.auto_filter.ref for sheet in book)
    assert "&lt;script&gt;" in plan._repr_html_()
    assert "<script>" not in plan._repr_html_()


@pytest.mark.parametrize("colour_by", ["section", "process"])
def test_the_timelines_bars_add_up_to_the_loads(solved, colour_by):
    plant, plan = solved
    ax = Figure().add_subplot()
    assert kwg.plot_timeline(plan, plant, ax, colour_by=colour_by) is ax
    drawn = sum(path.get_extents().width for path in ax.collections[0].get_paths())
    assert drawn == pytest.approx(sum(unit.load for variant in plan.variants for unit in variant.units))


def test_the_other_plots_draw_the_plans_figures(solved):
    plant, plan = solved
    first, second = Figure().subplots(2)
    assert kwg.plot_convergence(plan, first).lines[0].get_ydata()[-1] == plan.total_time
    bars = kwg.plot_utilisation(plan, plant, second).patches
    shares = [sum(unit.load for unit in variant.units) / (4 * variant.duration) for variant in plan.variants]
    assert [bar.get_height() for bar in bars] == pytest.approx(shares)
