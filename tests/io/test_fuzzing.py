"""A reader returns, or raises InputError. For a long run: pytest tests/io/test_fuzzing.py --hypothesis-profile fuzz"""

from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import EXAMPLE, ROOT, SECTION

import kwg
from kwg.experiment.design import read_design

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


@pytest.mark.parametrize(
    ("name", "sample", "reader"), SAMPLES, ids=["table", "toml", "json", "plan", "section", "config"]
)
@given(edits=EDITS)
def test_an_edited_file_is_read_or_refused(tmp_path, name, sample, reader, edits):
    for fraction, length, token in edits:
        at = int(fraction * len(sample))
        sample = sample[:at] + token + sample[at + length :]
    (tmp_path / name).write_bytes(sample)
    try:
        reader(tmp_path / name)
    except (kwg.InputError, kwg.CheckError) as error:
        assert str(error).strip()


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
