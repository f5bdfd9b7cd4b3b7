import sys
import time
from pathlib import Path

import pytest
from support import EXAMPLE, run, run_after, started, wait_for, with_code
from truths import total_by_the_rules

import kwg
from kwg.balancing.balancers import find
from kwg.io import checkpoints
from kwg.io.plan_folder import PlanFolder
from kwg.search.parameters import Parameters
from kwg.search.solver import search

PLANT = kwg.read_plant(EXAMPLE)
SOONER = "import kwg.io.checkpoints\nkwg.io.checkpoints.INTERVAL_SECONDS = 0.05"


@pytest.fixture(scope="module")
def plans():
    """Each shorter than the one before."""
    found = {}
    kwg.solve(PLANT, config="paper", generations=6, callback=lambda now: found.update({now.total_time: now.plan}))
    return [found[total] for total in sorted(found, reverse=True)[:3]]


@pytest.fixture
def folder(here, monkeypatch):
    monkeypatch.setattr(checkpoints, "INTERVAL_SECONDS", 0.01)
    return PlanFolder(here / "out", PLANT, EXAMPLE)


def offered(on_gain, plan):
    """Returns once the thread has taken it up."""
    built = []
    on_gain(lambda: built.append(plan) or plan)
    wait_for(lambda: built)


def test_a_killed_search_leaves_a_plan_that_can_be_checked_and_continued(here):
    first_fit = kwg.solve(PLANT, time_limit=0).total_time
    script = with_code(SOONER, "solve", EXAMPLE, "--time-limit", 600)
    with started("-c", script, command=[sys.executable]) as process:
        wait_for(lambda: Path("out/plant.json").exists() and kwg.read_plan("out/plan.json").total_time < first_fit)
        process.kill()
    kept = kwg.read_plan("out/plan.json")
    assert kept.stopped_by == "checkpoint"
    assert total_by_the_rules(Path("out/plant.json").read_text(), kept.to_json()) == kept.total_time
    assert "valid" in run("check", "out").stdout
    run("solve", EXAMPLE, "--start", "out", "--time-limit", 0)
    assert kwg.read_plan("out/plan.json").total_time <= kept.total_time


def test_first_fit_is_saved_while_a_plug_in_hangs(here):
    (here / "mine.py").write_text("import time\ndef hang(*_): time.sleep(600)")
    script = with_code(SOONER, "solve", EXAMPLE, "--time-limit", 600, "--balancer", "mine.py:hang", "--jobs", 1)
    with started("-c", script, command=[sys.executable]):
        wait_for(Path("out/plan.json").exists)
    kwg.check(PLANT, kwg.read_plan("out/plan.json"))


def test_an_earlier_plan_stays_with_its_hand_outs_until_it_is_beaten(folder, plans):
    worse, earlier, better = plans
    PlanFolder(folder.path, PLANT, EXAMPLE).write(earlier)
    Path("out/plan.xlsx").touch()
    for plan, kept in [(worse, earlier), (earlier.model_copy(update={"seed": 9}), earlier), (better, better)]:
        with checkpoints.checkpoints(folder) as on_gain:
            offered(on_gain, plan)
        assert kwg.read_plan("out/plan.json") == kept
        assert Path("out/plan.xlsx").exists() == (kept is earlier)


def test_what_another_search_writes_meanwhile_counts_too(folder, plans):
    folder.write(plans[0])
    PlanFolder(folder.path, PLANT, EXAMPLE).write(plans[2])
    assert not folder.gains_by(plans[1])
    other = PLANT.model_copy(update={"changeover": 1})
    PlanFolder(folder.path, other, EXAMPLE).write(kwg.solve(other, time_limit=0))
    assert folder.gains_by(plans[1])
    folder.write(plans[1])
    assert kwg.read_plant("out/plant.json") == PLANT


def test_each_offspring_counts_without_waiting_for_its_generation():
    drafts, parameters = [], Parameters(generations=0, rebalance=False, jobs=1, effort=100)
    plan = search(PLANT, parameters, find("lpt-split"), {}, on_gain=drafts.append)
    totals = [draft().total_time for draft in drafts]
    assert len(totals) > 2
    assert totals == sorted(set(totals), reverse=True)
    assert totals[-1] == plan.total_time


def test_even_a_fault_of_ours_keeps_the_plan(here):
    failing = "import kwg.search.stages as module\nmodule.Rebalancing = lambda *_, **__: __import__('sys').exit(5)"
    run_after(failing, "solve", EXAMPLE, "--generations", 0, status=5)
    assert kwg.read_plan("out/plan.json").stopped_by == "error"


def test_the_shorter_plan_of_another_plant_does_not_stay(folder, plans):
    other = PLANT.model_copy(update={"processes": PLANT.processes[:1]})
    PlanFolder(folder.path, other, EXAMPLE).write(kwg.solve(other, generations=0))
    with checkpoints.checkpoints(folder) as on_gain:
        offered(on_gain, plans[0])
    assert (kwg.read_plant("out/plant.json"), kwg.read_plan("out/plan.json")) == (PLANT, plans[0])


def test_one_that_cannot_be_written_is_told_of_once_and_tried_again(folder, plans, recwarn):
    folder.path.touch()
    with checkpoints.checkpoints(folder) as on_gain:
        offered(on_gain, plans[0])
        wait_for(lambda: recwarn.list)
        time.sleep(0.1)
        folder.path.unlink()
        wait_for(Path("out/plan.json").exists)
    assert [str(warning.message).partition(":")[0] for warning in recwarn] == [
        "the search goes on, but its best plan is not saved"
    ]


def test_a_failed_search_leaves_a_better_plan_alone(folder, plans):
    folder.write(plans[2])
    Path("mine.py").write_text("def fail(individual): raise ValueError")
    flags = ["--config", "paper", "--population", 2, "--crossover", 0, "--mutate", "mine.py:fail"]
    assert "which stays" in run("solve", EXAMPLE, *flags, status=1).stderr
    assert kwg.read_plan("out/plan.json") == plans[2]
