"""Dates as people type them and as spreadsheets store them, and the calendar that flags and settings state."""

import datetime
import tomllib
from pathlib import Path

import pytest
import xlsxwriter
from tables import ROUTINGS, grid, notes, read, refusal
from workbooks import written

import kwg
from kwg.io.options import kept_text
from kwg.io.read import options_from

pytestmark = pytest.mark.filterwarnings("error::kwg.KwgWarning")

MONDAY = "2027-01-04"


def demand(*dates):
    return "Part;Qty;Due date\n" + "".join(f"Pin;1;{date}\n" for date in dates)


def days(plant):
    return [str(order.date) for order in plant.processes[0].orders]


def calendar(**flags):
    return read(ROUTINGS, demand=demand("2027-03-01"), **{"begin": MONDAY} | flags).calendar.to_dict()


def test_each_way_to_type_a_day_gives_that_day():
    typed = (
        "2027-03-14|2027/3/14|2027.03.14|20270314|2027-03-14 16:30|2027-03-14T23:59:59.000Z|2027-03-14T01:00+02:00|"
        "14.3.2027|14.03.27|14. 3. 2027|14.03.2027 r.|14.III.2027|14/03/27|14-03-2027|14/3/2027 4:30 PM|14 Mar 2027|"
        "14-MAR-27|Mar 14, 2027|Sunday, March 14th, 2027|14 marca 2027|14. März 2027|So., 14. Mrz. 2027|2027年3月14日|"
        "２０２７／３／１４|2027-W10|2027-W10-7|KW 10/2027|46460|46460,75"
    )
    assert days(read(ROUTINGS, demand=demand(*typed.split("|")), begin=MONDAY)) == ["2027-03-14"] * 29


@pytest.mark.parametrize(
    "text", ["ASAP", "14 Mar", "Mar 2027", "14.03.", "30.02.2027", "03.14.2027", "480", "1900-01-01", "2027-W54"]
)
def test_what_is_no_day_is_refused_at_its_place(text):
    fault = f"demand.csv: row 3, column C ('Due date'): {text!r} is not a date"
    assert refusal(ROUTINGS, demand=demand(MONDAY, text), begin=MONDAY).startswith(fault)


@pytest.mark.parametrize(
    ("typed", "order", "first"),
    [
        (["02/03/2027", "25/03/2027"], None, "2027-03-02"),
        (["02/03/2027", "03/25/2027"], None, "2027-02-03"),
        (["02/03/27"], "dmy", "2027-03-02"),
        (["02/03/27"], "mdy", "2027-02-03"),
        (["27/02/03"], "ymd", "2027-02-03"),
        (["02.03.27"], "mdy", "2027-03-02"),
        (["03/03/27"], None, "2027-03-03"),
    ],
)
def test_a_flag_or_any_one_date_settles_day_and_month(typed, order, first):
    assert days(read(ROUTINGS, demand=demand(*typed), begin=MONDAY, dates=order))[0] == first


def test_day_and_month_are_never_guessed():
    asked = refusal(ROUTINGS, demand=demand("25.03.2027", "02/03/2027", "03/02/2027"), begin=MONDAY)
    assert asked.count("'02/03/2027' may be 02 Mar 2027 (--dates dmy) or 03 Feb 2027 (--dates mdy)") == 1
    assert "\n" not in asked
    mixed = refusal(ROUTINGS, demand=demand("25/03/2027", "03/26/2027"), begin=MONDAY)
    assert "row 3, column C ('Due date'): '03/26/2027' cannot have its day first, though '25/03/2027' has" in mixed
    with pytest.warns(kwg.KwgWarning, match="read as 2003-02-27, over a year before .* --dates ymd"):
        read(ROUTINGS, demand=demand("27/02/03"), begin=MONDAY)


def test_the_notes_say_what_was_made_of_a_date():
    told = notes(ROUTINGS, demand=demand("46460", "2027-W10", "2027-03-14 00:00", "25/03/2027 9:00"), begin=MONDAY)
    assert "a spreadsheet's dates: '46460' is 14 Mar 2027" in told
    assert "due at its end: '2027-W10' is 14 Mar 2027" in told
    assert "whatever its time of day: '25/03/2027 9:00' is 25 Mar 2027" in told


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_stored_dates(ending):
    cells = [
        (datetime.date(2027, 3, 2), "m/d/yy", "3/2/27"),
        (datetime.datetime(2027, 3, 3, 23, 30), "d.m.yy h:mm", ""),
    ]
    rows = [["Pin", 1, cell] for cell in [*cells, 46460]]
    plant = read(ROUTINGS, demand=written(ending, [["Part", "Qty", "Due"], *rows]), begin=MONDAY)
    assert days(plant) == ["2027-03-02", "2027-03-03", "2027-03-14"]


def test_a_workbook_that_counts_from_1904_and_left_a_date_as_text():
    with xlsxwriter.Workbook("a.xlsx", {"date_1904": True}) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate(grid("Part,Qty,Due\nPin,1\nPin,1,44998\nPin,1,25/03/2027")):
            sheet.write_row(row, 0, cells)
        sheet.write_datetime(1, 2, datetime.date(2027, 3, 2), book.add_format({"num_format": 14}))
    with pytest.warns(kwg.KwgWarning, match="may have swapped day and month .* 02 Mar 2027"):
        assert days(read(ROUTINGS, demand=Path("a.xlsx"), begin=MONDAY)) == ["2027-03-02", "2027-03-14", "2027-03-25"]


@pytest.mark.parametrize(
    ("flags", "key", "value"),
    [
        ({"begin": datetime.date(2027, 1, 5)}, "begin", "2027-01-05"),
        ({"begin": "01/05/27", "dates": "mdy"}, "begin", "2027-01-05"),
        ({}, "day_length", 480),
        ({"hours": "7,5"}, "day_length", 450),
        ({"hours": "7:20"}, "day_length", 440),
        ({"hours": 16, "time_unit": "s"}, "day_length", 57600),
        ({"days": "Sun-Tue, Friday"}, "days", ["Mon", "Tue", "Fri", "Sun"]),
        ({"days": ["Fr", "So"]}, "days", ["Fri", "Sun"]),
        ({"days": "pt – so"}, "days", ["Fri", "Sat"]),
        ({"holidays": ["Jan 6, 2027, 7.1.2027", "2027-01-06"]}, "holidays", ["2027-01-06", "2027-01-07"]),
        ({"holidays": "2027-01-31..2027-02-02"}, "holidays", ["2027-01-31", "2027-02-01", "2027-02-02"]),
        ({"holidays": "31/01/2027-01/02/2027"}, "holidays", ["2027-01-31", "2027-02-01"]),
    ],
)
def test_the_flags_of_the_calendar(flags, key, value):
    assert calendar(**flags)[key] == value


@pytest.mark.parametrize(
    ("flags", "fault"),
    [
        ({"begin": "04/01/2027"}, "--begin: '04/01/2027' may be 04 Jan 2027 (--dates dmy) or 01 Apr 2027"),
        ({"begin": "2027-W02"}, "--begin: '2027-W02' is a week"),
        ({"hours": 40}, "--hours: a day cannot have 40 working hours"),
        ({"hours": 0}, "--hours: a day cannot have 0 working hours"),
        ({"days": 5}, "--days: '5' names no weekdays"),
        ({"holidays": "Easter"}, "--holidays: 'Easter' is not a date"),
        ({"holidays": "2027-12-24..2027-01-02"}, "--holidays: 2027-12-24 to 2027-01-02 is no range"),
    ],
)
def test_a_bad_flag_is_named(flags, fault):
    assert refusal(ROUTINGS, demand=demand(MONDAY), **{"begin": MONDAY} | flags).startswith(fault)


def test_hours_are_assumed_aloud_and_a_time_unit_is_asked_for():
    assert "taken to have 8 hours" in notes(ROUTINGS, demand=demand(MONDAY), begin=MONDAY)
    assert "taken to have" not in notes(ROUTINGS, demand=demand(MONDAY), begin=MONDAY, hours=8)
    assert "--time-unit min" in refusal(ROUTINGS.replace(" [min]", ""), demand=demand(MONDAY), begin=MONDAY)
    with pytest.warns(kwg.KwgWarning, match="1 d is taken as 24 hours"):
        assert (
            read(ROUTINGS.replace("min", "d"), demand=demand(MONDAY), begin=MONDAY, hours=6).calendar.day_length == 0.25
        )


def test_the_calendar_is_kept_with_the_flags():
    flags = {"begin": "04/01/27", "hours": 7.5, "days": "Mon-Sat", "holidays": ["6.1.2027"], "dates": "dmy"}
    Path("kept.toml").write_text(kept_text(options_from(flags), Path()))
    assert tomllib.loads(Path("kept.toml").read_text()).keys() == {"format", *flags}
    assert calendar(flags="kept.toml", begin=None) == calendar(**flags)


def test_settings_state_the_calendar_and_flags_replace_them():
    book = "Part,Qty,Operation,Time [min],Due\nPin,5,Turn,2,2027-01-09"
    settings = "Begin,4.1.2027\nHours per day,16\nWorking days,Mon-Sat\nHolidays,5.1.2027; 6.1.2027,Feasts\n,7.1.2027"
    plant = read({"Routings": book, "Settings": settings}, hours=10)
    assert plant.processes[0].orders[0].due == 3 * 600
    faults = refusal({"Routings": book, "Settings": "Working days,Mon,Tue\nHours,8\nHours a day,9"}, begin=MONDAY)
    assert "row 1, column B ('days'): more days stand beside it" in faults and "it is set twice" in faults


def test_settings_of_the_planners_own_stay_ignored_without_a_first_day():
    settings = "Name,Mine\nBegin,6:00\nWorking days,250"
    plant = read({"Routings": "Part,Qty,Operation,Time\nPin,5,Turn,2", "Settings": settings})
    assert (plant.name, plant.calendar) == (None, None)
