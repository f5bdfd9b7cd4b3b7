"""Whatever happens to a hand-out, the result is kept, and no earlier hand-out passes for its own."""

import shutil
from pathlib import Path

import pandas
import pytest
from support import EXAMPLE, ROOT, plant_data, run, run_after, write_json

import kwg

SOLVE = ["solve", EXAMPLE, "--generations", 0, "--effort", 10, "--no-rebalance"]


def locking(*names):
    """As on Windows, where a file that is open in a spreadsheet can be neither replaced, renamed nor removed."""
    return f"""
import os, sys
def lock(event, arguments):
    files = map(str, arguments[:2]) if event in ("os.rename", "os.remove") else ()
    if any(os.path.relpath(file) in map(os.path.normpath, {names}) for file in files):
        raise PermissionError(13, "The file is in use")
sys.addaudithook(lock)
"""


def names_in(folder):
    return {path.name for path in Path(folder).iterdir()}


def total_in(workbook):
    return pandas.read_excel(workbook, engine="openpyxl").set_index("Figure").Value["Total time"]


@pytest.fixture
def earlier(here):
    """The folder of another plant."""
    (here / "out").mkdir()
    for name in ("plan.json", "plant.json"):
        shutil.copy(ROOT / "tests/release/format-1" / name, "out")
    for name in ("plan.xlsx", "report.html", "plan.new-1 - Copy.xlsx"):
        (here / "out" / name).write_text("earlier")
    return names_in("out")


def test_a_locked_workbook_is_marked_and_the_new_one_has_another_name(earlier):
    done = run_after(locking("out/plan.xlsx"), *SOLVE)
    assert f"the new one is {Path('out/plan.new-1.xlsx')}" in done.stderr
    assert "plan.xlsx" not in done.stdout
    assert names_in("out") == earlier | {"plan.new-1.xlsx", "plan.xlsx.DO-NOT-USE.txt"}
    assert total_in("out/plan.new-1.xlsx") == kwg.read_plan("out/plan.json").total_time
    assert "Pump works" in Path("out/report.html").read_text("utf-8")
    assert f"do not use {Path('out/plan.xlsx')}" in run("check", "out").stderr

    run_after(locking("out/plan.xlsx", "out/plan.new-1.xlsx"), *SOLVE, "--changeover", 9000)
    assert {"plan.new-1.xlsx.DO-NOT-USE.txt", "plan.xlsx.DO-NOT-USE.txt"} < names_in("out")
    assert total_in("out/plan.new-2.xlsx") == kwg.read_plan("out/plan.json").total_time

    assert not run("report", "out").stderr
    assert names_in("out") == earlier
    assert total_in("out/plan.xlsx") == kwg.read_plan("out/plan.json").total_time


def test_a_hand_out_that_fails_costs_neither_the_plan_nor_the_other(earlier):
    broken = "import kwg.report.workbook as module\nmodule.plan_workbook = lambda *_: 1 / 0"
    told = run_after(broken, *SOLVE, status=1).stderr
    assert "plan.xlsx could not be made: ZeroDivisionError" in told
    assert 'kwg report "out"' in told
    kwg.check(kwg.read_plant(EXAMPLE), kwg.read_plan("out/plan.json"))
    assert names_in("out") == earlier - {"plan.xlsx"}
    assert "Pump works" in Path("out/report.html").read_text("utf-8")


def test_a_report_does_not_stay_beside_a_plan_that_came_while_it_was_made(earlier):
    meanwhile = (
        "import kwg.report.page as module\nmodule.report_page = lambda *_: str(open('out/plan.json', 'a').write(' '))"
    )
    assert "a search replaced it meanwhile" in run_after(meanwhile, "report", "out", status=1).stderr
    assert names_in("out") == earlier - {"plan.xlsx", "report.html"}


@pytest.mark.parametrize("locked", ["out/plan.json", "out/plant.json"])
def test_a_plan_that_cannot_replace_the_earlier_one_is_rescued(earlier, locked):
    told = run_after(locking(locked), *SOLVE, status=1).stderr
    (rescued,) = Path("out").glob("rescued-plan-*")
    assert rescued.name in told
    assert kwg.read_plant(rescued / "plant.json") == kwg.read_plant(EXAMPLE)
    for folder in (Path("out"), rescued):
        kwg.check(kwg.read_plant(folder / "plant.json"), kwg.read_plan(folder / "plan.json"))


def test_a_lone_surrogate_spoils_no_hand_out(here):
    write_json("a.json", plant_data([(9, {"a": 1})], {"a": 3}, [1]) | {"name": "a\ud800", "time_unit": "\udc80"})
    run("solve", "a.json")
    assert r"time (\udc80)" in Path("out/report.html").read_text("utf-8")
    assert total_in("out/plan.xlsx") == 37
    assert kwg.read_plant("out/plant.json") == kwg.read_plant("a.json")


def test_an_experiments_locked_table_is_treated_alike(here):
    shutil.copytree(ROOT / "tests/release/format-1/results", "out")
    run_after(locking("out/results.csv"), "report", "out")
    assert {"report.html", "results.csv.DO-NOT-USE.txt"} < names_in("out")
    assert len(pandas.read_csv("out/results.new-1.csv")) == 4
