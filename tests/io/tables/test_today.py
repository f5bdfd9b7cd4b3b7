"""Today's set-up, in the table of units and under flags that replace the units."""

from pathlib import Path

import pytest
from tables import NAMED, notes, read, refusal, saved

import kwg
from kwg.io.options import Options
from kwg.io.read import read_plant_with_reading

pytestmark = pytest.mark.filterwarnings("error::kwg.KwgWarning")

ALONE = NAMED | {"changeover": None, "slots": None}
SHOP = {
    "Routings": "Part,Op,Work centre,Setup,Time\nPin,Turn,Lathes,20,2\nPin,Mill,Mills,9,2\nCap,Turn,Lathes,30,5\n"
    "417,Bore,Lathes,5,1\nLid,Face,Lathes,5,1",
    "Demand": "Part,Qty\nPin,5\nCap,5\n417,5",
    "Tools": "Operation,Tool\nMill,T1\nMill,T2\nFace,T9",
}


def shop(ready, tools="", titles="Ready,Tools"):
    return SHOP | {"Units": f"Name,Work centre,Slots,{titles}\nL,Lathes,2,{ready},{tools}\nM,Mills,2,,"}


def today(plant):
    return {unit.name: (unit.ready, unit.tools) for unit in plant.units if unit.ready or unit.tools}


@pytest.mark.parametrize(
    ("cell", "ready"),
    [
        ("Turn (Cap)", ("Turn (Cap)",)),
        ("Pin", ("Turn (Pin)",)),
        ("Bore; Cap", ("Bore", "Turn (Cap)")),
        ("Bore (417)", ("Bore",)),
        ("417", ("Bore",)),
    ],
)
def test_an_operation_goes_by_its_name_or_its_part(cell, ready):
    assert today(read(shop(cell, titles="Ready for,Tools"), **ALONE)) == {"L": (ready, None)}


def test_tools_and_equal_units():
    table = SHOP | {"Units": "Work centre,Count,Slots,Ready,Tools\nLathes,2,3,Cap,T1 + T2\nMills,1,2,-,ditto"}
    both = ("Turn (Cap)",), ("T1", "T2")
    assert today(read(table, **ALONE)) == {"Lathes 1": both, "Lathes 2": both, "Mills": (None, ("T1", "T2"))}


def test_what_no_order_needs_is_left_out_and_told():
    assert today(read(shop("Face (Lid)", "T9; T1"), **ALONE)) == {"L": (None, ("T1",))}
    assert "their slots are free: 'Face (Lid)' and 'T9'" in notes(shop("Face (Lid)", "T9; T1"), **ALONE)


@pytest.mark.parametrize(("ready", "tools"), [("Face (Lid)", ("T1",)), ("Face", ("T1",)), ("Lid", None)])
def test_a_step_that_no_order_needs_leaves_the_tools_that_it_surely_has(ready, tools):
    sheets = {"Routings": SHOP["Routings"] + "\nLid,Bore,Lathes,5,1", "Tools": SHOP["Tools"] + "\nFace,T1"}
    assert read(shop(ready) | sheets, **ALONE).units[0].tools == tools


@pytest.mark.parametrize("title", ["Setup", "Slots"])
def test_a_tool_that_only_has_a_time_or_a_width_is_known(title):
    assert "are free: 'T5'" in notes(shop("", "T5") | {"Tool list": f"Tool,{title}\nT5,2"}, **ALONE)


@pytest.mark.parametrize("title", ["Today's set-up", "Currently set up for", "Current job"])
def test_titles(title):
    assert today(read(shop("Cap", titles=f"{title},Tools"), **ALONE)) == {"L": (("Turn (Cap)",), None)}


def test_numbers_that_are_names_get_a_warning_under_a_doubtful_title():
    with pytest.warns(kwg.KwgWarning, match='its numbers may be counts.*--column unit_ready="Ready"'):
        assert today(read(shop("417"), **ALONE)) == {}
    with pytest.warns(kwg.KwgWarning, match='its numbers may be counts.*--column unit_tools="Tools"'):
        assert today(read(shop("", "12") | {"Tools": "Operation,Tool\nMill,12"}, **ALONE)) == {}


def test_the_columns_are_told_as_used():
    _, reading = read_plant_with_reading(saved(shop("Cap")), Options())
    [units] = [note for note in reading.notes if note.startswith("units")]
    assert units.endswith("ready='Ready'; ignored 'Tools'")


@pytest.mark.parametrize(
    ("ready", "tools", "slots", "words"),
    [
        ("Turn", "", None, "'Turn' may be 'Turn (Pin)' or 'Turn (Cap)'; write which"),
        ("Cap; Bor", "", None, "'Bor' is no operation or process; remove it, or did you mean 'Bore'?"),
        ("Mill", "", None, "'L' cannot do 'Mill'"),
        ("", "T7", None, "'T7' is no listed tool"),
        ("Cap", "T1; T2", None, "today's set-up of 'L' takes 3 slots, but it has 2"),
        ("Cap; Pin; Bore", "", 2, "today's set-up of 'L' takes 3 slots, but it has 2"),
    ],
)
def test_refusals(ready, tools, slots, words):
    message = refusal(shop(ready, tools), **ALONE | {"slots": slots})
    assert message.startswith("table.xlsx: sheet 'Units', row 2")
    assert words in message


def test_a_flag_names_the_column_and_answers_or_numbers_are_no_set_up():
    table = shop("Cap", titles="On it,Note")
    assert today(read(table, **ALONE, columns={"unit_ready": "On it"})) == {"L": (("Turn (Cap)",), None)}
    assert today(read(shop("yes", "12"), **ALONE)) == {}
    assert "no table of units" in refusal("Part,Qty,Op,Time\nPin,1,Turn,2", columns={"unit_tools": "A"})


def test_it_is_never_dropped_in_silence():
    table = {"Routings": "Part,Qty,Op,Setup,Time\nPin,1,Turn,5,2", "Units": "Name,Slots,Ready\nL,1,Turn"}
    with pytest.warns(kwg.KwgWarning, match="not read, since --units replaces"):
        assert today(read(table, changeover=None)) == {}
    with pytest.warns(kwg.KwgWarning, match='no set-up time is planned.*--column unit_ready="Ready"'):
        assert today(read(table, ignore="Setup", **NAMED)) == {}
    assert today(read(table, ignore="Setup", columns={"unit_ready": "Ready"}, **NAMED)) == {"L": (("Turn",), None)}


def test_the_units_of_a_plant_file_keep_their_set_up_by_name():
    (file := Path("plant.toml")).write_text(
        'changeover = 0\nunits = [{name = "M1", slots = 2, ready = ["a"]}, {name = "L", slots = 2, ready = ["b"]}]\n'
        'operations = [{name = "a", time = 1, set_up_time = 5}, {name = "b", time = 1}]\n'
        'processes = [{name = "p", forecast = 1, routing = {a = 1, b = 1}}]'
    )
    assert today(kwg.read_plant(file, slots=1)) == today(kwg.read_plant(file))
    for flag in ({"units": 3}, {"machines": saved("Name,Slots\nM1,2")}):
        with pytest.warns(kwg.KwgWarning, match="today's set-up of 'L' is not planned"):
            assert today(kwg.read_plant(file, **flag)) == {"M1": (("a",), None)}
    assert today(kwg.read_plant(file, machines=saved("Name,Slots,Ready\nM1,2,\nL,2,a"))) == {"L": (("a",), None)}
