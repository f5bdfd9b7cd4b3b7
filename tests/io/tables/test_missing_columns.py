"""Tables with no quantity or no operation, and the advice that a refusal gives."""

import pytest
from tables import NAMED, ROUTINGS, notes, read, refusal, work

import kwg

pytestmark = pytest.mark.filterwarnings("error")

JOBS = "{},Part,Operation,Time,Due\n90011,Pin,Kit,19,5\n90012,Pin,Kit,19,7\n90013,Cap,Box,45,9"
ONE_EACH = {"Pin": (2, {"Kit": 19}), "Cap": (1, {"Box": 45})}


@pytest.mark.parametrize("title", ["Job", "Order", "Work order no"])
def test_a_job_without_a_quantity_is_one_piece(title):
    with pytest.warns(kwg.KwgWarning, match="each order is taken as one piece"):
        assert work(read(JOBS.format(title))) == ONE_EACH
    assert work(read(JOBS.format(title), one_piece=True)) == ONE_EACH


def test_jobs_that_are_their_own_processes_or_stand_apart():
    assert work(read("Job,Operation,Time\nJ1,a,2\nJ1,b,3", one_piece=True)) == {"J1": (1, {"a": 2, "b": 3})}
    plant = read(ROUTINGS, demand="Order,Part\n1,Pin\n2,Cap\n3,Pin", one_piece=True)
    assert [process.forecast for process in plant.processes] == [2, 1]


def test_a_column_that_may_be_the_quantity_is_asked_about():
    message = refusal(JOBS.format("Order").replace("Due", "Wanted"))
    assert 'as with --column forecast="Wanted"; if each order is one piece, give --one-piece' in message


def test_an_order_is_a_quantity_only_if_it_looks_like_one():
    with pytest.warns(kwg.KwgWarning, match="taken as the pieces wanted"):
        assert read("Part,Order,Operation,Time\nPin,100,Turn,2\nCap,40,Mill,5").processes[0].forecast == 100


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("order_id", "7 3"),
        ("Ticket", "412009 583771"),
        ("Lfd", "41 42"),
        ("Beleg", "0070 0030"),
        ("Priority", "2 1"),
        ("Cost centre", "4100 4200"),
        ("Drawing", "4711 5820"),
    ],
)
def test_an_identifier_is_never_offered_as_an_amount(title, cells):
    table = "Part,Operation,{},{}\nPin,Turn,{},2\nCap,Mill,{},5"
    for other in ("Time", "Qty", "Time [min/lot]"):
        message = refusal(table.format(title, other, *cells.split()), columns={"forecast": "Qty"})
        assert f'="{title}"' not in message


@pytest.mark.parametrize("title", ["Work centre", "Arbeitsplatz", "Machine"])
def test_the_work_centre_is_the_only_operation(title):
    table = f"Part,Text,Qty,{title},Time\nPin,long,9,Lathes,2\nPin,long,9,Grinders,3"
    assert work(read(table)) == {"Pin": (9, {"Lathes": 2, "Grinders": 3})}
    assert f"so {title!r} is taken for it" in notes(table)
    plant = read(table, machines="Work centre,Machines\nLathes,2\nGrinders,1", **NAMED)
    assert [operation.units for operation in plant.operations] == [("Lathes 1", "Lathes 2"), ("Grinders",)]


@pytest.mark.parametrize(
    "table",
    [
        "Part,Qty,Work centre,Kind,Time\nPin,9,Lathes,rough,2\nPin,9,Lathes,fine,3",
        "Part,Qty,Machine,Time\nPin,9,Lathe 1,2\nPin,9,Lathe 2,3",
        "Part,Qty,Time\nPin,9,2\nPin,9,3",
    ],
)
def test_no_column_stands_in_for_the_operation_where_there_is_a_doubt(table):
    assert "no column for the operation" in refusal(table)


@pytest.mark.parametrize("columns", [{}, {"operation": "Part"}])
def test_a_plant_of_one_stage(columns):
    table = "Part,Qty,Cycle time,Price\nLid,50,2,1\nLid,50,2,1\nTray,40,5,3\nTotal,140,,\nPrinted on Monday"
    assert work(read(table, columns=columns)) == {"Lid": (100, {"Lid": 2}), "Tray": (40, {"Tray": 5})}


def test_one_stage_on_several_machines():
    table = "Part,Qty,Machine,Time\nLid,50,Press 1,2\nLid,50,Press 2,3"
    plant = read(table, columns={"operation": "Part", "unit": "Machine"}, **NAMED)
    assert work(plant) == {"Lid": (50, {"Lid": {"Press 1": 2, "Press 2": 3}})}


@pytest.mark.parametrize(
    "table",
    [
        "job_id,processing,release,deadline\n1,5,0,20\n2,7,3,18",
        "Product,Demand,Profit,Hours needed\nA,10,5,2\nB,20,7,3",
        "Part,Qty,Run time,Spread,Wear\nA,10,5,2,1\nA,10,7,3,1",
        "Part,Qty,Alpha,Beta\nA,10,5,2\nA,10,7,3",
        "Product,Demand,Stock,Lead days,MOQ\nA,100,20,5,50\nB,200,30,7,100",
        "Machine,Alpha,Beta\nM1,5,2\nM2,7,3",
        "Sample,Alpha,Beta\nx,5,2\ny,7,3",
        "Part,Qty,Work centre,Labour,Machining\nA,10,W1,5,2\nB,10,W2,7,3",
    ],
)
def test_a_table_that_is_no_matrix_is_not_called_one(table):
    assert "--layout" not in refusal(table)


def test_a_matrix_without_gaps_still_is():
    assert "--layout matrix" in refusal("Part,Qty,Zuschnitt,Kante\nA,10,5,2\nB,20,7,3")


def test_an_order_book_of_one_stage_and_a_line_of_stations():
    assert work(read("Order,Part,Customer,Qty,Time\n1,Lid,X,50,2\n2,Lid,Y,50,2")) == {"Lid": (100, {"Lid": 2})}
    assert work(read("Part,Qty,Workstation,Time\nA,5,WS1,2\nA,5,WS2,3")) == {"A": (5, {"WS1": 2, "WS2": 3})}


def test_part_numbers_are_no_step_numbers_in_a_plant_of_one_stage():
    assert work(read("Artikel;Bezeichnung;Menge;Zeit\n4711;Deckel;5;2")) == {"4711": (5, {"4711": 2})}


def test_an_amount_is_not_offered_as_the_operation():
    assert '="' not in refusal("Product,Demand,Stock,Lead days\nA,100,20,5\nB,200,30,7")
