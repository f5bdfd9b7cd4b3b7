import json
import shutil
import signal
from contextlib import ExitStack
from pathlib import Path

import pandas
import psutil
import pytest
from support import GREEDY, ROOT, alive_in_session, dask_cluster, posix_only, run, run_after, started, wait_for

import kwg
from kwg.experiment import execution
from kwg.experiment.design import read_design
from kwg.jit.parts import Part

SECTIONS = 'instances = [{generate = "section", seed = [1, 2, 3, 4, 5, 6]}]\n'

# Each worker waits in its second run for the gate to open, and says who it is.
GATED = """
import os, pathlib, time
from helper import greedy

seen = set()

def gated(times, quantities, slots):
    seen.add(len(slots) == 8 and times.tobytes())
    while len(seen) > 2 and not pathlib.Path({gate!r}).exists():
        pathlib.Path({gate!r} + "-" + str(os.getpid())).touch()
        time.sleep(0.05)
    return greedy(times, quantities, slots)
"""

HANGING = """
import pathlib, subprocess, sys

def sleep(*_):
    program = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    pathlib.Path("program").write_text(str(program.pid))
    program.wait()

def spin(times, quantities, slots):
    print("what a plug-in prints is no answer", flush=True)
    sum(range(10**15 * (len(slots) > 2)))  # past the warm-up, and without ever letting another thread run
"""

# With workers that are the runner's own children, as they are outside the tests.
SHORT_MARGIN = """
import sys, kwg.experiment.design, kwg.parallel.supervisor
kwg.experiment.design.MARGIN_SECONDS, kwg.parallel.supervisor.PYTHON = 1, [sys.executable]
"""


@pytest.fixture
def gated(here):
    (here / "code").mkdir()
    (here / "code/helper.py").write_text(GREEDY)
    (here / "code/mine.py").write_text(GATED.format(gate=str(here / "gate")))
    (here / "a.toml").write_text(SECTIONS + 'balancers = ["code/mine.py:gated"]')
    return here


def stored(folder):
    return {path.name: path.stat().st_mtime_ns for path in Path(folder).glob("runs/*.json")}


def test_the_quick_config_gives_a_whole_result_folder(here):
    printed = run("run", ROOT / "configs/quick.toml").stdout
    folder = here / "results/quick"
    table = pandas.read_csv(folder / "results.csv")
    assert len(table) == 10
    for row in table.itertuples():
        plan = kwg.read_plan(folder / row.answer_file)
        kwg.check(kwg.read_plant(folder / row.instance_file), plan)
        best = table[table.instance == row.instance].value.min()
        assert (row.value, row.gap_to_best) == pytest.approx(
            (plan.total_time, 100 * (plan.total_time / best - 1)), abs=1e-5
        )
    assert table.groupby("method").gap_to_best.mean().idxmax() in printed.splitlines()[5]
    assert json.loads((folder / "environment.json").read_text())["versions"]["kwg"] == kwg.__version__
    assert {path.stem for path in folder.glob("figures/*.svg")} == {"gaps", "profiles", "convergence"}

    assert "10 stored so far, 0 to do" in run("run", ROOT / "configs/quick.toml", "--dry-run").stdout
    written = run("generate", ROOT / "configs/quick.toml").stdout.splitlines()
    assert {Path(path).read_text() for path in written} == {path.read_text() for path in folder.glob("instances/*")}


@posix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_stopped_runner_resumes_and_a_second_one_is_refused(gated, name):
    with started("run", "a.toml", "--out", "o") as process:
        wait_for(lambda: stored("o") and list(gated.glob("gate-*")))
        assert "another runner" in run("run", "a.toml", "--out", "o", status=2).stderr
        process.send_signal(signal.Signals[name])
        wait_for(lambda: process.poll() is not None and not alive_in_session(process), 30)
    before = stored("o")
    (gated / "gate").touch()
    assert f"{6 - len(before)} to do" in run("run", "a.toml", "--out", "o", "--jobs", 1).stderr
    assert before.items() < stored("o").items()
    assert len(pandas.read_csv("o/results.csv")) == 6


def test_failing_runs_are_recorded_and_the_others_go_on(here):
    (here / "bad.py").write_text("import os\ndef crash(*_): os._exit(9)\ndef wrong(t, q, s): return q")
    (here / "a.toml").write_text(
        'instances = [{generate = "section"}]\nbalancers = ["lpt", "bad.py:crash", "bad.py:wrong", "thorough"]'
    )
    run("run", "a.toml", status=1)
    table = pandas.read_csv("results/a/results.csv").set_index("method")
    assert table.status.tolist() == ["ok", "failed", "failed", "ok"]
    assert "crashed" in table.error["bad.py:crash"]
    assert "shape" in table.error["bad.py:wrong"]
    assert "2 failed" in (here / "results/a/report.html").read_text("utf-8")


def test_plug_ins_keep_their_own_helpers_and_an_edited_helper_is_run_again(here):
    for folder, name in (("old", "lpt"), ("new", "thorough")):
        (here / folder).mkdir()
        (here / folder / "core.py").write_text(f"from kwg.balancing.balancers import find\nf = find({name!r})")
        (here / folder / "b.py").write_text("def f(*section):\n    import core\n    return core.f(*section)")
    (here / "a.toml").write_text(SECTIONS + 'balancers = ["lpt", "old/b.py:f", "thorough", "new/b.py:f"]')
    run("run", "a.toml", "--jobs", 1)
    total = pandas.read_csv("results/a/results.csv").groupby("method").value.sum()
    assert total["lpt"] == total["old/b.py:f"] > total["thorough"] == total["new/b.py:f"]
    (here / "old/core.py").write_text(f"{GREEDY}\nf = greedy")
    assert "6 to do" in run("run", "a.toml", "--dry-run").stdout


def test_a_plug_in_that_had_no_time_is_not_credited_with_a_plan(here):
    (here / "mine.py").write_text(GREEDY)
    config = 'instances = [{generate = "plant"}]\nbalancers = ["mine.py:greedy"]\nbudget = {time_limit = 0}'
    (here / "a.toml").write_text(config)
    assert "time ran out" in run("run", "a.toml", status=1).stderr


def test_a_runs_clock_starts_after_the_proofs_are_compiled(here, monkeypatch):
    plants = 'instances = [{generate = "plant", processes = 4, slots = 1}]\nbudget = {generations = 0}'
    (here / "a.toml").write_text(plants)
    events = []
    monkeypatch.setattr("kwg.search.bounds.parts.IDLE_TIME", Part("", lambda: events.append("compiled")))
    monkeypatch.setattr(execution, "seed_all", lambda _: events.append("started"))
    assert execution.execute(read_design(here / "a.toml").runs[0]).error is None
    assert "compiled" in events[: events.index("started")]


def assert_hanging_runs_are_ended(functions, *flags):
    Path("hanging.py").write_text(HANGING)
    balancers = [*(f"hanging.py:{name}" for name in functions), "lpt"]
    Path("hanging.toml").write_text(
        f'instances = [{{generate = "section"}}]\nbalancers = {balancers}\nbudget = {{time_limit = 0.2}}'
    )
    run_after(SHORT_MARGIN, "run", "hanging.toml", *flags, status=1)
    *ended, finished = kwg.read_results("results/hanging")
    assert finished["status"] == "ok"
    for row in ended:
        assert row["status"] == "failed"
        assert ("1.3 s of loading and warming up" if "sleep" in row["method"] else "1.3 s, well past") in row["error"]


def test_a_hanging_run_is_ended_with_the_programs_it_started_and_the_others_finish(here):
    assert_hanging_runs_are_ended(["sleep", "spin"])
    program = int(Path("program").read_text())
    wait_for(lambda: not psutil.pid_exists(program) or psutil.Process(program).status() == psutil.STATUS_ZOMBIE, 20)


def test_a_cluster_with_a_worker_killed_gives_the_same_results_and_ends_a_hanging_run(gated):
    plants = 'instances = [{generate = "plant", processes = 9, seed = [1, 2]}]\nbudget = {generations = 3}'
    (gated / "b.toml").write_text(plants)
    with dask_cluster(workers=2) as (address, _), ExitStack() as stack:
        runner = stack.enter_context(started("run", "a.toml", "--out", "far/a", "--scheduler", address))
        wait_for(Path("far/a/config.json").exists)
        shutil.move("code", "hidden")  # so the workers have only what was sent to them
        wait_for(lambda: list(gated.glob("gate-*")))
        psutil.Process(int(next(gated.glob("gate-*")).name.partition("-")[2])).parent().kill()
        (gated / "gate").touch()
        assert runner.wait(120) == 0, runner.stderr.read()
        run("run", "b.toml", "--out", "far/b", "--scheduler", address)
        assert_hanging_runs_are_ended(["spin"], "--scheduler", address)
    shutil.move("hidden", "code")
    for name in "ab":
        run("run", f"{name}.toml", "--out", f"near/{name}", "--jobs", 1)
        far, near = (
            pandas.read_csv(f"{place}/{name}/results.csv").drop(columns="seconds") for place in ("far", "near")
        )
        assert far.equals(near)


def test_a_breakdown_by_a_swept_setting_joins_its_methods(here):
    methods = 'methods = [{name = "a", balancer = "lpt", slots = [3, 4]}, {name = "b", slots = [3, 4]}]\n'
    Path("a.toml").write_text(SECTIONS + methods + 'breakdown = {by = ["set_slots"], measures = ["value"]}')
    run("run", "a.toml", "--jobs", 1)
    summary = Path("results/a/summary.md").read_text().split("## Mean value by set_slots")[1].split("##")[0]
    rows = [line.strip("| ").split(" | ") for line in summary.strip().splitlines()[2:]]
    means = pandas.read_csv("results/a/results.csv").groupby("method").value.mean()
    assert [row[0] for row in rows] == ["a", "b"]
    assert [float(cell.replace(",", "")) for row in rows for cell in row[1:]] == pytest.approx(list(means), rel=0.01)


def test_an_edit_during_the_run_changes_no_result(here):
    """The plug-in replaces itself and its helper with worse ones, before the helper is first imported."""
    editing = """
import pathlib
def f(*section):
    pathlib.Path("edited.py").write_text("def f(*section): raise ValueError")
    pathlib.Path("late.py").write_text("import kwg.balancing.balancers as b; greedy = b.find('thorough')")
    import late
    return late.greedy(*section)
"""
    (here / "edited.py").write_text(editing)
    (here / "late.py").write_text(GREEDY)
    (here / "steady.py").write_text(GREEDY)
    (here / "a.toml").write_text(SECTIONS + 'balancers = ["edited.py:f", "steady.py:greedy"]')
    run("run", "a.toml", "--jobs", 1)
    values = pandas.read_csv("results/a/results.csv").groupby("method").value.apply(list)
    assert values["edited.py:f"] == values["steady.py:greedy"]
