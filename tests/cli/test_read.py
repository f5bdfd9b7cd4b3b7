"""`kwg read`, files of flags, and the workbook to fill in."""

import html
import json
import tomllib
from pathlib import Path

import openpyxl
import pytest
from shops import SHOP
from support import EXAMPLE, run, run_after
from tables import RIGHT, read, saved, work

import kwg
from kwg.experiment.design import read_design
from kwg.report.template import template_workbook

pytestmark = pytest.mark.usefixtures("here")

EXPORT = (
    "Item,Step,Job type,Asset,Run [s],Queue\nPin,10,Turn,L1,120,9\nPin,10,Turn,L2,240,9\nCap,10,Mill,M,300,9\n"
    "Lid,10,Mill,M,1,9"
)
ORDERS = "Item,Qty,State\nPin,100,Open\nCap,40,Open\nCap,7,Quote"
COLUMNS = ["--column", "operation=Job type", "--column", "unit=Asset"]


def test_it_shows_the_orders_and_the_calendar():
    table = saved("Order,Part,Qty,Due,Operation,Cycle time [min]\n11,Pin,5,01/09/27,Turn,2\n12,Pin,6,,Turn,2")
    flags = "--begin 4.1.2027 --hours 7,5 --days Mon-Sat --holidays 5.1.2027 --holidays 6.1.2027 --dates mdy"
    text = " ".join(run("read", table, *flags.split()).stdout.split())
    assert "order 'Order' due 'Due'" in text and "ignored" not in text
    assert "from Mon 2027-01-04, with 450 min of work" in text and "1 process, 2 orders" in text
    assert "order 11 5 pieces, due Sat 2027-01-09, after 1,800 min order 12 6 pieces, no due date" in text


def test_it_shows_how_files_are_read_without_the_flags_for_planning():
    arguments = saved(EXPORT), "--demand", saved(ORDERS, "orders"), "--where", "State=Open"
    lines = [" ".join(line.split()) for line in run("read", *arguments, *COLUMNS, "--first", 1).stdout.splitlines()]
    for line in [
        "Routings: table.csv, 4 rows",
        "unit 'Asset'",
        "ignored 'Queue'",
        "Demand: orders.csv, 2 rows",
        "Note: not made, since nobody ordered them: 'Lid'",
        "Counts 2 processes, 2 operations, 3 units",
        "Pieces 140",
        "Work 24,000 s = 6.67 h, each step on its fastest unit",
        "Pin: 100 pieces",
        "Turn 120 s on 'L1', or 240 s on 'L2'",
        "table.csv: the table does not say how long a changeover takes; give --changeover T, in s",
    ]:
        assert line in lines
    assert "Cap: 40 pieces" not in lines
    assert sorted(path.name for path in Path().iterdir()) == ["orders.csv", "table.csv"]


WITH_SET_UPS = {
    "Routings": "Part,Qty,Operation,Setup,Time [min]\nPin,9,Turn,20,2\nCap,4,Turn,30,5\nCap,4,Mill,,1",
    "Units": "Name,Slots,Ready,Tools\nL,3,Pin,T2\nM,3,,",
    "Tools": "Operation,Tool,Setup\nTurn,T1,1.5\nMill,T2,",
    "Settings": "Tool set-up time,4",
}


def test_it_shows_the_set_ups():
    lines = [" ".join(line.split()) for line in run("read", saved(WITH_SET_UPS)).stdout.splitlines()]
    for line in [
        "Counts 2 processes, 3 operations, 2 units, 2 tools, 4 set-up times, 1 unit set up today",
        "Set-ups 55.5 min, if each is done once",
        "Today 'L' has 'Turn (Pin)' and 'T2'",
        "Changeover 0 min",
        "Turn (Cap) 5 min; tools 'T1'; set-up 31.5 min, of it 1.5 for the tools",
    ]:
        assert line in lines


def test_names_of_units_and_files_are_only_text():
    table = saved("Part,Qty,Op,Time,Machine\nPin,1,Turn,2,Cut and bend; Saw\nCap,1,Mill,2,Mill", "two--units")
    shown = run("read", table, "--column", "unit=Machine", "--slots", 1).stdout
    assert "2 on 'Cut and bend' or 'Saw'" in shown
    assert "2 operations, 3 units" in shown


def test_the_columns_are_shown_even_if_the_rows_have_faults():
    done = run("read", saved("Part,Qty,Op,Time,Note\nPin,1,Turn,soon,"), status=2)
    assert "'Note'" in done.stdout
    assert "'soon' is not a number" in done.stderr


def test_saved_flags_serve_next_week_from_any_folder_and_yield_to_those_given():
    flags = [
        *COLUMNS,
        "--demand",
        saved(ORDERS, "orders"),
        "--where",
        "State=Open",
        "--slots",
        1,
        "--changeover",
        "1,5",
    ]
    assert '--flags "kept/week.toml"' in run("read", saved(EXPORT), *flags, "--save", "kept/week.toml").stdout
    kept = tomllib.loads(Path("kept/week.toml").read_text())
    assert (kept["format"], kept["demand"], kept["changeover"]) == (1, "../orders.csv", 1.5)
    saved(ORDERS.replace("100", "90"), "orders")
    done = run("solve", "table.csv", "--flags", "kept/week.toml", "--slots", 2, "--generations", 0, "--jobs", 1)
    assert "demand: orders.csv; columns process='Item', forecast='Qty'" in done.stderr
    plant = json.loads(Path("out/plant.json").read_text())
    assert ([p["forecast"] for p in plant["processes"]], plant["units"][0]["slots"]) == ([90, 40], 2)
    assert kwg.read_plant("table.csv", flags="kept/week.toml", slots=2) == kwg.read_plant("out/plant.json")
    other = kwg.read_plant("table.csv", flags="kept/week.toml", columns={"time": "Queue"})
    assert work(other)["Cap"] == (40, {"Mill": {"M": 9}})


def test_saved_flags_keep_the_file_of_machines():
    table, machines = saved("Part,Qty,Work centre,Time\nPin,9,Lathes,2"), saved("Name,Count\nLathes,3", "machines")
    run("read", table, "--machines", machines, "--slots", 1, "--changeover", 5, "--save", "kept/week.toml")
    assert len(kwg.read_plant(table, flags="kept/week.toml").units) == 3


def test_saving_replaces_no_other_file():
    Path("plant.toml").write_bytes(EXAMPLE.read_bytes())
    assert "left as it is" in run("read", "plant.toml", "--save", "plant.toml", status=2).stderr
    assert Path("plant.toml").read_bytes() == EXAMPLE.read_bytes()


@pytest.mark.parametrize(("text", "words"), [("slot = 2", "did you mean 'slots'"), ("format = 2", "upgrade kwg")])
def test_a_faulty_file_of_flags(text, words):
    Path("week.toml").write_text(text)
    with pytest.raises(kwg.InputError, match=f"^week.toml: .*{words}"):
        kwg.read_plant(EXAMPLE, flags="week.toml")


def test_a_title_stays_text_in_a_suggested_command():
    with pytest.raises(kwg.InputError, match=r"--column time='\$\(reboot\)'"):
        read("Part,Qty,Op,$(reboot)\nPin,1,Turn,2")


def test_a_config_finds_the_demand_from_its_own_folder():
    Path("study").mkdir()
    saved("Part,A,B,Turn,Grind,Mill\nPin,1,1,2,3,\nCap,1,1,,,5", "study/times")
    saved("Part,Jan,Feb\nPin,100,1\nCap,40,1", "study/orders")
    keys = 'layout = "matrix", ignore = ["A", "B"], period = ["Jan", "Feb"], units = 2, slots = 2, changeover = 1'
    instances = f'instances = [{{file = "times.csv", demand = "orders.csv", {keys}}}]'
    Path("study/a.toml").write_text(instances + '\nmethods = [{name = "a", generations = 1}]')
    january, february = (named.instance for named in read_design(Path("study/a.toml")).instances)
    assert (work(january), work(february)["Pin"][0]) == (RIGHT, 1)


@pytest.mark.parametrize("source", [EXAMPLE, SHOP], ids=["plain", "shop"])
def test_the_workbook_to_fill_in_holds_the_example(source):
    plant = kwg.read_plant(source)
    Path("a.xlsx").write_bytes(template_workbook(plant))
    assert {"Demand", "Routings", "Units", "Tools"} < set(openpyxl.load_workbook("a.xlsx").sheetnames)
    again = kwg.read_plant("a.xlsx")
    assert (work(again), again.units, again.changeover) == (work(plant), plant.units, plant.changeover)
    assert {o.name: o.tools for o in again.operations} == {o.name: o.tools for o in plant.operations}


@pytest.mark.filterwarnings("error::kwg.KwgWarning")
@pytest.mark.parametrize("tool_time", [None, 4])
def test_the_workbook_to_fill_in_holds_set_ups_beside_its_changeover(tool_time):
    plant = kwg.read_plant(saved(WITH_SET_UPS), changeover=60).model_copy(update={"tool_set_up_time": tool_time})
    Path("a.xlsx").write_bytes(template_workbook(plant))
    assert kwg.read_plant("a.xlsx") == plant


@pytest.mark.filterwarnings("error::kwg.KwgWarning")
def test_the_example_with_set_ups_shows_them_as_a_planner_writes_them():
    for name in ("a.xlsx", "a.toml"):
        run("example", "--set-ups", name)
    book = openpyxl.load_workbook("a.xlsx")
    assert {("shaft", "turn", 45), ("flange", "turn", 30)} < {(r[0], r[2], r[6]) for r in book["Routings"].values}
    assert [row for row in book["Tools"].values if row[0] == "turn"] == [("turn", None, None)]
    plant, again = kwg.read_plant("a.toml"), kwg.read_plant("a.xlsx")
    assert (work(again), again.units, again.changeover) == (work(plant), plant.units, 0)
    assert again.set_up_rules.operation_times == plant.set_up_rules.operation_times
    assert again.set_up_rules.tool_times == plant.set_up_rules.tool_times
    assert "leave one out" in run("example", "--set-ups", "--section", status=2).stderr
    assert "use one of .toml, .json, .xlsx" in run("example", "--set-ups", "a.csv", status=2).stderr


AS_ON_WINDOWS = """
import os, sys, types, typer.core, kwg.cli
typer.core.os = types.SimpleNamespace(**vars(os) | {"name": "nt"})
kwg.cli.sys = types.SimpleNamespace(**vars(sys) | {"platform": "win32"})
os.environ["HOME"] = os.environ["USERPROFILE"] = os.getcwd()
"""


def test_on_windows_a_name_with_brackets_is_no_pattern():
    for name, pieces in (("orders[1]", 70), ("orders1", 5)):
        saved(f"Part,Qty,Op,Time\nPin,{pieces},Turn,2", name)
    for path in ("orders[1].csv", "~/orders[1].csv"):
        assert "Pin: 70 pieces" in run_after(AS_ON_WINDOWS, "read", path).stdout


def test_what_was_ignored_or_assumed_stands_in_the_hand_outs():
    def told(folder):
        book = openpyxl.load_workbook(f"{folder}/plan.xlsx")
        rows = list(book["Reading"].values) if "Reading" in book else []
        return html.unescape(Path(folder, "report.html").read_text("utf-8")), str(rows)

    quick = "--generations", 0, "--jobs", 1
    jobs = saved("Job,Part,Operation,Time,<b>Colour\n71,Pin,Turn,2,red")
    assert "warning: " in run("solve", jobs, "--units", 1, "--slots", 1, "--changeover", 5, *quick).stderr
    assert "<b>Colour" not in Path("out/report.html").read_text("utf-8")
    run("solve", "out/plant.json", "--changeover", 6, "--out", "again", *quick)
    for text in (*told("out"), *told("again")):
        assert "each order is taken as one piece" in text
        assert "ignored '<b>Colour'" in text
    Path("again/plant.json").write_text(Path("again/plant.json").read_text() + "\n")
    run("report", "again")
    assert not any("Colour" in text for text in told("again"))
