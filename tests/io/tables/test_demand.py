import datetime
from pathlib import Path

import openpyxl
import pytest
from support import EXAMPLE
from tables import PIN, RIGHT, ROUTINGS, grid, notes, read, refusal, saved, work

import kwg

DEMAND = "Part,Qty\nPin,100\nCap,40\n"
DEMANDS = {
    "order lines": "Order,Item,Due,Qty\n1,Pin,2027-01-08,70\n2,Cap,2027-01-08,40\n3,Pin,2027-01-15,30",
    "equal lines": "Part,Qty\nPin,50\nPin,50\nCap,40",
    "Polish": "Zamówienia 2027\nNr zamówienia;Indeks;Ilość zamówiona\nZ1;Pin;100,00\nZ2;Cap;40,00\nRazem;;140,00",
    "German": "Auftrag\tArtikelnummer\tBestellmenge\nA\tPin\t100\nB\tCap\t40",
    "a number beside the name": "Item no,Product,Qty\n7,Pin,100\n8,Cap,40",
    "subtotals": "Part,Qty\nPin,70\nPin,30\nPin Total,100\nCap,40\nTotal for Cap,40\nGrand total,140",
    "sums without labels": "Part,Qty\nPin,70\nPin,30\n,100\nCap,40\n,140",
    "subtotals that name the part": "Order,Part,Qty\n1,Pin,70\n1,Pin,30\nTotal,Pin,100\n2,Cap,40\nTotal,Cap,40",
    "subtotals on top": "Part,Customer,Qty\nPin,,100\n,X,70\n,Y,30\nCap,,40\n,X,40",
    "a customer called Total": "Part,Customer,Qty\nPin,X,70\nPin,Total,30\nCap,X,40",
    "order numbers and money": "Order,Part,Amount,Qty ordered\n1001,Pin,950,100\n1002,Cap,80,40",
    "order numbers and periods": "Order,Part,Text,Jan,Feb\n1001,Pin,a,60,40\n1002,Cap,b,40,",
    "days": "Part,3/1,3/8,3/15,Mar 22\nPin,10,20,30,40\nCap,40,,,",
    "blanks for the same part": "Part,Order,Qty\nPin,1,70\n,2,30\nCap,3,40",
    "ditto marks": 'Part,Qty\nPin,50\n"""",""""\nCap,40',
    "none wanted": "Part,Qty\nPin,100\nNut,0\nCap,40\nPrinted on Monday",
    "thousands": "Part,Demand [1000 pcs]\nPin,0.1\nCap,0.04",
    "months": "Part,Jan,Feb,Mar\nPin,50,,50\nCap,-,40,0",
    "months and their total": "Part,Price,Jan 27,Feb 27,Total\nPin,9,60,40,100\nCap,9,0,40,40\nTotal,,60,80,140",
    "weeks": "Item,2027-W01,2027-W02\nPin,60,40\nCap,40,",
    "German weeks": "Artikel;KW 1;KW 2\nPin;60;40\nCap;40;",
    "Polish months": "Wyrób;Styczeń;Luty\nPin;60;40\nCap;40;",
    "dates": "Part,04.01.2027,11.01.2027\nPin,60,40\nCap,40,",
    "year and month": "Part,2027-01,2027-02\nPin,60,40\nCap,40,",
    "numbers": "Part,1,2,3\nPin,60,40,0\nCap,40,,",
    "titled forecasts": "Part,Forecast (Q1),Forecast (Q2)\nPin,60,40\nCap,40,",
    "periods with a unit": "Part,Jan demand (sets),Feb demand (sets),Feb [EUR] total\nPin,60,40,9\nCap,40,,9",
    "periods in thousands": "Part,Week 1 [1000 pcs],Week 2 [1000 pcs]\nPin,0.06,0.04\nCap,0.04,",
    "codes before the names": "Part,Qty\n[P-1] Pin,100\n[P-2] Cap,40",
    "full-width": "Part,Qty\nＰｉｎ,１００\nCap,４０",
    "a year above months": "Part,2027,\n,Jan,Feb\nPin,60,40\nCap,40,",
}


@pytest.mark.filterwarnings("ignore:.*quantities in")
@pytest.mark.parametrize("demand", DEMANDS.values(), ids=DEMANDS)
def test_a_file_of_demand(demand):
    assert work(read(ROUTINGS, demand=demand)) == RIGHT


def test_the_note_says_which_periods_are_planned():
    demand = "Part,Jan,Feb,Mar\nPin,50,7,43\nCap,40,0,0"
    assert "sum of 3 periods, 'Jan', 'Feb' and 'Mar'" in notes(ROUTINGS, demand=demand)
    assert "that of the period 'Feb'" in notes(ROUTINGS, demand=demand, period="feb")
    assert work(read(ROUTINGS, demand=demand, period="Feb")) == {"Pin": (7, PIN)}
    assert work(read(ROUTINGS, demand=demand, period=["Feb", "Mar"])) == {"Pin": (50, PIN)}
    assert "did you mean 'Mar'" in refusal(ROUTINGS, demand=demand, period="March")


def test_periods_beside_the_routings_and_as_dates_in_a_workbook():
    assert work(read("Part,Jan,Feb,Operation,Time\nPin,60,40,Turn,2\n,,,Grind,3\nCap,,40,Mill,5")) == RIGHT
    days = [(datetime.date(2027, month, 1), "mmm-yy") for month in (1, 2)]
    book = {"Routing": ROUTINGS, "Sheet2": [["Part", *days], ["Pin", 60, 40], ["Cap", 40]]}
    assert work(read(book)) == RIGHT
    assert work(read(book, period="2027-02-01")) == {"Pin": (40, PIN)}


@pytest.mark.parametrize(
    ("demand", "words", "options"),
    [
        ("Part,Jan,Feb,Q1\nPin,60,40,100\nCap,40,0,40", "may be the sum of others", {"ignore": "Q1"}),
        ("Part,Need\nPin,100\nCap,40", '--column forecast="Need"', {"columns": {"forecast": "Need"}}),
        ("Order,Part,Need\n1,Pin,100\n2,Cap,40", '--column forecast="Need"', {"columns": {"forecast": "Need"}}),
        (
            "Doc,Type,No.,Qty\nS1,Item,Pin,100\nS2,Item,Cap,40",
            'demand_process="No."',
            {"columns": {"demand_process": "No."}},
        ),
        ("Part,Jan,Extra,Feb\nPin,60,7,40\nCap,40,,", "'Extra' stands among the periods", {"ignore": "Extra"}),
        (
            "Part,Row,W1,W2\nPin,Forecast,60,40\nPin,Stock,9,9\nCap,Forecast,40,",
            '--where "Row=Forecast"',
            {"where": {"Row": "Forecast"}},
        ),
        ("Item,Recipe,Qty\nA,Pin,100\nB,Cap,40", 'demand_process="Recipe"', {"columns": {"demand_process": "Recipe"}}),
        ("Part,Jan (pcs),Jan (kg)\nPin,100,7\nCap,40,2", "different lengths or units", {"ignore": "Jan (kg)"}),
        ("What,Qty\nPin,100\nCap,40", '--column demand_process="What"', {"columns": {"demand_process": "What"}}),
        ("Part,Qty\nPin,49.6\nPin,49.6\nCap,39.01", "49.6' is not a whole number; give --round-up", {"round_up": True}),
        ("Part,Qty\nPin,99.125\nCap,40", "may be 99.125 (--decimal .) or 99125", {"round_up": True, "decimal": "."}),
    ],
)
def test_a_doubt_names_the_flag_that_settles_it(demand, words, options):
    assert words in refusal(ROUTINGS, demand=demand)
    assert work(read(ROUTINGS, demand=demand, **options)) == RIGHT


@pytest.mark.parametrize(
    ("demand", "words"),
    [
        (DEMAND + "Hub,5", "demand.csv: row 4, column A ('Part'): 'Hub' is ordered but has no routing"),
        (DEMAND + "PIN,5", "spell it 'Pin'"),
        (DEMAND + "P-1 Pin,5", "if it is 'Pin', spell the two alike"),
        ("Part,Qty\n[A] Pin,1\n[B] Pin,1", "the codes 'A' and 'B' both have the name 'Pin'"),
        (DEMAND + "Pin,-5", "-5 is negative"),
        ("Part,Text,Qty\nPin,,70\nPin,,30\n,Freight,1\nCap,,40", "row 4, column A ('Part'): it is empty"),
        (DEMAND + ",150", "row 4, column A ('Part'): it is empty"),
        ("Part,Qty,Note\nPin,100,\nCap,40,\n,140,All parts", "row 4, column A ('Part'): it is empty"),
        ("Part,Qty\nPin,10\n,20\n,30\nCap,40", "row 3, column A ('Part'): it is empty"),
        ("Month,Pin,Cap\nJan,100,40", "transpose it"),
        ("Part,Qty\n", "no order follows"),
    ],
)
def test_an_order_that_cannot_be_planned_is_refused(demand, words):
    assert refusal(ROUTINGS, demand=demand).startswith("demand.csv: ")
    assert words in refusal(ROUTINGS, demand=demand)


def test_what_may_be_a_slip_is_planned_with_a_warning():
    with pytest.warns(kwg.KwgWarning, match="read as no order, in row 3"):
        assert work(read(ROUTINGS, demand="Part,Qty\nPin,100\nHub,\nCap,40")) == RIGHT
    with pytest.warns(kwg.KwgWarning, match="'Pin' is ordered, and the steps of 'PIN' are not planned"):
        assert work(read(ROUTINGS + "PIN,Weld,1", demand=DEMAND)) == RIGHT


@pytest.mark.parametrize(
    ("demand", "words"),
    [
        ("Part,Backlog,W1,W2\nPin,5,60,40\nCap,0,40,", "'Backlog' stands beside the periods"),
        ("Part,Qty,Open qty\nPin,100,7\nCap,40,40", '--column forecast="Open qty"'),
        ("Part,Jan [kg],Feb [kg]\nPin,60,40\nCap,40,", "quantities in 'kg'"),
        ("Part,Qty,UoM\nPin,100,PC\nCap,40,BOX", "quantities in 'BOX'"),
    ],
)
def test_a_column_that_may_change_the_quantities_gets_a_warning(demand, words):
    with pytest.warns(kwg.KwgWarning, match=words):
        assert work(read(ROUTINGS, demand=demand)) == RIGHT


def test_parts_that_share_a_name_are_not_merged():
    table = "Kod towaru,Nazwa,Operacja,Tj\nPin,Wał,Turn,2\nPin,Wał,Grind,3\nCap,Wał,Mill,5"
    for routings in (table, table.replace("Wał,Mill", "Oś,Mill")):
        assert '--column process="Kod towaru"' in refusal(routings, demand=DEMAND)
    assert work(read(table, demand=DEMAND, columns={"process": "Kod towaru"})) == RIGHT


def test_a_part_that_nobody_ordered_is_not_made_whatever_its_rows_hold():
    table = ROUTINGS + "Lid,Weld,soon\n"
    assert work(read(table, demand=DEMAND)) == RIGHT
    assert "nobody ordered them: 'Lid'" in notes(table, demand=DEMAND)


@pytest.mark.parametrize(
    ("routed", "ordered", "name"),
    [("00417", 417, "00417"), (417, "00417", "417"), (417, "417", "417"), ("417", "417.0", "417"),
     ((417, "000-000"), 417, "000-417"), ("000-417", (417, "000-000"), "000-417"), ("1.10", 1.1, "1.10")],
)  # fmt: skip
def test_a_part_number_matches_as_a_number_and_as_text(routed, ordered, name):
    book = {"A": [["Part", "Operation", "Time"], [routed, "Mill", 5]], "B": [["Part", "Qty"], [ordered, 40]]}
    assert work(read(book)) == {name: (40, {"Mill": 5})}


def test_part_numbers_that_differ_in_zeros_are_not_guessed():
    table = "Part,Operation,Time\n0417,Mill,5\n00417,Turn,2"
    assert "may be '0417' or '00417'" in refusal(table, demand="Part,Qty\n417,1")
    assert "'000417' is ordered but has no routing" in refusal(table, demand="Part,Qty\n000417,1")


WITH_QUANTITY = "Part,Qty,Operation,Time\nPin,{0},Turn,2\nPin,{0},Grind,3\nCap,{1},Mill,5"
BOOKS = {
    "unnamed": {"Sheet1": DEMAND, "Sheet2": ROUTINGS},
    "among others": {"Stock": "Part,Qty\nPin,7", "Steps": ROUTINGS, "Items": "Part,Qty\nCap,1", "Orders": DEMAND},
    "a quantity of 1": {"Routing": WITH_QUANTITY.format(1, 1), "Sheet2": DEMAND},
    "the same quantities": {"Routing": WITH_QUANTITY.format(100, 40), "Orders": DEMAND},
    "a whole table and another": {"Plan": WITH_QUANTITY.format(100, 40), "Sheet2": "Part,Qty\nPin,7"},
    "the same in sum": {"Routing": WITH_QUANTITY.format(100, 40), "Orders": DEMANDS["equal lines"]},
    "a toolmaker's orders": {"Routing": ROUTINGS, "Tool orders": DEMAND},
    "demand called Units": {"Routing": ROUTINGS, "Units": DEMAND},
}


@pytest.mark.parametrize("book", BOOKS.values(), ids=BOOKS)
def test_two_sheets_are_found_with_no_flag(book):
    assert work(read(book)) == RIGHT


def test_one_piece_of_each_is_a_demand_too():
    plant = read({"Plan": WITH_QUANTITY.format(1, 1), "Shipped": "Part,Qty\nPin,4"})
    assert [process.forecast for process in plant.processes] == [1, 1]


def test_two_demands_need_a_choice():
    book = {"Routing": ROUTINGS, "Week 1": DEMAND, "Week 2": "Part,Qty\nPin,7"}
    assert "--demand-sheet" in refusal(book)
    assert work(read(book, demand_sheet="week 1")) == RIGHT
    book = {"Plan": WITH_QUANTITY.format(100, 40), "Orders": "Part,Qty\nPin,7"}
    assert '--demand-sheet "Orders" or --demand-sheet "Plan"' in refusal(book)
    assert work(read(book, demand_sheet="Plan")) == RIGHT
    with pytest.warns(kwg.KwgWarning, match="it is ignored, as the demand stands apart"):
        assert work(read(book, demand_sheet="Orders")) == {"Pin": (7, PIN)}
    assert work(read(book, columns={"per": "Qty"})) == {"Pin": (7, {"Turn": 0.02, "Grind": 0.03})}


def test_a_forecast_beside_the_routings_wins_with_a_warning():
    book = {"Plan": WITH_QUANTITY.format(100, 40).replace("Qty", "Forecast"), "Orders": "Part,Qty\nPin,7"}
    with pytest.warns(kwg.KwgWarning, match='--demand-sheet "Orders"'):
        assert work(read(book)) == RIGHT


def test_a_merged_quantity_counts_once():
    book = openpyxl.load_workbook(path := saved({"R": ROUTINGS, "D": "Part,Qty\nPin,100\nPin,\nCap,40"}))
    book["D"].merge_cells("B2:B3")
    book.save(path)
    assert work(read(path)) == RIGHT


@pytest.mark.filterwarnings("ignore::kwg.KwgWarning")
def test_cancelled_orders_are_told_of_and_can_be_left_out():
    demand = "Part,Qty,Status\nPin,100,Open\nPin,5,Cancelled\nCap,40,Firm"
    with pytest.warns(kwg.KwgWarning, match='row 3; to leave them out, give --where "Status=Open" --where "Status=F'):
        assert work(read(ROUTINGS, demand=demand))["Pin"][0] == 105
    assert work(read(ROUTINGS, demand=demand, where={"status": ["open", "Firm"]})) == RIGHT
    assert "did you mean 'Open'" in refusal(ROUTINGS, demand=demand, where={"Status": "Opne"})
    assert "there is no column 'State'" in refusal(ROUTINGS, demand=demand, where={"State": "Open"})


@pytest.mark.parametrize(
    "table",
    [
        "Part,Qty,,Part,Operation,Time\nCap,40,,Pin,Turn,2\nPin,100,,Pin,Grind,3\n,,,Cap,Mill,5",
        "Part,Operation,Time,,Name,Qty\nPin,Turn,2,,Cap,40\nPin,Grind,3,,Pin,100\nCap,Mill,5,,,",
        "Part,Operation,Time,Part,Qty\nPin,Turn,2,Cap,40\nPin,Grind,3,Pin,100\nCap,Mill,5,,",
        "Part,Operation,Time,,,\nPin,Turn,2,,Item,Demand\nPin,Grind,3,,Pin,100\nCap,Mill,5,,Cap,40",
        "Part,Operation,Time,,Name,Qty\nPin,Turn,2,,Long pin,100\nPin,Grind,3,,Long pin,100\nCap,Mill,5,,End cap,40",
        "Part,Qty,Operation,Time,Component,Price\nPin,100,Turn,2,Cap,2\n,,Grind,3,,\nCap,40,Mill,5,Pin,3",
        "Part,Operation,Time,Part name,Qty\nPin,Turn,2,Pin,100\nPin,Grind,3,Pin,100\nCap,Mill,5,End cap,40",
        "Part,Qty,Operation,Time,,Part,Hours in all\nPin,100,Turn,2,,Cap,3\n,,Grind,3,,Pin,8\nCap,40,Mill,5,,,",
        "Part,Qty,Operation,Time,,Machine,Quantity\nPin,100,Turn,2,,Lathe,2\n,,Grind,3,,,\nCap,40,Mill,5,,,",
    ],
)
def test_tables_side_by_side(table):
    assert work(read(table)) == work(read({"A": grid(table)})) == RIGHT


def test_what_stands_beside_the_routings_is_not_taken_for_their_own():
    assert "side by side" in refusal("Part,Qty,Op,Time,,Item,Demand,Step,Minutes\nPin,1,Turn,2,,Cap,4,Mill,5")
    assert "--demand" in refusal("Part,Operation,Time,,Machine,Quantity\nPin,Turn,2,,Lathe,2\nCap,Mill,5,,Mill,1")


@pytest.mark.filterwarnings("ignore::kwg.KwgWarning")
def test_each_file_alone_asks_for_the_other():
    assert "--demand FILE" in refusal(ROUTINGS)
    assert "this one with --demand" in refusal(DEMAND, demand=ROUTINGS)
    assert "--column" not in refusal(ROUTINGS) + refusal(DEMAND)


def test_the_demand_for_a_plant_file_replaces_its_forecasts():
    plant = kwg.read_plant(EXAMPLE, demand=saved("Part,Qty\ngear,5\ngear,7"))
    assert {process.name: process.forecast for process in plant.processes if process.forecast} == {"gear": 12}


def test_an_encoding_is_for_the_file_that_needs_one():
    Path("orders.csv").write_bytes("Part,Qty\nPièce,4".encode("cp1252"))
    plant = read("Part,Operation,Time\nPièce,Mill,5", demand=Path("orders.csv"), encoding="cp1252")
    assert work(plant) == {"Pièce": (4, {"Mill": 5})}


@pytest.mark.parametrize("title", ["Qty done", "CompletedQty", "Already made", "Gutmenge", "Ilość wykonana"])
def test_what_is_made_already_is_asked_about(title):
    beside = f"Part,Qty,{title},Operation,Time\nPin,160,60,Turn,2\n,,,Grind,3\nCap,40,,Mill,5"
    apart = {"demand": f"Part,Qty,{title}\nPin,160,60\nCap,40,\nCap,5,7"}
    matrix = f"Part,Qty,{title},Turn,Grind,Mill\nPin,160,60,2,3,\nCap,40,0,,,5"
    for table, options in ((beside, {}), (ROUTINGS, apart), (matrix, {"layout": "matrix"})):
        assert f'--column done="{title}" to take them off' in refusal(table, **options)
        assert work(read(table, columns={"done": title}, **options)) == RIGHT
        assert "made already are taken off: row" in notes(table, columns={"done": title}, **options)
        assert work(read(table, ignore=title, **options))["Pin"][0] == 160


def test_only_pieces_that_have_been_through_every_step_are_done():
    table = "Part,Qty,Done,Operation,Time\nPin,110,60,Turn,220\nPin,110,10,Grind,330"
    with pytest.warns(kwg.KwgWarning, match="further on in some steps"):
        plant = read(table, columns={"done": "Done", "per": "Qty"})
    assert work(plant) == {"Pin": (100, PIN)}


@pytest.mark.parametrize("title", ["Open qty", "% complete"])
def test_other_signs_of_progress_beside_the_routings_get_a_warning(title):
    with pytest.warns(kwg.KwgWarning, match="'Qty' is planned"):
        assert read(f"Part,Qty,{title},Operation,Time\nCap,40,10,Mill,5").processes[0].forecast == 40


def test_a_name_or_a_code_matches_both_together():
    table = "Part,Operation,Time\n[P-1] Pin,Turn,2\n[P-2] Cap,Mill,5\n[P-3] Cap,Mill,6"
    plant = read(table, demand="Part,Qty\nPin,100\nP-2,30\n[P-2] End cap,10")
    assert {process.name: process.forecast for process in plant.processes} == {"[P-1] Pin": 100, "[P-2] Cap": 40}
    assert "'Cap' may be '[P-2] Cap' or '[P-3] Cap'" in refusal(table, demand="Part,Qty\nCap,1")
    assert "has no routing" in refusal(table, demand="Part,Qty\n[P-9] Pin,1")
