"""Set-up times in the routings, among the tools and in the settings."""

import datetime

import pytest
from tables import NAMED, notes, read, refusal, work

import kwg

pytestmark = pytest.mark.filterwarnings("error::kwg.KwgWarning")

ALONE = {"changeover": None}
BY_STEP = "Part,Qty,Operation,Setup,Run time\nPin,100,Turn,20,2\nCap,40,Turn,30,5"


def set_ups(table, **options):
    return {operation.name: operation.set_up_time for operation in read(table, **ALONE | options).operations}


def one_step(titles, cells):
    return f"Part;Qty;Operation;{titles}\nPin;100;Turn;{cells}"


def test_a_set_up_belongs_to_one_parts_step_and_takes_a_slot_of_its_own():
    table = BY_STEP + "\nLid,5,Turn,,1\nNut,5,Turn,0,1\nNut,5,Mill,9,1\nRod,5,Turn,20,2\nRod,5,Saw,-,1"
    assert set_ups(table) == {
        "Turn (Pin)": 20,
        "Turn (Cap)": 30,
        "Turn": None,
        "Mill": 9,
        "Turn (Rod)": 20,
        "Saw": None,
    }
    plant = read(table, **ALONE)
    assert (plant.changeover, work(plant)["Cap"]) == (0, (40, {"Turn (Cap)": 5}))
    assert plant.equipment.is_plain(plant.equipment.operations)
    assert "no changeover is stated, so it is 0" in notes(table, **ALONE)
    assert "an operation of its own: 'Turn (Pin)'" in notes(table, **ALONE)


@pytest.mark.parametrize(
    ("table", "changeover"), [(BY_STEP, 10), (BY_STEP, 0), ({"A": BY_STEP, "Settings": "Changeover,10"}, None)]
)
def test_beside_a_changeover_set_ups_are_read_only_when_asked_for(table, changeover):
    with pytest.warns(kwg.KwgWarning, match='not planned.*--column set_up="Setup"'):
        assert read(table, changeover=changeover) == read(table, changeover=changeover, ignore="Setup")
    both = read(table, changeover=changeover, columns={"set_up": "Setup"})
    assert ([o.set_up_time for o in both.operations], both.changeover) == ([20, 30], 0 if changeover == 0 else 10)


@pytest.mark.parametrize("cell", ["", "0"])
def test_a_column_without_times_needs_no_warning(cell):
    assert not read(one_step("Setup;Time", f"{cell};2")).has_set_up_times


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("Set-up [h];Time [min]", "0,5;2"),
        ("SetupHours;Time [min]", "0.5;2"),
        ("Rüstzeit;Time [min]", "0:30:00;2"),
        ("Tpz [h:mm];Time [min]", "0:30;2"),
        ("Changeover time;Time [min]", "1800 s;2"),
        ("Setup [min/lot];Time [min];Base quantity", "30;200;100"),
        ("Std setup time;Time [min/lot];Lot size", "30;100;50"),
        ("Setup;Unit;Time;Unit", "0,5;H;2;MIN"),
        ("Setup time;Run time;Setup time unit;Run time unit", "0,5;2;HOURS;MINUTES"),
        ("Setup;Time;Time unit", "1800;120;s"),
        ("Setup [min];Time;Time unit", "30;120;s"),
        ("Setup;Time [min]", "30,000;2,0"),
    ],
)
def test_measures_and_notations(titles, cells):
    plant = read(one_step(titles, cells), time_unit="min", **ALONE)
    assert (plant.operations[0].set_up_time, work(plant)) == (30, {"Pin": (100, {"Turn": 2})})


def test_what_a_workbook_says_of_the_unit():
    def table(title, cell):
        return {"A": [["Part", "Qty", "Op", title, "Time [min]"], ["Pin", 1, "Turn", cell, 2]]}

    assert (
        set_ups(table("Setup", (1.5, '0.0 "h"')))
        == set_ups(table("Setup [h]", (datetime.time(1, 30), "h:mm")))
        == {"Turn": 90}
    )
    assert set_ups(table("Setup", 1.5) | {"Settings": "Time unit,h"}, time_unit="min") == {"Turn": 90}
    assert set_ups(one_step("Setup [h:mm];Time [min]", "1:30;1:30"), durations="m:ss") == {"Turn": 90}


def test_a_unit_that_is_assumed_is_told():
    assert "state no unit are taken to be in min" in notes(one_step("Setup;Time [min]", "30;2"), **ALONE)
    for title, wanted, unit in [("Time [s]", None, "s"), ("Time [min]", "h", "h"), ("Parts per hour", None, "min")]:
        with pytest.warns(kwg.KwgWarning, match=f"taken to be in {unit}; if they are not"):
            assert set_ups(one_step(f"Setup;{title}", "30;6"), time_unit=wanted) == {"Turn": 30}


@pytest.mark.parametrize(
    ("titles", "cells", "options", "words"),
    [
        ("Setup;Time", "-5;2", {}, "'Setup'): -5 is negative; use 0 or more"),
        ("Setup;Time", "5;2\nCap;1;Turn;soon;2", {}, "'soon' is not a number"),
        ("Set-up time;Time", "#REF!;2", {}, "holds the error #REF!"),
        ("Setup [h];Time", "1;2", {}, "the unit of the run times is unclear; give it, as in --time-unit"),
        ("Setup;Time [min]", "1:30;2", {}, "--durations h:mm"),
        ("Setup;Unit;Time [min]", "1;h;2\nCap;1;Turn;1;weeks;2", {}, "'weeks' is no unit of time"),
        ("Setup;Time", "5;2\nCap;1;;7;\n;;Mill;;3", {}, "this row has no step to set up"),
        ("Machine setup;Labor setup;Time", "1;2;3", {}, 'choose, as with --column set_up="Machine setup"'),
        ("Setup;Time", "1;2", {"columns": {"set_up": "Stup"}}, "no column titled 'Stup'"),
        ("Setup A;Time", "1;2", {}, '--column set_up="Setup A"'),
    ],
)
def test_refusals(titles, cells, options, words):
    assert words in refusal(one_step(titles, cells), **ALONE | options)


@pytest.mark.parametrize(("title", "cell"), [("Setup cost", 9), ("Setup", "A"), ("Setup", "")])
def test_other_columns_do_not_stand_for_the_changeover(title, cell):
    assert refusal(one_step(f"{title};Time [min]", f"{cell};2"), **ALONE).endswith("give --changeover T, in min")


def test_the_flag_names_a_column_of_any_title():
    assert set_ups("Part,Qty,Hours,Minutes\nPin,5,1,2", columns={"set_up": "Hours"}) == {"Pin": 60}
    assert set_ups("Part,Qty,Setup,Time\nPin,5,1,2") == {"Pin": 1}


def test_orders_share_a_set_up_and_visits_add_theirs_up():
    head = "Order,Part,Qty,Step,Op,Setup,Time\n"
    assert set_ups(head + "1,Pin,5,1,Turn,20,2\n2,Pin,7,1,Turn,20,2") == {"Turn": 20}
    with pytest.warns(kwg.KwgWarning, match="row 3.*differs between its orders"):
        assert set_ups(head + "1,Pin,5,1,Turn,20,2\n2,Pin,7,1,Turn,25,2\n3,Pin,0,1,Turn,99,2") == {"Turn": 25}
    visits = head + "1,Pin,5,1,Turn,20,2\n1,Pin,5,2,Mill,,2\n1,Pin,5,3,Turn,15,2\n1,Pin,5,4,Turn,,2"
    assert set_ups(visits) == {"Turn": 35, "Mill": None}


def test_alternatives_get_the_longest_set_up():
    table = "Part,Qty,Op,Machine,Setup,Time\nPin,9,Turn,L1,20,2\nPin,9,Turn,L2,25,4"
    with pytest.warns(kwg.KwgWarning, match="differs between its alternatives"):
        assert set_ups(table, columns={"unit": "Machine"}, **NAMED) == {"Turn": 25}


@pytest.mark.parametrize(
    ("table", "layout", "title"),
    [
        (
            "Part,Qty,Op 1,Setup 1,Time 1,Op 2,Setup 2,Time 2,Op 3,Time 3\nPin,5,Turn,20,2,Mill,30,3,Saw,1",
            None,
            "Setup 1",
        ),
        ("Part,Qty,Turn,,Mill,,Saw\n,,Setup,Run,Setup,Run,\nPin,5,20,2,30,3,1", "matrix", "Turn Setup"),
    ],
)
def test_steps_side_by_side(table, layout, title):
    asked = set_ups(table, layout=layout, changeover=5, columns={"set_up": title})
    assert set_ups(table, layout=layout) == asked == {"Turn": 20, "Mill": 30, "Saw": None}


def test_one_set_up_for_a_whole_row_is_doubtful():
    with pytest.warns(kwg.KwgWarning, match="each step of a row"):
        assert set_ups("Part,Qty,Setup,Turn,Mill\nPin,5,20,2,3", layout="matrix") == {"Turn": 20, "Mill": 20}


ROUTINGS = "Part,Qty,Operation,Time [min]\nPin,10,Turn,2\nCap,10,Mill,3"
TOOLS = "Operation,Tool,Setup\nTurn,T1,5\nTurn,T2,\nMill,T1,5\nMill,T3,0"


def tool_times(sheets, **options):
    return read({"Routings": ROUTINGS} | sheets, **ALONE | options).set_up_rules.tool_times


def test_tools_have_their_own_time_or_that_of_the_settings():
    assert tool_times({"Tools": TOOLS}) == {"T1": 5, "T2": 0, "T3": 0}
    assert tool_times({"Tools": TOOLS, "Settings": "tool_set_up_time,2"}) == {"T1": 5, "T2": 2, "T3": 0}
    plain = {"Tools": "Operation,Tool\nTurn,T1"}
    assert tool_times(plain | {"Settings": "Tool set-up time,0.1,h\nShifts,2"}) == {"T1": 6}
    assert tool_times(plain | {"Tool list": "Tool,Setup [s]\nT1,90\nT9,5"}) == {"T1": 1.5}
    assert tool_times({"Tools": "Operation,Tool,Load\nTurn,T1,4"}, columns={"set_up": "Load"}) == {"T1": 4}


def test_the_time_of_a_tool_that_no_operation_has_is_told():
    sheets = {"Routings": ROUTINGS, "Tools": "Operation,Tool\nTurn,T1\nMill,T2", "Tool list": "Tool,Setup\nT1,5\nT22,4"}
    assert "set-up times of tools that no operation has: 'T22'" in notes(sheets, **ALONE)


def test_beside_a_changeover_the_times_of_tools_are_read_only_when_asked_for():
    with pytest.warns(kwg.KwgWarning, match='--column set_up="Setup"'):
        assert tool_times({"Tools": TOOLS}, changeover=9)["T1"] == 0
    assert tool_times({"Tools": TOOLS}, changeover=9, columns={"set_up": "Setup"})["T1"] == 5
    assert tool_times({"Tools": TOOLS, "Settings": "Changeover,9\nTool set-up time,0"})["T1"] == 5


def test_the_slot_that_operations_share_is_no_tool_to_put_on():
    routings = "Part,Qty,Operation,Machine,Time\nPin,1,Turn,L1,2\nCap,1,Turn,L2,3\nCap,1,Mill,L2,3"
    sheets = {"Routings": routings, "Tools": "Operation,Tool\nMill,T1", "Settings": "Tool set-up time,2"}
    assert tool_times(sheets, columns={"unit": "Machine"}, **NAMED) == {"Turn": 0, "T1": 2}


def test_a_time_for_tools_where_none_is_listed():
    with pytest.warns(kwg.KwgWarning, match="no tools are listed"):
        assert "--changeover" in refusal({"Routings": ROUTINGS, "Settings": "Tool set-up time,2"}, **ALONE)


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        ({"Tools": TOOLS + "\nMill,T2,4\nMill,T3,7"}, "'T3' has the set-up times 0 and 7"),
        ({"Tools": TOOLS + "\nMill,T4;T5,7"}, "give each tool a row"),
        ({"Tools": TOOLS + "\nMill,,7"}, "this row has no tool"),
        ({"Tools": TOOLS + "\nMill,T4,-1"}, "-1 is negative"),
        ({"Tools": TOOLS, "Settings": "Tool set-up time,-1"}, "-1 is negative"),
    ],
)
def test_refusals_of_the_times_of_tools(sheets, words):
    assert words in refusal({"Routings": ROUTINGS} | sheets, **ALONE)
