import os
import signal
import sys
import time

import psutil
import pytest
from support import EXAMPLE, GREEDY, alive_in_session, posix_only, run, started, wait_for

import kwg

TELLING = f"""{GREEDY}
import os, pathlib

def telling(*section):
    pathlib.Path("worker").write_text(str(os.getpid())) if not os.path.exists("worker") else None
    return greedy(*section)
"""


def kept_plan():
    plan = kwg.read_plan("out/plan.json")
    kwg.check(kwg.read_plant("out/plant.json"), plan)
    return plan


@posix_only
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_keeps_the_best_plan_and_leaves_no_worker(here, number):
    (here / "mine.py").write_text(TELLING)
    (here / "out").mkdir()
    (here / "out/report.html").write_text("of an earlier plan")
    with started("solve", EXAMPLE, "--time-limit", 600, "--balancer", "mine.py:telling") as process:
        wait_for((here / "worker").exists)
        (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
        _, told = process.communicate(timeout=60)
        wait_for(lambda: not alive_in_session(process), 20)
    assert process.returncode == 130
    assert "Interrupted. The best plan so far is in" in told
    assert "Traceback" not in told
    assert kept_plan().stopped_by == "interrupt"
    assert not (here / "out/report.html").exists()


@posix_only
def test_ctrl_c_reaches_python_with_the_plan_while_threads_search(here):
    script = f"""
import kwg, pathlib
try:
    kwg.solve(kwg.read_plant({str(EXAMPLE)!r}), time_limit=600, callback=lambda _: pathlib.Path("searching").touch())
except KeyboardInterrupt as stop:
    print(stop.plan.stopped_by)
"""
    with started(
        "-c", "import signal; signal.signal(2, signal.default_int_handler)" + script, command=[sys.executable]
    ) as process:
        wait_for((here / "searching").exists)
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60) == ("interrupt\n", "")


def test_a_killed_worker_is_an_error_that_keeps_the_plan(here):
    (here / "mine.py").write_text(TELLING)
    with started("solve", EXAMPLE, "--time-limit", 600, "--balancer", "mine.py:telling") as process:
        wait_for((here / "worker").exists)
        time.sleep(0.2)
        psutil.Process(int((here / "worker").read_text())).kill()
        _, told = process.communicate(timeout=60)
    assert process.returncode == 1
    assert "mine.py:telling lost its worker process" in told
    assert kept_plan().stopped_by == "error"


def test_a_plug_in_that_crashes_is_survived_with_one_job_too(here):
    (here / "mine.py").write_text("import ctypes\ndef crash(*_): ctypes.string_at(0)")
    assert "crashed" in run("solve", EXAMPLE, "--jobs", 1, "--balancer", "mine.py:crash", status=1).stderr
    assert kept_plan().stopped_by == "error"


def test_the_section_that_a_balancer_failed_on_replays(here):
    (here / "mine.py").write_text(f"{GREEDY}\ndef short(t, q, s): return greedy(t, q - (len(t) > 5), s)")
    told = run("solve", EXAMPLE, "--jobs", 1, "--balancer", "mine.py:short", status=1).stderr
    (saved,) = here.glob("out/failed-section-*.json")
    fault = next(line for line in told.splitlines() if "mine.py:short broke a rule: the sum" in line)
    assert saved.name in told
    assert fault in run("balance", saved, "--balancer", "mine.py:short", status=1).stderr


def test_an_unwritable_folder_is_found_before_the_search(here):
    (here / "file").touch()
    assert "cannot be written" in run("solve", EXAMPLE, "--time-limit", 600, "--out", "file/out", status=2).stderr


def test_an_input_is_never_overwritten(here):
    run("example", "plant.json")
    (here / "plant.json").write_text((here / "plant.json").read_text() + "\n\n")
    run("solve", "plant.json", "--generations", 0, "--out", ".")
    before = {path: path.read_bytes() for path in here.iterdir()}
    assert before[here / "plant.json"].endswith(b"\n\n")
    for more in (["--units", 5], ["--start", "plan.json"]):
        assert "would be overwritten" in run("solve", "plant.json", "--out", ".", *more, status=2).stderr
    assert before == {path: path.read_bytes() for path in here.iterdir()}
