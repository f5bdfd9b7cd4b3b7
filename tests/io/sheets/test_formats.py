"""What the planner sees in a cell is what is read, in each kind of workbook."""

import datetime
from pathlib import Path

import pytest
import xlsxwriter
import xlwt
from tables import read, refusal, work
from workbooks import written

TITLES = ["Part", "Qty", "Operation", "Time"]


def clock(text, code, shown=None):
    hours, minutes, seconds = map(int, text.split(":"))
    return datetime.timedelta(hours=hours, minutes=minutes, seconds=seconds), code, shown or text


def steps(title, *times):
    return [[*TITLES[:3], title], *(["Pin", 1, f"op {n}", time] for n, time in enumerate(times))]


def times_in(path, **options):
    return list(work(read(path, **options))["Pin"][1].values())


pytestmark = pytest.mark.filterwarnings("error")
every_kind = pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])


@every_kind
def test_a_name_keeps_its_zeros_and_a_quantity_its_value(ending):
    names = [
        (4170, "000-000", "004-170"),
        (71, "00000;@", "00071"),
        (72, r"\P\-0000", "P-0072"),
        (1200, "#,##0", "1,200"),
        (1234, "# ##0", "1 234"),
    ]
    rows = [[name, (5, '000" pcs"', "005 pcs"), "Turn", (2, "00", "02")] for name in names]
    assert work(read(written(ending, [TITLES, *rows]))) == dict.fromkeys(
        ["004-170", "00071", "P-0072", "1200", "1234"], (5, {"Turn": 2})
    )


@every_kind
def test_a_unit_in_the_number_format(ending):
    times = [(45, '0 "s"', "45 s"), (3, r"0.0\ \m\i\n", "3.0 min"), (2, '0" h/100 pcs"', "2 h/100 pcs")]
    path = written(ending, steps("Time", *times))
    assert "number formats do not share one unit (h, min, s)" in refusal(path)
    assert times_in(path, time_unit="min") == [0.75, 3, 1.2]
    plant = read(written(ending, steps("Time", times[0])))
    assert (plant.time_unit, plant.operations[0].time) == ("s", 45)


@every_kind
def test_minutes_and_seconds_that_were_stored_as_hours_and_minutes(ending):
    typed = [clock("4:30:00", "h:mm", "4:30"), clock("0:45:00", "h:mm", "0:45"), clock("25:30:00", "[h]:mm:ss")]
    assert times_in(written(ending, steps("Time [mm:ss]", *typed))) == [4.5, 0.75, 25.5]
    assert "give --durations h:mm or --durations m:ss" in refusal(path := written(ending, steps("Time [min]", *typed)))
    assert times_in(path, durations="h:mm") == [270, 45, 1530]


@pytest.mark.parametrize(
    ("title", "cells", "options", "times"),
    [
        ("Time [h]", [clock("4:30:00", "h:mm")], {}, [4.5]),
        ("Time", [clock("4:30:00", "h:mm:ss")], {}, [270]),
        ("Time", [clock("4:30:00", "[h]:mm")], {}, [270]),
        ("Time [mm:ss]", [clock("0:04:30", "mm:ss"), clock("0:04:00", "mm:ss")], {}, [4.5, 4]),
        ("Time [mm:ss]", [clock("1:30:00", "[mm]:ss")], {}, [90]),
        ("Time [mm:ss]", [clock("1:30:00", "h:mm:ss"), clock("0:04:30", "h:mm:ss")], {}, [90, 4.5]),
        (
            "Time [mm:ss]",
            [clock("4:30:00", "h:mm:ss"), clock("0:45:00", "h:mm:ss")],
            {"durations": "m:ss"},
            [4.5, 0.75],
        ),
        ("Time", [clock("4:30:00", "mm:ss")], {"durations": "m:ss"}, [4.5]),
    ],
)
def test_other_durations(title, cells, options, times):
    path = written("xlsx", steps(title, *cells))
    assert times_in(path, **options) == times
    assert not options or "--durations" in refusal(path)


def formulas(*results):
    with xlsxwriter.Workbook("table.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, TITLES)
        for row, result in enumerate(results, 1):
            sheet.write_row(row, 0, [f"P{row}", None, "Turn", 2])
            sheet.write_formula(row, 1, "=Z1", None, result)
    return Path("table.xlsx")


def test_a_zero_that_a_script_stored_for_a_formula_is_told_from_a_true_one():
    assert "row 2, column B ('Qty'): the formula was never calculated" in refusal(formulas(0))
    assert [process.forecast for process in read(formulas(0, 7)).processes] == [0, 7]


def test_an_error_in_xls_is_no_blank():
    book = xlwt.Workbook()
    sheet = book.add_sheet("A")
    for column, cells in enumerate(zip([*TITLES, "Count"], ["Pin", 1, "Turn", 2, None], strict=True)):
        sheet.write(0, column, cells[0])
        sheet.write(1, column, cells[1]) if cells[1] else sheet.row(1).set_cell_error(column, "#DIV/0!")
    book.save("table.xls")
    assert "#DIV/0!" in refusal(Path("table.xls"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "start",
    ["<?xml version='1.0'?><Workbook>", "<style>td {}</style>", "<!-- è -->", "<div class='a'>", "MIME-Version: 1.0\n",
     "Report, week 3\n"],
)  # fmt: skip
def test_a_web_page_that_is_named_xls(start, encoding):
    Path("export.xls").write_text(f"{start}<table><tr><td>Part,Qty,Op,Time\nPièce,1,a,1", encoding)
    assert "HTML or XML, whatever its name; open it in a spreadsheet" in refusal(Path("export.xls"))
