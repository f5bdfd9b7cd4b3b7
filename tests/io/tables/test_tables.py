import datetime
import zipfile

import openpyxl
import pandas
import pytest
import xlsxwriter
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import CoveredTableCell, Table, TableCell, TableRow
from odf.text import P
from tables import set_ups_unplanned

import kwg

FLAGS = {"units": 2, "slots": 2, "changeover": 60}
HEADER = ["Process", "Forecast", "Operation", "Time", "Count"]
ROWS = [["Śruba", 1500, "Cięcie", 2.5, 2], ["Śruba", 1500, "Gwint", 4, 1], ["0071", 30, "Cięcie", 0.25, 1]]
RIGHT = {"Śruba": (1500, {"Cięcie": (2, 2.5), "Gwint": (1, 4)}), "0071": (30, {"Cięcie": (1, 0.25)})}
CLEAN = "".join(",".join(map(str, row)) + "\n" for row in [HEADER, *ROWS])
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def content(plant):
    return {p.name: (p.forecast, {o: (s.count, s.time) for o, s in p.routing.items()}) for p in plant.processes}


@pytest.fixture
def read(tmp_path):
    def read(text, saved_as="utf-8", **options):
        (tmp_path / "table.csv").write_bytes(text.encode(saved_as))
        return kwg.read_plant(tmp_path / "table.csv", **FLAGS | options)

    return read


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1250", "iso8859-2", "cp852"]
)
def test_encodings(read, encoding):
    assert content(read(CLEAN, encoding)) == RIGHT


@pytest.mark.parametrize(
    ("name", "page"),
    [("Gehäuse Ø 20", "cp1252"), ("Piñón", "cp1252"), ("Вал", "cp1251"), ("Hřídel", "cp1250"), ("Façade", "cp1252")],
)
def test_code_pages_are_told_apart(read, name, page):
    assert read(f"part,qty,operation,time\n{name},1,a,1", page).processes[0].name == name


def test_letters_of_several_languages_are_read_where_the_code_pages_agree(read):
    assert (
        read("part,qty,operation,time\nFaçade Tür Bügel Ötz,1,a,1", "cp1252").processes[0].name.startswith("Façade Tür")
    )


def test_a_foreign_name_in_a_polish_table(read):
    plant = read("part,qty,operation,time\nWałek,1,Cięcie,1\nDétail,1,Cięcie,1", "cp1250")
    assert [process.name for process in plant.processes] == ["Wałek", "Détail"]


def test_names_that_are_nearly_the_same_are_kept_apart_with_a_warning(read):
    with pytest.warns(kwg.KwgWarning, match="'TURN.', 'turn' are kept apart"):
        assert len(read("part,qty,operation,time\nA,1,turn,1\nB,1,TURN.,1").operations) == 2


def test_a_stray_byte_in_utf_8_is_told_by_line(tmp_path):
    (tmp_path / "a.csv").write_bytes("part,qty,operation,time\nŻółć,1,a,1\n".encode() + b"b\xff,1,a,1")
    with pytest.raises(kwg.InputError, match="line 3 is not valid utf-8"):
        kwg.read_plant(tmp_path / "a.csv", **FLAGS)


def test_an_unclear_code_page_is_asked_for(read):
    table = "part,qty,operation,time\nPièce,1,a,1"
    with pytest.raises(kwg.InputError, match=r"Pičce.*Pièce.*--encoding"):
        read(table, "cp1252")
    assert read(table, "cp1252", encoding="cp1252").processes[0].name == "Pièce"


def test_a_long_table_that_mixes_languages_is_read_by_its_letters(read):
    names = [
        "Wałek",
        "Koło",
        "Śruba",
        "Łożysko",
        "Oś",
        "Pierścień",
        "Sprężyna",
        "Podkładka",
        "Nakrętka",
        "Dźwignia",
        "Przekładnia",
        "Gehäuseśruba",
    ]
    table = "part,qty,operation,time\n" + "".join(f"{name},1,Cięcie,1\n" for name in names)
    assert [process.name for process in read(table, "cp1250").processes] == names


LAYOUTS = {
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "sep line": "sep=;\r\n" + EUROPEAN,
    "CR": CLEAN.replace("\n", "\r"),
    "CR CR LF": CLEAN.replace("\n", "\r\r\n"),
    "thousands with points": EUROPEAN.replace("1500", "1.500"),
    "thousands with spaces": EUROPEAN.replace("1500", "1\xa0500,00"),
    "thousands with commas": CLEAN.replace("1500", '"1,500"'),
    "quoted decimal commas": CLEAN.replace("2.5", '"2,5"').replace("0.25", '"0,25"'),
    "units in cells": CLEAN.replace("1500", "1500 szt.").replace("Time", "Time (min)").replace("0.25", "15 s"),
    "durations": CLEAN.replace("2.5", "0:02:30").replace(",4,", ",00:04:00,").replace("0.25", "0:00:15"),
    "minutes and seconds": CLEAN.replace("Time", "Time [mm:ss]")
    .replace("2.5", "2:30")
    .replace(",4,", ",4:00,")
    .replace("0.25", "0:15"),
    "title and gaps": "Plan; week 3, final\n\n" + CLEAN.replace("\n", "\n,,,,\n"),
    "totals": CLEAN + "Total,3030,,6.75,\nPrinted on Monday\n",
    "unlabelled totals": CLEAN + ",3030,,6.75,4\n",
    "repeated header": CLEAN.replace("0071", ",".join(HEADER) + "\n0071"),
    "blank repeats": CLEAN.replace("Śruba,1500,Gwint", ",,Gwint"),
    "process on its own row": CLEAN.replace("Śruba,1500,Cięcie", "Śruba,1500,,,\n,,Cięcie"),
    "step twice": CLEAN.replace("2.5,2", "2.5,\nŚruba,1500,Cięcie,2.5,1"),
    "extra columns": "".join(f"{n},{line},note\n" for n, line in enumerate(CLEAN.splitlines())),
    "other headers": CLEAN.replace(",".join(HEADER), "PART_NO, Demand (pcs) ,OperationName,cycle time in min,Repeats:"),
    "Polish headers": CLEAN.replace(
        ",".join(HEADER), "WYRÓB,Ilość [szt.],Operacja,Czas jednostkowy [min/szt],Krotność"
    ),
    "German headers": CLEAN.replace(",".join(HEADER), "Artikel,Menge,Arbeitsgang,Stückzeit [min/Stk],Count"),
    "units on a second row": CLEAN.replace("Count\n", "Count\n,pcs,,min,\n").replace("0.25", "15 s"),
    "durations in parts": CLEAN.replace("Time", "Time [min]")
    .replace("2.5", "2min 30s")
    .replace(",4,", ",PT00H04M00S,"),
    "subtotals": CLEAN.replace("0071", ",,Total for Śruba:,6.5,\n0071") + "0071,30,Suma operacji,0.25,\n",
    "a count of steps in the totals": CLEAN + "Total,1530,3,6.75,4\nAverage,,,2.25,\n",
    "page numbers": CLEAN.replace("0071", "Page 1 of 2\n0071"),
    "time for 100 pieces": "part,qty,operation,time [min/100 pcs],count\n"
    "Śruba,1500,Cięcie,250,2\n,,Gwint,400,\n0071,30,Cięcie,25,",
    "thousands of pieces": CLEAN.replace("Forecast", "Forecast [tys. szt.]")
    .replace("1500", "1.5")
    .replace("30", ".03"),
    "a year in the title": CLEAN.replace("Forecast", "Forecast (2000)"),
    "an exponent": "part,qty,operation,time,count\nŚruba,1.500E+03,Cięcie,25e-1,2\n,,Gwint,4,\n0071,30,Cięcie,25e-2,",
    "full-width digits": CLEAN.replace("1500", "１５００").replace("2.5", "２．５").replace(",4,", ",４,"),
    "guarded zeros": CLEAN.replace("0071", '="0071"'),
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(read, text):
    assert content(read(text)) == RIGHT


def test_a_step_twice_with_two_times_keeps_all_its_work(read):
    assert content(read("part,qty,operation,time,count\nA,1,a,2,3\nA,1,a,5,1")) == {"A": (1, {"a": (1, 11)})}


def test_a_part_may_be_called_total(read):
    assert list(content(read(CLEAN.replace("0071", "Total")))) == ["Śruba", "Total"]
    table = "part,qty,operation,time\nA,1,a,1\nTotal station,5,,\n,,Total inspection,2"
    assert content(read(table))["Total station"] == (5, {"Total inspection": (1, 2)})


@pytest.mark.parametrize(
    ("text", "flag", "options", "time"),
    [
        ("part;qty;operation;time\nA;1;a;1,250", "--decimal", {"decimal": ","}, 1.25),
        ("part;qty;operation;time\nA;1;a;1,250", "--decimal", {"decimal": "."}, 1250),
        ("part,qty,operation,time\nA,1,a,4:30", "--durations", {"durations": "h:mm"}, 270),
        ("part,qty,operation,time\nA,1,a,0:00:30\nA,1,b,4", "--time-unit", {"time_unit": "s"}, 30),
        ("part,qty,kind,time\nA,1,a,4", "--column operation=", {"columns": {"operation": "kind"}}, 4),
        ("part,qty,operation,run time,cycle time\nA,1,a,4,5", "--column time=", {"columns": {"time": "cycle time"}}, 5),
        ("part,qty,operation,time,\n,,,set-up,run\nA,1,a,40,5", "'time run'", {"columns": {"time": "time run"}}, 5),
        ("part,qty,operation,time,UoM,base qty\nA,1,a,2,H,10\nA,1,b,1,MIN,", "--time-unit", {"time_unit": "min"}, 12),
        ("part,qty,op,machine,time\nA,1,10,saw,4\nB,1,10,mill,2", "machine", {"columns": {"operation": "op"}}, 4),
        ("item,name,qty,op,time\n1,A,1,a,4\n2,A,1,b,2\n3,B,1,a,4", "name", {"columns": {"process": "name"}}, 4),
    ],
)
def test_two_readings_stop_it_until_a_flag_settles_them(read, text, flag, options, time):
    with pytest.raises(kwg.InputError, match=flag):
        read(text)
    with set_ups_unplanned("set-up" in text):
        assert read(text, **options).operations[0].time == time


def test_numbers_that_always_mean_one_operation_are_its_name(read):
    table = "part,qty,op,description,time\nA,1,10,{},1\nA,1,20,{},1\nB,1,10,{},1"
    for descriptions in (["saw", "mill", "saw"], ["axle", "axle", "bush"]):
        assert [o.name for o in read(table.format(*descriptions)).operations] == ["10", "20"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace("Time", "Time (pcs/h)"), "not plain times"),
        (CLEAN.replace("Time", "Time [mm.ss]"), "not plain times"),
        ("part,qty,operation,time,time unit\nA,1,a,2,min\nA,1,b,1,kg", "row 3, column E .*no unit of time"),
        ("<html><table><tr><td>part", "holds HTML"),
    ],
)
def test_what_is_no_table_of_times_is_refused(read, text, words):
    with pytest.raises(kwg.InputError, match=words):
        read(text)


def test_the_rest_of_the_column_settles_a_number(read):
    assert [o.time for o in read("part;qty;operation;time\nA;1;a;1,250\nA;1;b;0,5").operations] == [1.25, 0.5]


def test_all_faults_are_told_at_once(read):
    with pytest.raises(kwg.InputError) as raised:
        read("part,qty,operation,time\nA,10,a,\nA,12,b,1\nB,1.5,a,x\nC,,,-1\nD,1,a,4,5\n")
    for words in [
        "row 2, column D ('time'): it is empty",
        "'A' has two forecasts, 10 in row 2 and 12 in row 3",
        "row 4, column B ('qty'): '1.5' is not a whole number",
        "row 4, column D ('time'): 'x' is not a number",
        "row 5, column C ('operation'): it is empty",
        "row 5, column D ('time'): -1 is negative",
        "'C' has no forecast",
        "row 6: it has 5 cells and the header 4",
    ]:
        assert words in str(raised.value)


def test_an_unclosed_quote_swallows_nothing(read):
    with pytest.raises(kwg.InputError, match="row 3: a quoted cell is broken"):
        read(CLEAN.replace("Gwint", '"Gwint'))


@pytest.mark.parametrize("ending", ["xlsx", "ods", "xls"])
def test_workbooks_with_units_and_settings(tmp_path, ending):
    sheets = {
        "Read me": [["Fill in the next sheet"]],
        "Plan": [["Week 3"], [], [*HEADER[:3], "Time [min]", "Count"], *ROWS],
        "Maszyny": [["Nazwa", "Slots"], ["Lathe", 2], [7, "3"]],
        "Settings": [["Changeover (h)", 1.5] if ending == "xls" else ["Changeover", 1.5, "h"], ["Section units", 1]],
    }
    path = tmp_path / f"plant.{ending}"
    if ending == "xls":
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for r, c, cell in ((r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row)):
                sheet.write(r, c, cell)
        book.save(path)
    else:
        with pandas.ExcelWriter(path) as writer:
            for name, rows in sheets.items():
                pandas.DataFrame([dict(enumerate(row)) for row in rows]).to_excel(
                    writer, sheet_name=name, header=False, index=False
                )
    plant = kwg.read_plant(path)
    assert content(plant) == RIGHT
    assert [(unit.name, unit.slots) for unit in plant.units] == [("Lathe", 2), ("7", 3)]
    assert (plant.changeover, plant.time_unit, plant.limits.section_units) == (90, "min", 1)


def test_merged_cells_formulas_durations_and_padded_numbers(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "plant.xlsx") as book:
        sheet, clock = book.add_worksheet(), book.add_format({"num_format": "h:mm:ss"})
        sheet.write_row(0, 0, HEADER)
        sheet.merge_range("A2:A3", "Śruba")
        sheet.merge_range("E3:E4", 1)
        sheet.write_number("A4", 71, book.add_format({"num_format": "0000"}))
        sheet.write_formula("B2", "=3*500", None, 1500)
        sheet.write_string("B4", "30")
        sheet.write_number("E2", 2)
        for row, (operation, seconds) in enumerate([("Cięcie", 150), ("Gwint", 240), ("Cięcie", 15)], 1):
            sheet.write_string(row, 2, operation)
            sheet.write_datetime(row, 3, datetime.timedelta(seconds=seconds), clock)
    assert content(kwg.read_plant(tmp_path / "plant.xlsx", **FLAGS)) == RIGHT


def test_the_same_in_ods(tmp_path):
    def cell(shown, **attributes):
        made = TableCell(**{"valuetype": "string"} | attributes)
        made.addElement(P(text=shown))
        return made

    rows = [
        map(cell, HEADER),
        [cell("Śruba", numberrowsspanned=2), *map(cell, ["1500", "Cięcie", "0:02:30"]), cell("2", numberrowsspanned=2)],
        [CoveredTableCell(), TableCell(), cell("Gwint"), cell("26:00", valuetype="time", timevalue="PT26H00M00S")],
        [cell("0071", valuetype="float", value=71), *map(cell, ["30", "Cięcie", "0:00:15"])],
    ]
    book, table = OpenDocumentSpreadsheet(), Table(name="Plan")
    table.addElement(TableRow(numberrowsrepeated=3))
    for cells in rows:
        table.addElement(row := TableRow())
        for made in cells:
            row.addElement(made)
    book.spreadsheet.addElement(table)
    book.save(tmp_path / "plant.ods")
    longer = {"Śruba": (1500, {"Cięcie": (2, 2.5), "Gwint": (2, 26 * 60)})}
    assert content(kwg.read_plant(tmp_path / "plant.ods", **FLAGS)) == RIGHT | longer


def workbook(path, cells=(), copies=0):
    book = openpyxl.Workbook()
    for row in [HEADER, *ROWS]:
        book.active.append(row)
    for at, value in dict(cells).items():
        book.active[at] = value
    for _ in range(copies):
        book.copy_worksheet(book.active)
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"E2": "#DIV/0!"}, "sheet 'Sheet', row 2, column E .*#DIV/0!"),
        ({"E2": "=1+1"}, "no stored value"),
        ({"D3": datetime.date(2026, 5, 4)}, "holds the date"),
        ({"XFD1000000": "stray"}, "too large"),
    ],
)
def test_cells_that_would_be_misread_are_refused(tmp_path, cells, words):
    with pytest.raises(kwg.InputError, match=words):
        kwg.read_plant(workbook(tmp_path / "plant.xlsx", cells), **FLAGS)


def test_two_sheets_of_routings_need_a_choice(tmp_path):
    path = workbook(tmp_path / "plant.xlsx", copies=1)
    with pytest.raises(kwg.InputError, match="--sheet"):
        kwg.read_plant(path, **FLAGS)
    assert content(kwg.read_plant(path, sheet="sheet copy", **FLAGS)) == RIGHT


def test_a_damaged_or_foreign_archive_is_refused(tmp_path):
    path = workbook(tmp_path / "plant.xlsx")
    path.write_bytes(path.read_bytes()[:2000])
    with zipfile.ZipFile(tmp_path / "letter.docx", "w") as archive:
        archive.writestr("word/document.xml", "<a/>")
    for file in (path, tmp_path / "letter.docx"):
        with pytest.raises(kwg.InputError, match="not a readable"):
            kwg.read_plant(file, **FLAGS)


@pytest.mark.parametrize("separator", ",;\t")
def test_bars_inside_cells_are_no_separator(read, separator):
    table = "ref,wanted,kind,mins each,allowed\nA,5,a,2,L1|L2|L3|L4|L5|L6|L7|L8\nB,4,b,3,M1|M2|M3|M4|M5|M6|M7|M8|M9"
    with pytest.raises(kwg.InputError, match="among 'ref', 'wanted', 'kind'"):
        read(table.replace(",", separator))
