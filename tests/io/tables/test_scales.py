"""What a time means. Each table takes 1.5 minutes for a piece."""

import pytest
from tables import read, refusal, set_ups_unplanned, work

RIGHT = {"Pin": (100, {"Turn": 1.5})}


def table(titles, cells):
    return f"Part;Qty;Operation;{titles}\nPin;100;Turn;{cells}"


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("Time [h/1,000 pcs]", "25"),
        ("Time (min per 1 000)", "1500"),
        ("Zeit [min/1.000 Stk]", "1500"),
        ("Czas [min na 1\xa0000 szt.]", "1500"),
        ("Hours per thousand", "25"),
        ("Minutes per 50 pcs", "75"),
        ("Run time per 100 [s]", "9000"),
        ("Time (2026/27)", "1,5"),
        ("Parts per hour", "40"),
        ("Rate [pcs/h]", "40"),
        ("Wydajność [szt./godz.]", "40"),
        ("Stk/h", "40"),
        ("PPH", "40"),
        ("Run rate [s/pc]", "90"),
        ("Time [min/lot];Lot size", "75;50"),
        ("Batch time [h];Batch size", "1,25;50"),
        ("Time [min/pc];Lot size", "1,5;50"),
        ("Cycle time;Lot size", "1,5;50"),
        ("Time;Lot size", "1,5;1"),
        ("Time;Base qty", "1500;1 000"),
        ("Time;Per", "150;100 pcs"),
        ("Time;Basis;Batch qty", "75;per lot;50"),
        ("Time;Basis;Batch qty", "1,5;per piece;50"),
        ("Time;UoM", "2,5;h/100"),
        ("Time;UoM", "40;pcs/h"),
        ("Run time;Setup time;Setup Time Unit of Meas. Code;Run Time Unit of Meas. Code", "90;1;HOURS;SECONDS"),
        ("Setup;Unit;Machine time;Unit", "1;H;90;S"),
        ("Unit;Time", "s;90"),
        ("Setup;Unit;Time [min]", "1;H;1,5"),
        ("Time;Note;UoM;Size", "1,5;x;EA;S"),
        ("Pieces per Machine Hour", "40"),
        ("Parts/man-hour", "40"),
        ("Time;Std format", "0,025;HP"),
        ("Time [min];Machine;Shift;Routing type", "1,5;L1;Day;Std"),
        ("Time;Tool life;Unit", "1,5;5;h"),
        ("Time;Cost;Cost unit;Feed;Unit", "1,5;50;EUR/h;9;mm/min"),
        ("Time;Price;Price unit;Inspect;Order type;Basis", "1,5;5;per 100;per 50;Job;estimate"),
        ("Time;Shift", "1,5;Day"),
        ("Time;Batch", "1,5;4711"),
    ],
)
def test_the_time_of_one_piece(titles, cells):
    with set_ups_unplanned("Setup" in titles):
        assert work(read(table(titles, cells), time_unit="min")) == RIGHT


@pytest.mark.parametrize(
    ("titles", "cells", "words", "options"),
    [
        ("Time [min/lot]", "150", 'lot of unknown size.*--column per="Qty"', {"columns": {"per": "Qty"}}),
        ("Minutes per batch;Oven", "75;50", '--column per="Oven"', {"columns": {"per": "Oven"}}),
        ("Czas [min/partię]", "150", "lot of unknown size", {"columns": {"per": "Qty"}}),
        ("Run time;Lot Size", "75;50", '--column per="Lot Size"', {"columns": {"per": "Lot Size"}}),
        ("Run time;Lot Size", "1,5;50", '--ignore "Lot Size"', {"ignore": "Lot Size"}),
        ("Time;Type", "1,5;Batch", '--ignore "Type"', {"ignore": "Type"}),
        ("Cycle time;Pcs/cycle", "6;4", '--column per="Pcs/cycle"', {"columns": {"per": "Pcs/cycle"}}),
        ("Cycle time;Cavities", "6;4", '--column per="Cavities"', {"columns": {"per": "Cavities"}}),
        (
            "Total time [min]",
            "150",
            'all the pieces, add --column per="Qty"',
            {"columns": {"time": "Total time", "per": "Qty"}},
        ),
        (
            "Plant;Setup;Machine",
            "1;9;1,5",
            'with --column time="Machine"',
            {"columns": {"time": "Machine"}},
        ),
    ],
)
def test_a_doubt_names_the_flag_that_settles_it(titles, cells, words, options):
    with pytest.raises(ValueError, match=words):
        read(table(titles, cells))
    with set_ups_unplanned("Setup" in titles):
        assert work(read(table(titles, cells), time_unit="min", **options)) == RIGHT


@pytest.mark.parametrize(
    ("titles", "cells", "words"),
    [
        ("Rate", "40", "seems to be a rate"),
        ("Pieces per shift", "320", "seems to be a rate"),
        ("Time [h/M]", "25", "unclear how many pieces"),
        ("Time;Note;ZE", "90;x;sec\nCap;1;Mill;5;x;min", '--column time_unit="ZE"'),
        ("Parts per hour", "0", "0 is no rate"),
        ("Time [min/lot];Lot size", "75;50\nCap;1;Mill;75;", "row 3, column E ('Lot size'): the time is for a lot"),
    ],
)
def test_what_gives_no_time_is_refused(titles, cells, words):
    assert words in refusal(table(titles, cells))


def test_the_unit_is_the_tables_own_unless_one_is_given():
    for titles, cells, unit, time in (("Time [h/1,000]", "25", "h", 0.025), ("Parts per hour", "40", "min", 1.5)):
        plant = read(table(titles, cells))
        assert (plant.time_unit, plant.operations[0].time) == (unit, time)


@pytest.mark.parametrize("title", ["feedrate", "RunSpeed", "pcs_hr", "partsperhour", "Rate [min]", "Capacity"])
def test_a_speed_is_no_time(title):
    book = {"A": table(title, "40").replace(";", ","), "Settings": "Time unit,min"}
    assert "seems to be a rate" in refusal(book, columns={"time": title})
    assert work(read(book, columns={"time": title}, times="pcs/h")) == RIGHT
    assert work(read(book, columns={"time": title}, times="per piece"))["Pin"][1] != RIGHT["Pin"][1]


def test_a_rate_in_one_word_that_says_its_time():
    assert work(read(table("UnitsPerHour", "40"))) == RIGHT


@pytest.mark.parametrize(
    ("caption", "number", "times"),
    [
        ("Output in pieces per hour", 40, "pcs/h"),
        ("Line speeds", 40, "pcs/h"),
        ("Minutes per 100 pieces", 150, "min per 100"),
        ("All times in seconds", 90, "s"),
    ],
)
def test_a_line_above_the_header_says_what_the_numbers_are(caption, number, times):
    matrix, options = f"Part,Qty,Turn\nPin,100,{number}", {"layout": "matrix", "time_unit": "min"}
    for source in (f"{caption}\n{matrix}", {caption: matrix}):
        assert f'--times "{times}"' in refusal(source, **options)
        assert work(read(source, times=times, **options)) == RIGHT


@pytest.mark.parametrize("caption", ["Demand in pcs per day", "8 hours per day", "Shop rate 60 EUR/h", "Times in min"])
def test_other_lines_above_the_header_do_not(caption):
    assert work(read(f"{caption}\n{table('Time', '1,5')}", time_unit="min")) == RIGHT


@pytest.mark.parametrize(("piece", "lot"), [("per_piece", "per_lot"), ("Piece", "Batch"), ("", "PerLot")])
def test_any_column_may_say_that_a_time_is_for_a_lot(piece, lot):
    rows = f"Part,Qty,Operation,Time,Job id,Applies\nPin,100,Turn,2,7001,{piece}\n,,Harden,90,7001,{lot}"
    assert '--column per="Applies"' in refusal(rows)
    assert 'if one holds it, give --column lot="Qty";' in refusal(rows, columns={"per": "Applies"})
    assert work(read(rows, columns={"per": "Applies", "lot": "Qty"})) == {"Pin": (100, {"Turn": 2, "Harden": 0.9})}


def test_other_columns_that_change_what_a_time_means():
    assert "for a piece or a lot, as 'Per lot?' says" in refusal(table("Time;Per lot?", "90;yes"))
    assert '--column time_unit="Kind"' in refusal(table("Time;Note;Kind", "40;x;pcs/h"))
    assert "--times: 'often' is unclear" in refusal(table("Time", "1"), times="often")
