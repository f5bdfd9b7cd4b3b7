"""The orders of each shape of table, the column of their due dates, and what is said where they are not planned."""

import pytest
from tables import ROUTINGS, notes, read, refusal, work

import kwg

pytestmark = pytest.mark.filterwarnings("error::kwg.KwgWarning")

BEGIN = {"begin": "2027-01-07", "hours": 8}  # a Thursday
ORDERS = "Order,Part,Qty,Due date\n11,Pin,60,2027-01-11\n12,Cap,40,2027-01-06\n13,Pin,30,2027-01-09\n14,Pin,10,\n"
RIGHT = {"Pin": [("13", 30, 960), ("11", 60, 1440), ("14", 10, None)], "Cap": [("12", 40, 0)]}
SHAPES = {
    "another file": (ROUTINGS, {"demand": ORDERS}),
    "another sheet": ({"Routings": ROUTINGS, "Orders": ORDERS}, {}),
    "side by side": (
        "".join(f"{a},,{b}\n" for a, b in zip([*ROUTINGS.splitlines(), ",,"], ORDERS.splitlines(), strict=True)),
        {},
    ),
    "a row for each step": (
        "Order,Part,Qty,Termin,Operation,Cycle time [min]\n11,Pin,60,8.1.2027,Turn,2\n,,,11.1.2027,Grind,3\n"
        "12,Cap,40,6.1.2027,Mill,5\n13,Pin,30,9.1.2027,Turn,2\n,,,,Grind,3\n14,Pin,10,,Turn,2\n,,,,Grind,3",
        {},
    ),
    "wide": (
        "Order,Part,Qty,Liefertermin,Op 1,Time 1 [min],Op 2,Time 2 [min]\n11,Pin,60,11.1.2027,Turn,2,Grind,3\n"
        "12,Cap,40,6.1.2027,Mill,5,,\n13,Pin,30,9.1.2027,Turn,2,Grind,3\n14,Pin,10,-,Turn,2,Grind,3",
        {},
    ),
    "matrix": (
        "Order,Part,Qty,Deadline,Turn [min],Grind [min],Mill [min]\n11,Pin,60,11.1.2027,2,3,\n12,Cap,40,6.1.2027,,,5\n"
        "13,Pin,30,9.1.2027,2,3,\n14,Pin,10,,2,3,",
        {"layout": "matrix"},
    ),
}


def orders(plant):
    return {p.name: [(o.name, o.quantity, getattr(o, "due", None)) for o, _ in p.served()] for p in plant.processes}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_gives_its_orders_and_only_with_a_first_day(shape):
    table, options = SHAPES[shape]
    dated, plain = read(table, **options, **BEGIN), read(table, **options)
    assert orders(dated) == RIGHT
    assert (orders(plain), plain.calendar, work(plain)) == ({"Pin": [], "Cap": []}, None, work(dated))


def test_the_notes_count_the_orders_or_say_how_to_plan_them():
    told = notes(ROUTINGS, demand=ORDERS, **BEGIN)
    assert "3 orders with a due date and 1 without; overdue already: 1 ('12')" in told
    assert "come after their process's others: row 5" in told
    assert "due on the last: row 2" in notes(SHAPES["a row for each step"][0], **BEGIN)
    assert "'Due date' are not planned; to plan them, give --begin" in notes(ROUTINGS, demand=ORDERS + "15,Pin,1,soon")


def test_orders_are_what_is_chosen_and_still_open():
    table = (
        "Ref,Part,Qty,Done,State,Due\nA,Pin,50,20,Open,2027-01-07\nB,Pin,9,9,Open,soon\nC,Pin,5,,Quote,never\n"
        "D,Pin,7,,Open,2027-01-08\nE,Pin,2,,Open,ditto"
    )
    plant = read(ROUTINGS, demand=table, columns={"done": "Done", "order": "Ref"}, where={"State": "Open"}, **BEGIN)
    assert orders(plant) == {"Pin": [("A", 30, 480), ("D", 7, 960), ("E", 2, 960)]}


def test_rounding_covers_each_order_in_time_and_adds_no_piece():
    table = "Part,Qty,Due\nPin,1.25,2027-01-11\nPin,1.5,2027-01-07\nPin,0.25,2027-01-08"
    plant = read(ROUTINGS, demand=table, round_up=True, **BEGIN)
    assert (orders(plant), plant.processes[0].forecast) == ({"Pin": [(None, 2, 480), (None, 1, 1440)]}, 3)


def test_dates_may_be_all_that_tells_orders_apart():
    table = "Part,Qty,Due,Operation,Cycle time [min]\nPin,5,2027-01-07,Turn,2\nPin,6,2027-01-08,Turn,2"
    assert orders(read(table, columns={"order": "Due"}, **BEGIN)) == {"Pin": [(None, 5, 480), (None, 6, 960)]}


@pytest.mark.parametrize(
    "title", ["DueDate", "Order due date", "Req. delivery", "Need by", "Termin realizacji", "Data dostawy", "Fällig am"]
)
def test_the_due_date_is_told_from_other_dates(title):
    others = "Order date,Start date,Release date,Bestelltermin,Data zamówienia,Actual delivery,Payment due"
    table = f"Part,Qty,{others},Amount due,Ship to,{title}\nPin,5,{'2027-01-07,' * 7}46000,Rome,2027-01-08"
    assert orders(read(ROUTINGS, demand=table, **BEGIN)) == {"Pin": [(None, 5, 960)]}


@pytest.mark.parametrize("titles", ["Requested date,Promised date", "Date,Finish"])
def test_a_column_in_doubt_is_asked_for_only_if_dates_are_planned(titles):
    table, last = f"Part,Qty,{titles}\nPin,5,2027-01-07,2027-01-08", titles.partition(",")[2]
    assert refusal(ROUTINGS, demand=table, **BEGIN).count("--column due=") == 2
    assert orders(read(ROUTINGS, demand=table, columns={"due": last}, **BEGIN)) == {"Pin": [(None, 5, 960)]}
    assert read(ROUTINGS, demand=table).calendar is None


@pytest.mark.parametrize(
    ("table", "options", "warning"),
    [
        (ORDERS, {"hours": 8, "columns": {"due": "Due date"}}, "--hours and --column due= will have no effect"),
        ("Part,Qty,Order date,Start,Release date\nPin,5" + ",2027-01-04" * 3, BEGIN, "no column has due dates"),
        ("Part,2027-01-11,2027-01-18\nPin,5,6", BEGIN, "their titles are not taken as due dates"),
    ],
)
def test_flags_that_plan_no_date_are_told_of(table, options, warning):
    with pytest.warns(kwg.KwgWarning, match=warning):
        assert not read(ROUTINGS, demand=table, **options).has_due_dates


def test_a_sheet_of_dated_orders_that_is_not_read_is_pointed_to():
    book = {"Routings": "Part,Qty,Operation,Time [min]\nPin,100,Turn,2\nCap,40,Mill,5", "Orders": ORDERS}
    with pytest.warns(kwg.KwgWarning, match="give --demand-sheet .?Orders"):
        read(book, **BEGIN)
