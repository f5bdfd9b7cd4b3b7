import openpyxl
import pytest
from tables import CAP, NAMED, RIGHT, read, refusal, saved, set_ups_unplanned, work

WIDE = {
    "numbered": "Part,Qty,Op 1,Time 1,Op 2,Time 2,Op 3,Time 3\nPin,100,Turn,2,Grind,3,,\nCap,40,Mill,5,-,0,,",
    "the same titles": "Part,Qty,Operation,Time,Operation,Time\nPin,100,Turn,2,Grind,3\nCap,40,,,Mill,5",
    "the first has no number": "Part,Qty,Operation,Time,Operation 2,Time 2\nPin,100,Turn,2,Grind,3\nCap,40,Mill,5,,",
    "operations first": "Part,Op1,Op2,Time_2,Time_1,Qty\nPin,Turn,Grind,3,2,100\nCap,Mill,,,5,40\n,,,3,7,140",
    "step numbers": "Part,Qty,Op 10,Time,Op 20,Time\nPin,100,Turn,2,Grind,3\nCap,40,Mill,5,,\nTotal,140,,7,,3",
    "long numbers": "Part,Qty,Op 0010,Time 0010,Op 1000,Time 1000\nPin,100,Turn,2,Grind,3\nCap,40,Mill,5,,",
    "Polish": "Wyrób;Ilość;Operacja 1;Czas 1 [min];Operacja 2;Czas 2 [min]\nPin;100;Turn;2,0;Grind;3\nCap;40;Mill;5;;",
    "two rows": "Part,Qty,Op 1,,Op 2,\n,,Name,Time,Name,Time\nPin,100,Turn,2,Grind,3\nCap,40,Mill,5,,",
    "units and counts": "Part,Qty,Op 1,Time 1 [min],Op 2,Time 2 [s],Count 2\nPin,100,Turn,2,Grind,90,2\n"
    "Cap,40,Mill,5,,,",
    "two orders": "Part,Qty,Op 1,Time 1,Op 2,Time 2\nPin,50,Turn,2,Grind,3\nPin,50,Turn,2,Grind,3\nCap,20,Mill,5,,\n"
    "Cap,20,Mill,5,,",
}  # fmt: skip
MATRICES = {
    "plain": "Part,Qty,Turn,Grind,Mill\nPin,100,2,3,\nCap,40,,,5",
    "zeros and dashes": "Part,Turn,Grind,Mill,Weld,Demand\nPin,2,3,0,,100\nCap,-,0,5,,40",
    "other columns": "No,Part,Description,Qty,Unit price,Turn,Grind,Mill,Total time\n1,Pin,8,100,9,2,3,,5\n"
    "2,Cap,round,40,9,,,5,5\n,Total,,140,,2,3,5,10",
    "units": "Part,Qty,Turn [s],Grind time (min),Mill [min/100 pcs]\nPin,100,120,3,\nCap,40,,,500\n,140,120,3,500",
    "set-ups and sums": "Wyrób,Ilość,Turn,,Grind,,Mill,,Czas łączny\n,,Tpz,Tj,Tpz,Tj,Tpz,Tj,\nPin,100,9,2,9,3,,,5\n"
    "Cap,40,,,,,9,5,5",
    "rates": "Part,Qty,Length mm,Turn pcs/h,Grind per 100,Mill min\nPin,100,8,30,300,\nCap,40,8,,,5",
    "a corner without a title": ",Qty,Turn,Grind,Mill\nPin,100,2,3,\nCap,40,,,5",
    "two orders": "Order,Part,Qty,Turn,Grind,Mill\n1,Pin,70,2,3,\n2,Cap,40,,,5\n3,Pin,30,2,3,",
    "units on a second row": "Part,Qty,Turn,Grind,Mill\n,pcs,min,s,min\nPin,100,2,180,\nCap,40,,,5",
}


@pytest.mark.parametrize("table", WIDE.values(), ids=WIDE)
def test_steps_side_by_side(table):
    assert work(read(table, time_unit="min")) == RIGHT


@pytest.mark.parametrize("table", MATRICES.values(), ids=MATRICES)
def test_a_matrix_is_read_with_the_flag_that_it_asks_for(table):
    assert "--layout matrix" in refusal(table)
    with set_ups_unplanned("Tpz" in table):
        assert work(read(table, layout="matrix", time_unit="min")) == RIGHT


def test_a_matrix_gets_no_advice_on_columns():
    assert "--column" not in refusal(MATRICES["plain"])


@pytest.mark.parametrize("titles", ["Turn,Grind,Mill", "M1,M2,M3", "10,20,30"])
def test_a_matrix_with_the_demand_apart(titles):
    first, second, third = titles.split(",")
    book = {"Sheet1": "Part,Qty\nPin,100\nCap,40", "Sheet2": f"Part,{titles}\nPin,2,3,\nCap,,,5\nLid,1,,"}
    assert "--layout matrix" in refusal(book)
    assert work(read(book, layout="matrix")) == {"Pin": (100, {first: 2, second: 3}), "Cap": (40, {third: 5})}


@pytest.mark.parametrize(
    ("table", "layout", "words"),
    [
        ("Part,Qty,Op 1,Time 1,Op 2,Time 2\nPin,1,Turn,2,Grind,", None, "row 2, column F ('Time 2'): it is empty"),
        ("Part,Qty,Op 1,Time 1,Op 2,Time 2\nPin,1,Turn,2,,3", None, "row 2, column E ('Op 2'): it is empty"),
        ("Part,Qty,Op 1,Time 1,Op 2,Time 2\nPin,1,Turn,2,,\nPin,1,Mill,5,,", None, "routings that differ"),
        ("Part,Qty,Op 1,Time 1,Op 2,Time 2,Op 3\nPin,1,Turn,2,Grind,3,Mill", None, "'Op 3' do not each have a time"),
        ("Part,Qty,Turn,Mill\nPin,1,2,x", "matrix", "row 2, column D ('Mill'): 'x' is not a number"),
        ("Part,Qty,Turn,Mill\nPin,1,2,\nCap,1,,", "matrix", "'Cap' has no step"),
        ("Part,Qty,Turn pcs/h,Mill\nPin,1,2,3", "matrix", "do not share one unit (a rate, none)"),
        ("Qty,Turn,Mill\n1,2,3", "matrix", "no column for the process"),
        ("Part,Qty,Turn,,Mill\nPin,1,2,3,4", "matrix", "column D has times but no title"),
        ("Part,Qty,Turn [s],Mill [min]\nPin,1,2,3", "matrix", "--time-unit"),
        ("Part,Qty,Operation,M1,M2\nPin,1,Turn,2,3", "matrix", "leave --layout matrix out"),
    ],
)
def test_no_step_is_lost(table, layout, words):
    assert words in refusal(table, layout=layout)


def test_an_operation_may_be_named_like_another_column():
    titles = ["Turn", "Cut to length", "Paint line", "Centre", "Mill"]
    plant = read(f"Part,Qty,{','.join(titles)}\nPin,1,1,2,3,4,5", layout="matrix")
    assert [operation.name for operation in plant.operations] == titles


def test_a_matrix_with_a_merged_header():
    rows = "Part,Qty,Turn,,Grind,\n,,Setup,Run,Setup,Run\nPin,100,30,2,20,3"
    book = openpyxl.load_workbook(path := saved({"A": rows}))
    for cells in ("A1:A2", "B1:B2", "C1:D1", "E1:F1"):
        book["A"].merge_cells(cells)
    book.save(path)
    with set_ups_unplanned():
        assert work(read(path, layout="matrix")) == {"Pin": RIGHT["Pin"]}


def test_a_column_of_other_numbers_can_be_ignored():
    assert work(read("Part,Qty,Margin,Mill\nCap,40,7,5", layout="matrix", ignore="Margin")) == {"Cap": (40, CAP)}


def test_machines_side_by_side():
    options = NAMED | {"columns": {"unit": "Machine"}}
    steps = "Part,Qty,Op 1,Machine 1,Time 1,Op 2,Machine 2,Time 2\nPin,9,Turn,L,2,Grind,G,3"
    assert work(read(steps, **options)) == {"Pin": (9, {"Turn": {"L": 2}, "Grind": {"G": 3}})}
    alternatives = "Part,Qty,Op,Machine 1,Time 1,Machine 2,Time 2\nPin,9,Turn,A,2,B,4\nPin,9,Grind,G,3,,"
    assert work(read(alternatives, **options)) == {"Pin": (9, {"Turn": {"A": 2, "B": 4}, "Grind": {"G": 3}})}
    assert "--column unit=" in refusal(alternatives)
