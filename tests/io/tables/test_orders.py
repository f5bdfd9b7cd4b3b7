"""Rows that repeat: orders, versions, and marks for 'as above'."""

import pytest
from tables import CAP, PIN, RIGHT, notes, read, refusal, work

import kwg

pytestmark = pytest.mark.filterwarnings("error")

TWO_ORDERS = {
    "equal": "Order,Part,Qty,Op,Time\nA,Pin,50,Turn,2\nA,Pin,50,Grind,3\nB,Pin,50,Turn,2\nB,Pin,50,Grind,3\n"
    "C,Cap,40,Mill,5",
    "sorted by step": "Part,Qty,Op,Time,Work order\nPin,70,Turn,2,1\nPin,30,Turn,2,2\nCap,40,Mill,5,2\n"
    "Pin,30,Grind,3,2\n"
    "Pin,70,Grind,3,1",
    "named once": "Zlecenie;Wyrób;Ilość;Operacja;Czas\nZ1;Pin;50;Turn;2\n;;;Grind;3\nZ2;;50;Turn;2\n;;;Grind;3\n"
    "Z3;Cap;40;Mill;5",
    "jobs within a sale": "Sales order,Job,Part,Qty,Op,Time\nS,1,Pin,50,Turn,2\nS,1,Pin,50,Grind,3\nS,2,Pin,50,Turn,2\n"
    "S,2,Pin,50,Grind,3\nS,3,Cap,40,Mill,5",
    "steps start again": "Part,Qty,Seq,Op,Time\nPin,50,10,Turn,2\nPin,50,20,Grind,3\nPin,50,10,Turn,2\n"
    "Pin,50,20,Grind,3\n"
    "Cap,20,10,Mill,5\nCap,20,10,Mill,5",
    "steps from 0": "Part,Qty,Seq,Op,Time\nPin,50,0,Turn,2\nPin,50,1,Grind,3\nPin,50,0,Turn,2\nPin,50,1,Grind,3\n"
    "Cap,20,0,Mill,5\nCap,20,00,Mill,5",
    "on rows of their own": "Part,Qty,Op no,Operation,Time\nPin,70,,,\n,,0010,Turn,2\n,,0020,Grind,3\nPin,30,,,\n"
    ",,0010,Turn,2\n,,0020,Grind,3\nCap,40,0010,Mill,5",
    "order of the steps": "Part,Qty,Order,Op,Time\nPin,100,1,Turn,2\nPin,100,2,Grind,3\nCap,40,1,Mill,5",
    "a work order for each step": "WO,Part,Qty,Op,Time\nW-a,Pin,100,Turn,2\nW-b,Pin,100,Grind,3\nW-c,Cap,40,Mill,5",
    "steps out of order": "Part,Qty,Step,Op,Time\nPin,100,20,Grind,3\nCap,40,10,Mill,5\nPin,100,10,Turn,2",
    "a second visit": "Part,Qty,Step,Op,Time\nPin,100,1,Turn,1\n,,2,Grind,1.5\n,,3,Turn,1\n,,4,Grind,1.5\n"
    "Cap,40,1,Mill,5",
}  # fmt: skip


@pytest.mark.parametrize("table", TWO_ORDERS.values(), ids=TWO_ORDERS)
def test_orders_add_up_and_their_steps_do_not(table):
    assert work(read(table)) == RIGHT


@pytest.mark.parametrize(
    ("numbers", "routing"),
    [
        (("30", "10", "20"), "bca"),
        (("100", "0", "020"), "bca"),
        (("OP100", "OP010", "OP20"), "bca"),
        (("30", "", "20"), "abc"),
        (("30", "10a", "20"), "abc"),
        (("1.9", "1.10", "1.11"), "abc"),
        (("B2", "A1", "C3"), "abc"),
    ],
)
def test_steps_follow_their_numbers_if_each_has_one(numbers, routing):
    rows = [f"Pin,5,{number},{operation},1" for number, operation in zip(numbers, "abc", strict=True)]
    assert "".join(read("\n".join(["Part,Qty,Op no,Operation,Time", *rows])).steps["Pin"]) == routing


def test_a_routing_for_each_order_counts_once_where_the_demand_stands_apart():
    table = TWO_ORDERS["equal"].replace("Qty", "Done")
    assert work(read(table, demand="Part,Qty\nPin,100\nCap,40")) == RIGHT


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (
            "Pin,50,Turn,2\nPin,50,Grind,3\nPin,50,Turn,2\nPin,50,Grind,3",
            "row 4, column C ('Op'): 'Pin' has its routing",
        ),
        ("Pin,50,Turn,2\nCap,40,Mill,5\nPin,50,Turn,2", "'Pin' has its routing more than once"),
        ("Pin,70,Turn,2\nPin,30,Turn,2", "'Pin' has two forecasts, 70 in row 2 and 30 in row 3"),
    ],
)
def test_orders_that_nothing_tells_apart_are_refused(rows, words):
    message = refusal(f"Part,Qty,Op,Time\n{rows}")
    assert words in message
    assert "add a column 'Order'" in message
    assert "sum" not in message
    assert "--column" not in message


@pytest.mark.parametrize(
    "rows",
    [
        "Pin,50,Turn,2,May\nPin,50,Turn,2,June\nPin,50,Grind,3,May\nPin,50,Grind,3,June\nCap,40,Mill,5,May",
        "Pin,70,Turn,2,May\nPin,70,Grind,3,\nPin,30,Turn,2,June\nPin,30,Grind,3,\nCap,40,Mill,5,May",
        "Pin,100,Turn,2,May\nPin,100,Grind,3,May\nCap,20,Mill,5,May\nCap,20,Mill,5,June",
    ],
)
def test_a_column_that_could_tell_them_apart_is_offered(rows):
    assert '--column order="Due"' in refusal(table := f"Part,Qty,Op,Time,Due\n{rows}")
    assert work(read(table, columns={"order": "Due"})) == RIGHT


def test_orders_with_different_routings_are_not_merged():
    table = "Order,Part,Qty,Op,Time\nA,Pin,70,Turn,2\nA,Pin,70,Grind,3\nB,Pin,30,Turn,9"
    assert 'from rows 2, 4; make them agree, or plan each order by itself with --column process="Order"' in refusal(
        table
    )
    assert work(read(table, columns={"process": "Order"})) == {"A": (70, PIN), "B": (30, {"Turn": 9})}
    assert "--column" not in refusal(table + "\nB,Cap,40,Mill,5")


VERSIONS = "Part,Qty,{},Op,Time,{}\nPin,100,1,Turn,9,{}\nPin,,2,Turn,2,{}\n,,,Grind,3,\nCap,40,1,Mill,5,{}"


@pytest.mark.parametrize(
    "cells",
    [
        ("Version", "Status", "Closed", "Certified", "Certified"),
        ("Wersja", "Stan", "archiwalna", "aktywna", "aktywna"),
        ("Rev", "Active", "no", "yes", "yes"),
        ("Note", "Status", "Obsolete", "Released", "Released"),
        ("Note", "Is Active", 0, 1, 1),
    ],
)
def test_the_one_version_in_force_is_planned(cells):
    assert work(read(VERSIONS.format(*cells))) == RIGHT
    assert "are left out: row 2" in notes(VERSIONS.format(*cells))


@pytest.mark.parametrize("title", ["Version", "Alternative", "Routing no", "Revision", "Variante", "Valid from"])
def test_other_versions_need_a_choice_that_loses_no_part(title):
    table = VERSIONS.format(title, "Status", "Active", "Active", "Active")
    assert (
        f"""'Pin' has the routings '1' and '2', from rows 2, 3; choose one, as with --where "{title}=2\""""
        in refusal(table)
    )
    assert work(read(table, where={title: 2})) == RIGHT


def test_versions_need_not_share_a_step_but_revisions_do():
    table = "Part,Qty,{},Op,Time\nPin,100,A,Turn,2\nPin,100,B,Grind,3\nCap,40,A,Mill,5"
    assert '--ignore "Version"' in refusal(table.format("Version"))
    assert work(read(table.format("Version"), ignore="Version")) == work(read(table.format("Rev"))) == RIGHT


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Status", "Released New New"),
        ("Status", "Done Done Open"),
        ("Rev", "A B B"),
        ("Variant", "rough medium medium"),
        ("PO", " 4711 "),
    ],
)
def test_a_column_that_differs_from_step_to_step_leaves_one_routing(title, cells):
    last = "Face" if title == "PO" else "Turn"
    table = "Part,Qty,Op,Time,{}\nPin,9,Turn,2,{}\nPin,9,Mill,3,{}\nPin,9,{last},4,{}"
    assert sum(work(read(table.format(title, *cells.split(" "), last=last)))["Pin"][1].values()) == 9


def test_two_operations_under_one_number_are_both_done_with_a_warning():
    with pytest.warns(kwg.KwgWarning, match="step 10 twice, in rows 2, 3, and both are planned"):
        assert work(read("Part,Qty,Op no,Op,Time\nPin,100,10,Turn,2\nPin,100,10,Grind,3")) == {"Pin": (100, PIN)}


def test_numbers_are_not_taken_for_operations_where_a_text_is_there():
    table = "Material,Menge,Vorgang,Kurztext Vorgang,Zeit\nPin,100,0010,Turn,2\nPin,100,0020,Grind,3"
    assert '--column operation="Kurztext Vorgang"' in refusal(table)
    assert work(read(table.replace("Kurztext Vorgang", "Operation text"))) == {"Pin": (100, PIN)}


@pytest.mark.parametrize("mark", ["-", "—", '""""', '"', "〃", '"-""-"', "''", "ditto", "jw.", "-//-", "dto."])
def test_a_mark_for_as_above(mark):
    for forecast in (mark, "100", ""):
        table = f"Part,Qty,Op,Time\nPin,100,Turn,2\n{mark},{forecast},Grind,3\nCap,40,Mill,5"
        assert work(read(table)) == RIGHT
    assert "read as the cell above: row 3" in notes(table)


def test_a_ditto_mark_in_any_column_but_a_dash_only_where_it_cannot_mean_nothing():
    table = "Part,Qty,Op,Time\nPin,40,Mill,5\nCap,{},{},{}"
    assert work(read(table.format(*"〃〃〃"))) == {"Pin": (40, CAP), "Cap": (40, CAP)}
    for cells in (("-", "Mill", 5), (40, "-", 5), (40, "Mill", "-")):
        assert "a dash may mean" in refusal(table.format(*cells))


def test_lone_quotation_marks_swallow_no_row():
    table = 'Part,Qty,Op,Time\n"Pin",100,Turn,2\n",100,Grind,3\n",100,Mill,5'
    assert "row 3: a quoted cell is broken" in refusal(table)


@pytest.mark.parametrize(
    "rows",
    [
        "7001,Lid,400,Die 1,2\n7002,Lid,400,Die 1,2\n7003,Tray,100,Die 2,3\n7004,Tray,100,Die 3,3",
        "1,Lid,400,Die 1,2\n2,Lid,400,Die 2,2\n3,Lid,400,Die 1,2",
        "A,Lid,400,Die 1,2\nB,Lid,300,Die 2,2",
    ],
)
@pytest.mark.parametrize("title", ["Order", "Work order"])
def test_orders_of_one_operation_each_are_not_taken_for_steps(title, rows):
    table = f"{title},Part,Qty,Op,Time\n{rows}"
    assert f'--column order="{title}", or --column process="{title}"' in refusal(table)
    pieces = [process.forecast for process in read(table, columns={"process": title}).processes]
    assert pieces == [int(row.split(",")[2]) for row in rows.splitlines()]


def test_orders_that_are_taken_for_steps_are_told_of():
    assert "'WO' is taken to number steps" in notes(TWO_ORDERS["a work order for each step"])


JOINED = {
    "by step": "Part,Qty,Op,Time,X\nPin,100,Turn,2,a\nPin,100,Turn,2,b\nPin,100,Grind,3,a\nCap,40,Mill,5,c",
    "by part": "Part,Qty,Op,Time,X\nPin,100,Turn,2,a\n,,Grind,3,a\n,,Turn,2,b\n,,Grind,3,b\nCap,40,Mill,5,c",
    "numbered": "Part,Qty,Step,Op,Time,X\nPin,100,1,Turn,2,a\nPin,100,2,Grind,3,a\nCap,40,1,Mill,5,c\n"
    "Cap,40,1,Mill,5,d",
    "in orders": "Order,Part,Qty,Op,Time,Used,X\nA,Pin,100,Turn,2,1,a\nA,Pin,100,Grind,3,1,a\nB,Cap,20,Mill,5,1,c\n"
    "B,Cap,20,Mill,5,4,d\nC,Cap,20,Mill,5,1,c\nC,Cap,20,Mill,5,4,d",
}


@pytest.mark.parametrize("title", ["Component", "Material description", "Zukaufteil"])
@pytest.mark.parametrize("table", JOINED.values(), ids=JOINED)
def test_a_step_that_is_repeated_for_each_component(table, title):
    assert f'--column component="{title}"' in refusal(table := table.replace("X", title))
    assert work(read(table, columns={"component": title})) == RIGHT


def test_the_other_answers_about_a_repeated_step():
    table = "Part,Qty,Step,Op,Time,Ref\nCap,20,1,Mill,5,c\nCap,20,1,Mill,5,d"
    assert '--column order="Ref"; if it is done for each, --ignore "Ref" --ignore "Step"' in refusal(table)
    assert "order=" not in refusal(table.replace("Ref", "Component"))
    assert work(read(table, columns={"order": "Ref"})) == {"Cap": (40, CAP)}
    assert work(read(table, ignore=["Ref", "Step"])) == {"Cap": (20, {"Mill": 10})}


def test_repeats_that_leave_no_doubt():
    assert work(read(JOINED["numbered"].replace("Qty", "Y"), demand="Part,Qty\nPin,100\nCap,40")) == RIGHT
    table = "Row,Part,Qty,Op,Time,Notes\n1,Pin,100,Turn,1,top\n2,Pin,100,Turn,1,side\n3,Pin,100,Grind,3,"
    assert work(read(table)) == {"Pin": (100, PIN)}
    assert work(read("Part,Qty,Op,Time,Tool\nPin,100,Turn,1,a\n,,Grind,3,b\n,,Turn,1,c")) == {"Pin": (100, PIN)}


@pytest.mark.parametrize(
    ("table", "title"),
    [
        ("ID,Part,Qty,Op,Time\n1,Cap,20,Mill,5\n2,Cap,20,Mill,5", "ID"),
        ("Order,Line,Part,Qty,Op,Time\nA,1,Cap,10,Mill,5\nA,2,Cap,10,Mill,5\nB,1,Cap,20,Mill,5", "Line"),
        ("Order,Line,Part,Qty,Op,Time\nA,1,Cap,25,Mill,5\nA,2,Cap,10,Mill,5\nB,1,Cap,5,Mill,5", "Line"),
        ("Customer,Part,Qty,Op,Time\nX,Cap,20,Mill,4.99\nY,Cap,20,Mill,5.01", "Customer"),
        (
            "Due,Part,Qty,Step,Op,Time\nMay,Cap,20,1,Mill,5\nJune,Cap,20,1,Mill,5\nMay,Cap,,2,Mill,0\nJune,Cap,,2,Mill,0",
            "Due",
        ),
    ],
)
def test_rows_that_may_each_be_an_order_lose_no_piece(table, title):
    assert f'--column order="{title}"' in refusal(table)
    assert work(read(table, columns={"order": title})) == {"Cap": (40, CAP)}


def test_one_row_twice_gets_a_warning():
    with pytest.warns(kwg.KwgWarning, match="each piece of 'Cap' is taken to need 'Mill' 2 times"):
        assert work(read("Part,Qty,Op,Time\nCap,40,Mill,2.5\nCap,40,Mill,2.5")) == {"Cap": (40, CAP)}


@pytest.mark.parametrize("titles", ["Order,Op", "Job,Op", "Work order,Work centre", "Customer,Op"])
def test_equal_orders_on_other_operations_are_not_taken_for_steps(titles):
    assert "--column order=" in refusal(f"{titles},Part,Qty,Time\n5001,Press 1,Lid,100,2\n5002,Press 2,Lid,100,2")
