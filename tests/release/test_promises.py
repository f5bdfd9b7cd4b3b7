"""What is released keeps working. The files in the folders beside this one are never changed."""

import ast
import inspect
import pickle
import re
import shutil
import sys
import tomllib
from pathlib import Path

import pandas
import pytest
from packaging.requirements import Requirement
from support import ROOT, run

import kwg
from kwg.experiment.design import read_design
from kwg.imports import imported_by
from kwg.io.plan_folder import reading_beside
from kwg.io.presets import parameters_from

STORED = ROOT / "tests" / "release" / "format-1"
STORED_1_1 = STORED.with_name("format-1-kwg-1.1")
STORED_1_2 = STORED.with_name("format-1-kwg-1.2")
every_release = pytest.mark.parametrize("stored", [STORED, STORED_1_1, STORED_1_2], ids=lambda folder: folder.name)
PUBLIC = """Balance BalancerError CheckError InputError Interrupted KwgError KwgWarning Plan Plant Progress Section
__version__ balance check plot_convergence plot_timeline plot_utilisation read_plan read_plant read_section solve
Individual OperatorError evaluate find_balancer lower_bound make_toolbox time_balancer read_results run
remaining"""


def test_the_public_names_are_pinned_and_documented():
    assert sorted(kwg.__all__) == sorted(PUBLIC.split())
    manual = (ROOT / "docs" / "python.md").read_text("utf-8")
    for name in kwg.__all__:
        assert re.search(rf"^\| [^|]*`{name}[`(]", manual, re.M), name


@pytest.mark.parametrize("name", sorted(set(PUBLIC.split()) - {"__version__"}))
def test_a_public_name_has_a_docstring_of_its_own(name):
    """Read from the source, since Python makes one up for a dataclass, and `inspect` inherits a base's."""
    assert ast.get_docstring(ast.parse(inspect.getsource(getattr(kwg, name))).body[0])


def test_the_studies_use_public_names_only():
    files = list(ROOT.glob("experiments/**/*.py"))
    assert {name for file in files for name in imported_by(file, ROOT) if name.partition(".")[0] == "kwg"} == {"kwg"}
    for file in files:
        assert set(re.findall(r"\bkwg\.(\w+)", file.read_text("utf-8"))) <= set(kwg.__all__), file


def test_every_library_that_is_imported_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    declared = {re.match(r"[\w-]+", line)[0] for line in project["dependencies"] + extras["exact"] + extras["cluster"]}
    imported = {name.partition(".")[0] for file in ROOT.glob("kwg/**/*.py") for name in imported_by(file, ROOT)}
    libraries = imported - sys.stdlib_module_names - {"kwg"}
    assert {library.replace("_", "-") for library in libraries} <= declared


@pytest.mark.parametrize(
    ("system", "machine", "allowed"),
    [("darwin", "x86_64", False), ("darwin", "arm64", True), ("linux", "x86_64", True)],
)
def test_only_intel_macs_are_kept_to_a_numba_that_has_wheels_for_them(system, machine, allowed):
    lines = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    numba = [wanted for wanted in map(Requirement, lines) if wanted.name == "numba"]
    there = {"sys_platform": system, "platform_machine": machine}
    ranges = [wanted.specifier for wanted in numba if not wanted.marker or wanted.marker.evaluate(there)]
    assert all("0.62.1" in versions for versions in ranges)
    assert all("0.63.0" in versions for versions in ranges) == allowed


def test_no_module_or_test_starts_by_importing_what_windows_lacks():
    for file in [*ROOT.glob("kwg/**/*.py"), *ROOT.glob("tests/**/*.py"), *ROOT.glob("experiments/**/*.py")]:
        assert not re.search(
            r"^(import|from) (fcntl|grp|pty|pwd|resource|termios|tty)\b", file.read_text("utf-8"), re.M
        ), file


@every_release
@pytest.mark.parametrize("name", ["plant", "plan", "section"])
def test_a_stored_file_and_its_pickle_open_whole(stored, name):
    record, pickled = (
        getattr(kwg, f"read_{name}")(stored / f"{name}.json"),
        pickle.loads((stored / f"{name}.pickle").read_bytes()),
    )
    assert record == pickled
    assert record.to_json() == pickled.to_json() == (stored / f"{name}.json").read_text("utf-8")


@every_release
def test_a_stored_plan_is_valid_and_serves_as_a_start(stored):
    plant, plan = kwg.read_plant(stored / "plant.json"), kwg.read_plan(stored / "plan.json")
    kwg.check(plant, plan)
    again = kwg.solve(plant, start=plan, time_limit=0)
    assert (again.lateness or 0, again.total_time) <= (plan.lateness or 0, plan.total_time)


def test_a_stored_section_preset_and_config_open():
    assert kwg.balance(kwg.read_section(STORED / "section.json"), "lpt").load == 900
    assert parameters_from(STORED / "preset.toml", {}).population == 6
    assert len(read_design(STORED / "config.toml").runs) == 4
    assert parameters_from(STORED_1_1 / "preset.toml", {}).evaluations == 50
    assert [run.limit.seconds for run in read_design(STORED_1_1 / "config.toml").runs] == [60] * 3
    assert parameters_from(STORED_1_2 / "preset.toml", {}).change_cost == 10
    assert len(read_design(STORED_1_2 / "config.toml").runs) == 2


def test_stored_flags_and_a_stored_workbook_give_the_same_plants():
    from_tables = kwg.read_plant(STORED_1_1 / "routings.csv", flags=STORED_1_1 / "flags.toml")
    assert from_tables == kwg.read_plant(STORED_1_1 / "plant.json")
    for stored in (STORED_1_1, STORED_1_2):
        assert kwg.read_plant(stored / "example.xlsx") == kwg.read_plant(stored / "example.json")


@pytest.mark.filterwarnings("ignore:.*differs between its alternatives")
def test_what_a_stored_plant_records_as_done_does_not_come_off_again():
    export = kwg.read_plant(STORED_1_2 / "routings.csv", flags=STORED_1_2 / "flags.toml")
    earlier, left = kwg.read_plan(STORED_1_2 / "earlier/plan.json"), kwg.read_plant(STORED_1_2 / "plant.json")
    assert export == kwg.read_plant(STORED_1_2 / "earlier/plant.json")
    assert kwg.remaining(export, earlier, 1) == kwg.remaining(left, earlier, 1) == left
    assert "1 order complete: 11 of 'Axle'" in reading_beside(STORED_1_2 / "plant.json").notes


@pytest.mark.parametrize(("stored", "version"), [(STORED, "1.0.0"), (STORED_1_1, "1.1.0"), (STORED_1_2, "1.2.0")])
def test_a_stored_result_folder_gives_its_table_again(here, stored, version):
    shutil.copytree(stored / "results", "results", ignore=shutil.ignore_patterns("*.csv"))
    run("report", "results")
    table = pandas.read_csv(stored / "results/results.csv")
    assert pandas.read_csv("results/results.csv")[table.columns].equals(table)
    for row in kwg.read_results("results"):
        plan = kwg.read_plan(Path("results", row["answer_file"]))
        assert (row["version"], row["unanswered"]) == (version, 0 if stored == STORED_1_2 else None)
        assert (row["stopped_by"], row["rebalance_gain"]) == (plan.stopped_by, plan.rebalance_gain or 0)
        assert row["steered_by"] == plan.parameters.get("surrogate", "none")

    config = here / "results/config.json"
    config.write_text(config.read_text().replace('"format": 1', '"format": 2'))
    assert "upgrade kwg" in run("report", "results", status=2).stderr


def test_a_run_into_an_earlier_releases_folder_sets_its_results_aside_whole(here):
    shutil.copytree(STORED / "results", "results")
    Path("results/plans/mine.json").touch()
    assert "had results of kwg 1.0.0" in run("run", STORED / "config.toml", "--out", "results", "--jobs", 1).stderr
    assert files_in(here / "results/kwg-1.0.0") == files_in(STORED / "results")
    rows = kwg.read_results("results")
    assert {row["version"] for row in rows} == {kwg.__version__}
    assert set(files_in(here / "results/plans")) == {Path(Path(row["answer_file"]).name) for row in rows} | {
        Path("mine.json")
    }
    assert "kwg 1.0.0" not in run("run", STORED / "config.toml", "--out", "results").stderr


def files_in(folder):
    return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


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
