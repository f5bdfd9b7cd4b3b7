import pytest
from support import EXAMPLE

import kwg


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_json_and_toml_give_the_same_plant_however_they_were_saved(tmp_path, encoding, newline):
    plant = kwg.read_plant(EXAMPLE)
    for name, text in (("a.TOML", EXAMPLE.read_text()), ("a.json", plant.to_json()), ("json.txt", plant.to_json())):
        (tmp_path / name).write_text(text, encoding, newline=newline)
        assert kwg.read_plant(tmp_path / name) == plant


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.json", '{\n"units": [1,]}', "line 2, column"),
        ("a.toml", "units = [1\nx", "line 2"),
        ("a.json", '{"changeover": 1, "changeover": 2}', "duplicate key 'changeover'"),
        ("a.json", '{"changeover": NaN}', "changeover: NaN is not a finite number"),
        ("a.json", '{"changeover": 1e99999999999999999999}', "too many digits"),
        ("a.json", '{"changeover": ' + "9" * 5000 + "}", "too many digits"),
        ("a.json", "[]", "one table"),
        ("a.json", " ", "empty"),
        ("a.json", '{"variants": []}', "this is a plan"),
        ("a.json", '{"format": 2, "new_key": 1}', "upgrade kwg"),
        ("a.json", '{"units": [{"name": "\\ud800"}]}', "control character"),
        ("a.png", "\x89PNG\x00\x00\x01", "neither text nor a workbook"),
    ],
    ids=lambda value: value[:30],
)
def test_a_broken_file_is_told_by_name(tmp_path, name, text, words):
    (tmp_path / name).write_text(text, "utf-8")
    with pytest.raises(kwg.InputError) as raised:
        kwg.read_plant(tmp_path / name)
    assert str(raised.value).startswith(str(tmp_path / name))
    assert words in str(raised.value)


def test_options_replace_a_files_own_values():
    plant = kwg.read_plant(EXAMPLE, units=5, changeover=1.5, section_processes=2)
    assert [(unit.name, unit.slots) for unit in plant.units] == [(f"M{j}", 2) for j in range(1, 6)]
    assert (plant.changeover, plant.limits.section_processes) == (1.5, 2)
