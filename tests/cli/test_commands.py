import json
import os
import subprocess
import sys
from contextlib import suppress

import pytest
from support import COMMAND, EXAMPLE, GREEDY, SECTION, plant_data, posix_only, run, write_json
from truths import total_by_the_rules

import kwg
from kwg.search.parameters import Parameters


def test_help_and_version_load_nothing_heavy():
    assert run("--version").stdout == f"kwg {kwg.__version__}\n"
    imported = run("--help", env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "typer" in imported
    assert not any(name in imported for name in ("numpy", "numba", "pydantic", "matplotlib"))


def test_every_parameter_is_a_flag_of_the_same_name():
    text = run("solve", "--help").stdout
    assert all(f"--{name.replace('_', '-')}" in text for name in Parameters.model_fields if name != "format")


def test_from_an_example_to_a_checked_plan(here):
    run("example", "my plant.xlsx")
    done = run("solve", "my plant.xlsx", "--generations", 2)
    assert "7 processes, 11 operations, 4 units" in done.stderr
    assert "\x1b" not in done.stdout + done.stderr
    total = total_by_the_rules((here / "out/plant.json").read_text(), (here / "out/plan.json").read_text())
    assert f"Total time   {float(total):.10g} min" in done.stdout
    assert "optimal" not in done.stdout
    assert "valid" in run("check", EXAMPLE, "out/plan.json").stdout

    page = (here / "out/report.html").read_bytes()
    (here / "out/report.html").unlink()
    run("report", "out")
    assert (here / "out/report.html").read_bytes() == page

    write_json("out/plan.json", json.loads((here / "out/plan.json").read_text()) | {"total_time": 1})
    assert "the total time is given as 1" in run("check", "out", status=1).stderr


def test_a_plan_that_meets_its_bound_is_called_optimal(here):
    write_json("one.json", plant_data([(100, {"a": 1})], {"a": 3}, [1, 1]))
    assert "(gap 0.00%: this plan is optimal)" in run("solve", "one.json").stdout


@pytest.mark.parametrize("name", ["a.toml", "a.json", "a.csv"])
def test_every_example_is_the_same_plant_and_overwrites_nothing(here, name):
    run("example", name)
    assert kwg.read_plant(name, units=4, slots=2, changeover=240).steps == kwg.read_plant(EXAMPLE).steps
    (here / name).write_text("mine")
    run("example", name, status=2)
    assert (here / name).read_text() == "mine"


@posix_only
def test_a_terminal_gets_a_progress_bar_and_names_even_in_a_legacy_encoding(here):
    ours, theirs = os.openpty()
    write_json("歯車.json", kwg.read_plant(EXAMPLE).to_dict() | {"time_unit": "µs 分"})
    command, shown = [*COMMAND, "solve", "歯車.json", "--generations", "8"], b""
    env = os.environ | {"TERM": "xterm", "COLUMNS": "120", "PYTHONIOENCODING": "cp437"}
    with subprocess.Popen(command, stdout=theirs, stderr=theirs, env=env) as process:
        os.close(theirs)
        with suppress(OSError):
            while chunk := os.read(ours, 4096):
                shown += chunk
    assert process.returncode == 0
    assert all(word in shown.decode("cp437") for word in ("Searching", "best ", "Utilisation", r"µs \u5206"))
    assert rb"\u2501" not in shown  # the bar


def test_a_preset_is_overridden_by_flags(here):
    (here / "presets").mkdir()
    (here / "presets/mine.py").write_text(GREEDY)
    (here / "presets/a.toml").write_text('balancer = "mine.py:greedy"\ngenerations = 0\neffort = 3\nseed = 5')
    run("solve", EXAMPLE, "--config", "presets/a.toml", "--seed", 6, "--no-rebalance", "--jobs", 1, command=COMMAND)
    used = kwg.read_plan("out/plan.json").parameters
    assert (used["seed"], used["effort"], used["rebalance"]) == (6, 3, False)
    assert used["balancer"].endswith("mine.py:greedy")


def test_broken_plug_ins_do_not_hide_the_other_rows(here):
    (here / "bad.py").write_text("import os\ndef crash(*_): os._exit(9)\ndef divide(*_): 1 / 0")
    names = ["lpt", "bad.py:crash", "bad.py:divide", "nothing", "exact"]
    done = run("balance", SECTION, *(f"--balancer={name}" for name in names), status=1)
    rows = [line.split() for line in done.stdout.splitlines()[1:]]
    assert [row[:2] for row in rows[:4]] == [["lpt", "900"], *([name, "failed"] for name in names[1:4])]
    assert rows[4][3:5] == ["0.00%", "yes"]
    assert "ZeroDivisionError" in done.stderr


def test_a_trace_leaves_json_readable():
    done = run("balance", SECTION, "--trace", "--json")
    assert "(17, 18)" in done.stderr
    assert json.loads(done.stdout)["balancer"] == "lpt-split"


def test_names_are_not_markup_and_survive_the_c_locale(here):
    section = {"units": [{"name": "[red]ż", "slots": 1}], "operations": [{"name": ":smile:", "time": 1, "quantity": 1}]}
    env = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    printed = run("balance", write_json("a.json", section), env=env).stdout
    assert "[red]" in printed
    assert ":smile:" in printed
    assert json.loads(run("balance", "a.json", "--json", env=env).stdout)["units"][0]["name"] == "[red]ż"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "missing.json"], "missing.json: there is no such file"),
        (["solve", EXAMPLE, "--section-units", 1], "fits no section"),
        (["solve", EXAMPLE, "--time-limit", "nan"], "time_limit"),
        (["solve", EXAMPLE, "--changeover", "1,250"], "--decimal"),
        (["solve", EXAMPLE, "--column", "operation"], "--column takes"),
        (["solve", EXAMPLE, "--changeover", "2h"], "a number alone"),
        (["solve", EXAMPLE, "--time-unit", "h"], "its time unit is 'min'"),
        (["solve", SECTION], "this is a section"),
        (["balance", EXAMPLE], "this is a plant"),
        (["check", "."], ".: it has no plan.json"),
        (["report", "."], "no plan and no experiment"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(here, arguments, words):
    done = run(*arguments, status=2)
    assert words in done.stderr
    assert not done.stdout
    assert not list(here.iterdir())


def test_the_library_imports_nothing_heavy_until_it_is_used():
    script = "import kwg, sys; kwg.read_plant; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_a_start_is_named_in_the_summary_and_the_report(here):
    start = kwg.solve(kwg.read_plant(EXAMPLE), generations=3)
    (here / "start.json").write_text(start.to_json())
    weak = ["--balancer", "lpt", "--generations", 0, "--effort", 0, "--no-rebalance"]
    printed = run("solve", EXAMPLE, "--start", "start.json", *weak).stdout
    assert f"a plan of {start.total_time} min, which the search has not beaten" in printed
    assert "The search started from an earlier plan." in (here / "out/report.html").read_text("utf-8")
