import pickle
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from shops import SHOP
from support import EXAMPLE, ROOT, SECTION, run, section_of, sections

import kwg
from kwg.experiment.design import read_config, read_design
from kwg.experiment.methods import load_methods
from kwg.experiment.studies import config_path, copy_of, titles
from kwg.io.write import write_files
from kwg.parallel.deadline import Deadline
from kwg.plugins.bundle import bundle_of, serve
from kwg.plugins.references import load_function

STUDIES = sorted(page.parent.name for page in ROOT.glob("experiments/*/README.md"))


def test_all_are_listed_with_their_titles():
    listed = run("studies").stdout
    assert {"phase-2", "slots", "termination", "ablation", "general-solver"} <= set(STUDIES)
    assert {*STUDIES, "what-if"} <= {line.split()[0] for line in listed.splitlines() if line}
    assert "Does phase 2 pay?" in listed


@pytest.mark.parametrize("name", STUDIES)
def test_each_has_a_valid_config_a_command_and_a_figure(here, name):
    assert read_design(config_path(Path(name))).runs
    assert f"kwg run {name}\n" in (ROOT / "experiments" / name / "README.md").read_text("utf-8")
    assert "<svg" in (ROOT / "experiments" / name / "figure.svg").read_text("utf-8")


@pytest.mark.parametrize("name", titles())
def test_a_copy_has_the_same_methods_and_needs_no_file_outside_its_folder(here, name):
    write_files(copy_of(name, here / "mine"))
    ours, copied = (
        load_methods(read_config(path), path.parent, sections=False)
        for path in (config_path(Path(name)), here / "mine/mine.toml")
    )
    assert [method.settings() for method in copied] == [method.settings() for method in ours]
    assert all(bundle.root == str(here / "mine") for method in copied for bundle in method.code.values())


def test_copying_overwrites_nothing_and_a_mistyped_name_is_told(here):
    assert "kwg run" in run("copy-study", "termination").stdout
    assert {path.name for path in here.glob("my-termination/*")} == {
        "my-termination.toml",
        "printed_rule.py",
        "kernels.py",
    }
    Path("my-termination/kernels.py").write_text("mine")
    run("copy-study", "termination", status=2)
    assert Path("my-termination/kernels.py").read_text() == "mine"
    assert "did you mean 'phase-2'" in run("run", "phase2", status=2).stderr


def test_a_file_of_the_same_name_comes_first_and_a_folder_does_not(here):
    Path("slots").touch()
    Path("ablation").mkdir()
    assert [config_path(Path(name)) for name in ("slots", "ablation")] == [
        Path("slots"),
        ROOT / "configs/ablation.toml",
    ]


def test_without_or_tools_only_the_method_that_needs_it_is_left_out(monkeypatch):
    monkeypatch.setitem(sys.modules, "ortools", None)
    design = read_design(config_path(Path("quick")))
    assert [method.name for method in design.methods] == ["default", "paper", "first fit", "restarts"]
    assert design.resolved()["left_out"] == ["the method 'CP-SAT' is left out; to add it, install ortools"]


def test_an_installed_studys_plug_in_travels_to_a_worker_with_another_install(here, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    write_files({here / "site-packages/study.py": "def solver(): return 7"})
    bundle = bundle_of(f"{here / 'site-packages/study.py'}:solver")
    shutil.rmtree("site-packages")
    assert load_function(serve([bundle])[0])() == 7


def test_what_a_runner_on_windows_sends_serves_a_worker_elsewhere(here, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    assert b"pathlib" not in pickle.dumps([read_design(config_path(Path("quick"))).runs, Deadline(1)])
    write_files({here / "sent.py": "def solver(): return 7"})
    bundle = replace(bundle_of(f"{here / 'sent.py'}:solver"), reference=r"C:\mine\sent.py:solver", root=r"C:\mine")
    assert load_function(serve([bundle])[0])() == 7


@settings(max_examples=25)
@given(sections())
def test_the_pattern_plug_in_is_valid_and_the_same_compiled(data):
    section, file = section_of(*data), ROOT / "experiments/balancers/cut_first.py"
    assert kwg.balance(section, f"{file}:cut_first").units == kwg.balance(section, f"{file}:compiled").units


def test_it_cuts_the_longest_operation_for_the_spare_slots():
    section = section_of([(1, 90), (1, 30)], [1, 1, 1, 1])
    assert kwg.balance(section, f"{ROOT}/experiments/balancers/cut_first.py:cut_first").load == 30


@pytest.mark.parametrize(
    ("name", "file", "by", "left_out"),
    [
        ("balancers", EXAMPLE, ("instance",), 0),
        ("balancers", SHOP, ("instance",), 2),  # cut first knows no tools
        ("phase-2", SECTION, ("instance", "units"), 0),
        ("slots", SECTION, ("set_slots", "instance"), 0),
        ("slots", SHOP, ("set_slots", "instance"), 4),  # no shop of 2 or 3 slots holds its tools
    ],
)
def test_a_study_takes_other_instances_and_says_what_it_leaves_out(name, file, by, left_out):
    design = read_design(config_path(Path(name)), [file])
    assert (design.config.breakdown.by, len(design.left_out)) == (by, left_out)
    assert "so the breakdown is by instance" in design.resolved()["notes"][-1]
    assert len(design.runs) + left_out == len(read_design(config_path(Path(name))).methods)
