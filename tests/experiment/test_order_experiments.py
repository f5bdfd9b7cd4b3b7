"""Generated due dates, and experiments on such plants."""

from pathlib import Path

import pytest
from orders import plan_in_turn, rush_plant, with_orders
from support import ROOT, generated, plant_data, write_json

import kwg
from kwg.experiment.design import read_design
from kwg.experiment.execution import execute
from kwg.experiment.reporting import write_report
from kwg.experiment.store import Store
from kwg.experiment.what_if import WhatIf
from kwg.io.plan_folder import PlanFolder
from kwg.plugins.references import load_function

SHOP = {"processes": 10, "units": 4, "slots": 6, "tools": 20, "able": 0.7, "slowest": 2}


def orders_of(plant):
    return [order for process in plant.processes for order in process.orders or ()]


@pytest.mark.parametrize("recipe", [{}, SHOP, SHOP | {"set_up_share": 0.2, "running": True}])
def test_the_keys_cut_forecasts_into_orders_and_change_nothing_else(recipe):
    plant = generated(**recipe, dated=1, orders_each=4)
    assert all(sum(order.quantity for order in p.orders) == p.forecast for p in plant.processes)
    assert len(orders_of(plant)) == pytest.approx(4 * len(plant.processes), rel=0.2)
    undated = [process.model_copy(update={"orders": None}) for process in plant.processes]
    assert plant.model_copy(update={"processes": undated}) == generated(**recipe)
    some = orders_of(generated(**recipe, dated=0.5, orders_each=4))
    assert set(some) < set(orders_of(plant))
    assert len(some) == pytest.approx(len(orders_of(plant)) / 2, rel=0.3)


@pytest.mark.parametrize(("recipe", "factor"), [({}, 1), ({"set_up_share": 0.5}, 1.5), ({"slowest": 1.1}, 1)])
def test_the_horizon_counts_in_loads(recipe, factor):
    plant = generated(**recipe, operations=8, dated=1, orders_each=8, horizon=2)
    times = {operation.name: operation.time for operation in plant.operations}
    work = sum(p.forecast * step.count * times[name] for p in plant.processes for name, step in p.routing.items())
    dues = [order.due / (factor * work / len(plant.units)) for order in orders_of(plant)]
    assert (min(dues), max(dues)) == pytest.approx((0.5, 2), abs=0.03)


def test_a_horizon_without_dates_is_refused():
    with pytest.raises(kwg.InputError, match="horizon: it has no meaning without dated"):
        generated(horizon=0)


# In one variant both are complete at 990. In two, P2 is complete at 510 and P1 at 1020.
TWO = plant_data([(120, {"a": 1}), (60, {"b": 1})], {"a": 4, "b": 8}, [2], 30)
WAYS = {
    "together": [{"P1": 120, "P2": 60}],
    "slowly": [{"P2": 60}, {"P1": 60}, {"P1": 60}],
    "in turn": [{"P2": 60}, {"P1": 120}],
}
SOLVERS = """
from orders import plan_in_turn

def planned(plant, time_limit, seed, way):
    plan = plan_in_turn(plant, *WAYS[way])
    return plan, {"ignores_dates": way == "together"}

def silent(plant, time_limit, seed):
    return plan_in_turn(plant, *WAYS["together"]).model_copy(update={"lateness": None})
"""


def report_on(*dues, more=""):
    """Runs each way in this process, on a plant for each due date of P2."""
    Path("ways.py").write_text(f"WAYS = {WAYS}\n{SOLVERS}")
    files = [str(write_json(f"due-{due}.json", with_orders(TWO, P2=[(60, due)]) if due else TWO)) for due in dues]
    methods = ", ".join(f'{{name = "{way}", solver = {{function = "ways.py:planned", way = "{way}"}}}}' for way in WAYS)
    Path("a.toml").write_text(f"instances = {files}\nmethods = [{methods}]\n{more}")
    design, store = read_design(Path("a.toml")), Store(Path("out"))
    store.describe(design)
    for run in design.runs:
        store.save(run, execute(run))
    report = write_report(store)
    return report, [dict(zip(report.tables[0].titles, row, strict=True)) for row in report.tables[0].rows]


def test_the_less_late_ranks_first_and_then_the_shorter(here):
    report, ranking = report_on(510, 490, None, more="breakdown = {by = ['instance']}")
    assert [(row["Method"], row["Mean lateness"], row["Best on"]) for row in ranking] == [
        ("in turn", "10.0", "2/3"),
        ("slowly", "10.0", "0/3"),
        ("together", "490.0", "1/3"),
    ]
    rows = [row for row in kwg.read_results("out") if row["method"] == "together"]
    assert [row["lateness"] for row in rows] == [480, 500, None]
    assert [row["gap_to_best"] for row in rows] == pytest.approx([100 * 480 / 990, 100 * 480 / 1010, 0])
    assert report.caveats == ["The due dates are not planned for by 'together', though lateness ranks first."]
    summary = Path("out/summary.md").read_text("utf-8")
    assert "| together | in turn | 3 | +32.00 | -3.03 | +0.67 |" in summary
    assert summary.index("Mean lateness_gap by instance") < summary.index("Mean time_gap by instance")
    assert "| due-490 | 500.0 | 20.0 | 20.0 |" in summary
    assert all("lateness gap" in file.read_text("utf-8") for file in Path("out/figures").glob("[gpc]*.svg"))


def test_where_all_are_on_time_the_shortest_ranks_first_and_figures_show_the_time(here):
    _, ranking = report_on(990)
    assert [(row["Method"], row["Time gap"]) for row in ranking] == [
        ("together", "0.00"),
        ("in turn", "3.03"),
        ("slowly", "6.06"),
    ]
    assert all("time gap" in file.read_text("utf-8") for file in Path("out/figures").glob("*.svg"))


def test_a_solver_that_states_no_lateness_is_told_so(here):
    Path("silent.py").write_text(f"WAYS = {WAYS}\n{SOLVERS}")
    write_json("a.json", with_orders(TWO, P2=[(60, 510)]))
    Path("a.toml").write_text("instances = ['a.json']\nmethods = [{solver = 'silent.py:silent'}]")
    assert "the solver's plan has no lateness; state it" in execute(read_design(Path("a.toml")).runs[0]).error


def test_results_of_a_release_without_dates_have_an_empty_lateness():
    tables = [ROOT / "tests/release" / name / "results" for name in ("format-1", "format-1-kwg-1.1")]
    assert {row["lateness"] for table in tables for row in kwg.read_results(table)} == {None}


def test_a_changed_plant_keeps_its_orders_and_calendar():
    plant = rush_plant().model_copy(update={"calendar": {"begin": "2027-01-04", "day_length": 480}})
    changed = WhatIf(add_units=1, add_slots=1, changeover_factor=0.5, set_up_factor=2).applied_to(plant)
    assert (changed.processes, changed.calendar) == (plant.processes, plant.calendar)


@pytest.mark.parametrize("solver", ["baselines.py:first_fit", "baselines.py:restarts", "set-ups/ignoring.py:as_free"])
def test_the_studies_solvers_plan_a_dated_plant(solver):
    plant = generated(processes=4, operations=6, units=2, set_up_share=0.2, dated=1, horizon=0.2)
    plan = load_function(f"{ROOT}/experiments/{solver}")(plant, time_limit=0.05, seed=1)
    kwg.check(plant, plan)
    assert plan.lateness


def test_an_unfinished_plan_replaces_a_shorter_one_only_if_it_is_less_late(here):
    plant = kwg.Plant(**with_orders(TWO, P2=[(60, 510)]))
    short, on_time = (plan_in_turn(plant, *WAYS[way]) for way in ("together", "in turn"))
    folder = PlanFolder(here / "out", plant, here / "plant.json")
    folder.write(short)
    assert folder.gains_by(on_time)
    folder.write(on_time)
    assert not folder.gains_by(short)
