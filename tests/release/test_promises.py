"""What is released keeps working. The files in format-1/ are never changed."""

import inspect
import shutil

import pandas
import pytest
from support import ROOT, run

import kwg
from kwg.experiment.design import read_design
from kwg.io.presets import parameters_from

STORED = ROOT / "tests" / "release" / "format-1"
PUBLIC = """Balance BalancerError CheckError InputError Interrupted KwgError KwgWarning Plan Plant Progress Section
__version__ balance check plot_convergence plot_timeline plot_utilisation read_plan read_plant read_section solve"""


def test_the_public_names_are_pinned_and_documented():
    assert sorted(kwg.__all__) == sorted(PUBLIC.split())
    manual = (ROOT / "docs" / "python.md").read_text("utf-8")
    for name in kwg.__all__:
        assert inspect.getdoc(getattr(kwg, name))
        assert f"`{name}" in manual


def test_a_stored_plant_plan_and_section_open_whole():
    plant, plan = kwg.read_plant(STORED / "plant.json"), kwg.read_plan(STORED / "plan.json")
    kwg.check(plant, plan)
    assert plant.to_json() == (STORED / "plant.json").read_text("utf-8")
    assert plan.to_json() == (STORED / "plan.json").read_text("utf-8")
    assert kwg.balance(kwg.read_section(STORED / "section.json"), "lpt").load == 900


def test_a_stored_preset_and_config_open():
    assert parameters_from(STORED / "preset.toml", {}).population == 6
    assert len(read_design(STORED / "config.toml").runs) == 4


def test_a_stored_result_folder_gives_its_table_again(here):
    shutil.copytree(STORED / "results", "results", ignore=shutil.ignore_patterns("*.csv"))
    run("report", "results")
    stored = pandas.read_csv(STORED / "results/results.csv")
    assert pandas.read_csv("results/results.csv")[stored.columns].equals(stored)

    config = here / "results/config.json"
    config.write_text(config.read_text().replace('"format": 1', '"format": 2'))
    assert "upgrade kwg" in run("report", "results", status=2).stderr


@pytest.mark.parametrize(
    ("name", "reader"),
    [
        ("plan.json", kwg.read_plan),
        ("section.json", kwg.read_section),
        ("config.toml", read_design),
        ("preset.toml", lambda p: parameters_from(p, {})),
    ],
)
def test_a_newer_format_gets_a_clear_message(tmp_path, name, reader):
    text = (STORED / name).read_text("utf-8")
    (tmp_path / name).write_text(
        text.replace('"format": 1', '"format": 2').replace("format = 1", "format = 2"), "utf-8"
    )
    with pytest.raises(kwg.InputError, match="format 2 is newer"):
        reader(tmp_path / name)
