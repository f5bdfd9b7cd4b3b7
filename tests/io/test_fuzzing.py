"""A reader returns, or raises InputError. For a long run: pytest tests/io/test_fuzzing.py --hypothesis-profile fuzz"""

import datetime
import io
import zipfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EXAMPLE, ROOT, SECTION
from tables import FLAGS, grid
from workbooks import written

import kwg
from kwg.experiment.design import read_design
from kwg.io.options import Options
from kwg.io.sheets.sheet import Formatted, Sheet
from kwg.io.tables.account import Account
from kwg.io.tables.plant import table_document

pytestmark = pytest.mark.filterwarnings("ignore::kwg.KwgWarning")

STORED = ROOT / "tests" / "release" / "format-1"
TABLE = 'Title\nPart;Qty;Operation;Time [min];Count\n"A";1 200;a;4,5;2\n;;b;0:01:30;\nB;3;a;1e2;1\nTotal;;;;\n'
CONFIG = """instances = [{generate = "section", units = [2, 3]}]
seeds = [1]
methods = [{name = "a", balancer = "lpt", slots = 4}]
"""
SAMPLES = [
    ("a.csv", TABLE.encode(), lambda path: kwg.read_plant(path, units=2, slots=2, changeover=1)),
    ("a.toml", EXAMPLE.read_bytes(), kwg.read_plant),
    ("a.json", (STORED / "plant.json").read_bytes(), kwg.read_plant),
    (
        "a.json",
        (STORED / "plan.json").read_bytes(),
        lambda path: kwg.check(kwg.read_plant(STORED / "plant.json"), kwg.read_plan(path)),
    ),
    ("a.toml", SECTION.read_bytes(), kwg.read_section),
    ("a.toml", CONFIG.encode(), read_design),
]
TOKENS = [
    *(bytes([c]) for c in b'",;:.\n\r\t{}[]-=0 e\x00\xff\xb3'),
    b"null",
    b"true",
    b"nan",
    b"1e999",
    b"9" * 30,
    b"[]",
    b"{}",
    b'""',
]
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 6), st.sampled_from(TOKENS) | st.binary(max_size=3)),
    min_size=1,
    max_size=3,
)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["name", "count", "time", "saw"]), inner)
    ),
    max_leaves=4,
)


def edited(sample, edits):
    for fraction, length, token in edits:
        at = int(fraction * len(sample))
        sample = sample[:at] + token + sample[at + length :]
    return sample


@pytest.mark.parametrize(
    ("name", "sample", "reader"), SAMPLES, ids=["table", "toml", "json", "plan", "section", "config"]
)
@given(edits=EDITS)
def test_an_edited_file_is_read_or_refused(tmp_path, name, sample, reader, edits):
    (tmp_path / name).write_bytes(edited(sample, edits))
    try:
        reader(tmp_path / name)
    except (kwg.InputError, kwg.CheckError) as error:
        assert str(error).strip()


DURATION = datetime.timedelta(hours=4, minutes=30)
BOOKS = {
    "apart": {
        "Routings": "Part,Version,Status,Step,Operation,Work centre,Time [min],UoM,Base qty,Count\n"
        "Pin,1,Closed,10,Turn,Lathes,3,s,1,\nPin,2,Active,10,Turn,L1,2,min,100,2\n,,,10,Turn,L2,7,min,1,\n"
        "417,1,Active,10,Turn,Lathes,5,h,1,1\n,,,20,Mill,any,5,h,1,1",
        "Demand": "Part,Status,Jan,Feb\nPin,Open,70,3\n,Open,30,\n00417,Open,,40\nTotal,,100,43",
        "Units": "Name,Work centre,Slots,Count\nL1,Lathes,3,\nL2,Lathes,3,1\nM,Mills,2,2",
        "Tools": "Part,Operation,Tools\n,Turn,a\n,,b\nPin,Turn,c",
        "Settings": "Changeover,30,min\nTime unit,min\nSection units,2",
    },
    "orders": {
        "A": "Order,Part,Qty,Seq,Op,Machine,Time [min/lot],Lot size,,Name,Slots\n1,Pin,5,1,Turn,L,2,5\n"
        ",,,2,Grind,G,3,\n2,Pin,6,1,Turn,L,2,5\n,,,2,Grind,G,3,5\n3,Cap,4,,,,,\n,,,1,Mill,M,1,1"
    },
    "order book": {
        "A": "Order,Part,Qty,Done,Work centre,Hours,Component\n1,Pin,30,5,Lathes,3.7,a\n1,Pin,30,5,Lathes,3.7,b\n"
        "2,Pin,70,0,Lathes,8.64,a\n3,Cap,4,,Mills,1,c",
        "Machines": "Work centre,Machines,Slots\nLathes,2,4\nMills,1,4",
        "Tools": "Part,Feeder,Slots\nPin,r,1\n,c,2\nCap,r,1",
    },
    "set-ups": {
        "A": "Order,Part,Qty,Op,Work centre,Setup,Unit,Time [min]\n1,Pin,5,Turn,Lathes,0.5,h,2\n"
        "2,Pin,6,Turn,Lathes,30,min,2\n3,Cap,4,Turn,L1,9,,1\n,,,Mill,M,,,1",
        "Units": "Name,Work centre,Slots,Ready,Tools\nL1,Lathes,3,Turn (Pin),b\nM,Mills,2,Cap,",
        "Tools": "Operation,Tool,Setup [s],Slots\nTurn,a,90,2\nMill,b,,",
        "Settings": "Tool set-up time,2,min",
    },
    "wide": {"A": "Part,Qty,Op 1,Machine 1,Time 1,Op 2,Machine 2,Time 2\nPin,5,Turn,L,2,Grind,G,3\nCap,4,Mill,M,5,,,"},
    "matrix": {"A": "Part,Turn [s],Grind [min],Total\nPin,2,3,5\nCap,,1,1", "Orders": "Part,Qty\nPin,5\nCap,4"},
}
OPTIONS = {
    "apart": {},
    "set-ups": {},
    "orders": FLAGS,
    "order book": {"changeover": 1, "columns": {"per": "Qty", "done": "Done", "component": "Component"}},
    "wide": FLAGS | {"units": None, "columns": {"unit": "Machine"}},
    "matrix": FLAGS | {"layout": "matrix", "time_unit": "min"},
}
CELLS = st.sampled_from(
    [
        *(
            "",
            " ",
            "-",
            "〃",
            "Total",
            "#REF!",
            "x",
            "1,250",
            "4:30",
            "1e999",
            "per lot",
            "pcs/h",
            "L1; L2",
            "\x01",
            "A",
        ),
        *(0.0, 1.0, -1.0, 0.1, 1e300, 1e-300, True, DURATION, datetime.date(2027, 1, 1), datetime.time(4, 30)),
        *(
            Formatted(417.0, "00417"),
            Formatted(0.0, "", "pcs/h"),
            Formatted(2.0, "", "h"),
            Formatted(DURATION, clock="h:mm"),
        ),
        *{cell: 0 for book in BOOKS.values() for text in book.values() for row in grid(text) for cell in row},
    ]
)
FLAG = st.sampled_from(
    [{}, {"round_up": True}, {"period": "Jan"}, {"where": {"Status": "Open"}}, {"where": {"Version": "1"}}]
    + [{"one_piece": True}, {"times": "per order"}, {"times": "pcs/h"}, {"columns": {"operation": "Part"}}]
    + [{"ignore": title} for title in ("Step", "Status", "Qty", "Part")]
    + [{"columns": {role: "Qty"}} for role in ("per", "order", "unit", "version", "time_unit", "step", "lot", "done")]
)


@pytest.mark.parametrize("name", BOOKS)
@given(
    edits=st.lists(st.tuples(st.integers(0, 4), st.integers(0, 6), st.integers(0, 10), CELLS), max_size=4), flag=FLAG
)
def test_a_workbook_with_any_cells_is_read_or_refused(name, edits, flag):
    sheets = [Sheet("a.xlsx", title, grid(text)) for title, text in BOOKS[name].items()]
    for sheet, row, column, cell in edits:
        rows = sheets[sheet % len(sheets)].rows
        cells = rows[row % len(rows)]
        cells[column % len(cells)] = cell
    options = Options(**OPTIONS[name] | flag)
    try:
        document, today = table_document(sheets, None, options, Account())
        today.applied_to(kwg.Plant(**options.applied_to(document)))
    except kwg.InputError as error:
        assert edits or flag, error


@cache
def workbook_bytes(ending):
    times = [(45, '0 "s"', "45 s"), (DURATION, "h:mm", "4:30"), (2, "0.0", "2.0")]
    rows = [
        ["Part", "Qty", "Op", "Time"],
        *([(417, "000-000", "000-417"), 5, f"op {n}", t] for n, t in enumerate(times)),
    ]
    return written(ending, rows).read_bytes()


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
@settings(max_examples=settings().max_examples // 12)  # each starts a process
@given(edits=EDITS, part=st.sampled_from(["sheet1.xml", "styles.xml", "workbook.xml", "Strings.xml", "the archive"]))
def test_an_edited_workbook_is_read_or_refused(ending, edits, part):
    data, path = workbook_bytes(ending), Path(f"edited.{ending}")
    if ending == "xls" or part == "the archive":
        path.write_bytes(edited(data, edits))
    else:
        with zipfile.ZipFile(io.BytesIO(data)) as whole, zipfile.ZipFile(path, "w") as copy:
            for name in whole.namelist():
                copy.writestr(name, edited(whole.read(name), edits * name.endswith((part, "content.xml"))))
    try:
        kwg.read_plant(path, **FLAGS, time_unit="min", durations="m:ss")
    except kwg.InputError as error:
        assert str(error).startswith(f"{path}: ")


@given(st.data())
def test_any_value_anywhere_in_a_plant_is_refused_or_survives_a_round_trip(tmp_path, data):
    document = parent = kwg.read_plant(EXAMPLE).to_dict()
    while True:
        key = data.draw(st.sampled_from(list(parent) if isinstance(parent, dict) else range(len(parent))))
        if not (isinstance(parent[key], dict | list) and parent[key] and data.draw(st.integers(0, 3))):
            break
        parent = parent[key]
    parent[key], plant = data.draw(VALUES), None
    with suppress(kwg.InputError):
        plant = kwg.Plant(**document)
    if plant is not None:
        (tmp_path / "a.json").write_text(plant.to_json(), "utf-8")
        assert kwg.read_plant(tmp_path / "a.json") == plant
