"""One search on other workers than our default ones."""

import os
import sys
import threading
import time

import joblib
import psutil
import pytest
from set_ups import with_times
from support import GREEDY, dask_cluster, generated, run, started, wait_for

import kwg

PLANT = generated(processes=20, operations=24, units=6)
QUICK = {"generations": 3, "effort": 20, "rebalance": False}

# The first worker to find the trap stays in it, and says who it is.
TRAPPED = f"""{GREEDY}
import os, pathlib, time

def trapped(*section):
    here = pathlib.Path(HERE)
    try:
        (here / "trap").rename(here / f"trapped-{{os.getpid()}}")
    except FileNotFoundError:
        return greedy(*section)
    time.sleep(600)
"""


@pytest.mark.parametrize("backend", ["threading", "sequential", "loky", "multiprocessing"])
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_configured_back_end_runs_the_search_and_gives_the_same_plan(backend, tmp_path):
    def telling(*section):
        (tmp_path / f"{os.getpid()} {threading.current_thread() is threading.main_thread()}").touch()
        return kwg.find_balancer("lpt")(*section)

    expected = kwg.solve(PLANT, balancer="lpt", jobs=1, **QUICK)
    with joblib.parallel_config(backend=backend, n_jobs=2):
        assert kwg.solve(PLANT, balancer="lpt", **QUICK) == expected
        assert kwg.solve(PLANT, balancer=telling, **QUICK).variants == expected.variants
    here = {path.name.split()[1] for path in tmp_path.glob(f"{os.getpid()} *")}
    assert here == {"threading": {"False"}, "sequential": {"True"}}.get(backend, set())


def test_a_search_by_the_clock_keeps_32_workers_busy_and_one_by_generations_ignores_their_number():
    lpt, asleep, most, generation = kwg.find_balancer("lpt"), set(), {}, [0]

    def sleepy(*section):
        asleep.add(threading.get_ident())
        most[generation[0]] = max(most.get(generation[0], 0), len(asleep))
        time.sleep(0.3)  # far longer than breeding takes, or all are busy at once only by chance
        asleep.remove(threading.get_ident())
        return lpt(*section)

    def until_all_are_busy_with_offspring(progress):
        generation[0] = progress.generation + 1
        return max(count for number, count in [(1, 0), *most.items()] if number) == 32

    with joblib.parallel_config(backend="threading"):
        plan = kwg.solve(
            PLANT, balancer=sleepy, jobs=32, time_limit=60, effort=5, callback=until_all_are_busy_with_offspring
        )
    assert plan.stopped_by == "callback"
    assert kwg.solve(PLANT, jobs=32, **QUICK) == kwg.solve(PLANT, jobs=-1, **QUICK)


def test_a_process_that_has_solved_with_a_plug_in_can_exit(here):
    script = f"""{GREEDY}
import concurrent.futures, joblib, kwg

def solved():
    with joblib.parallel_config("loky"):
        return kwg.solve(kwg.read_plant("plant.json"), balancer=greedy, jobs=2, **{QUICK}).total_time

if __name__ == "__main__":
    with concurrent.futures.ProcessPoolExecutor(1) as pool:
        print(pool.submit(solved).result())
"""
    (here / "script.py").write_text(script)
    (here / "plant.json").write_text(PLANT.to_json())
    with started("script.py", command=[sys.executable]) as process:
        assert float(process.communicate(timeout=120)[0]) == kwg.solve(PLANT, balancer="lpt", **QUICK).total_time


def test_a_cluster_with_a_worker_killed_gives_the_same_plan(here):
    (here / "code").mkdir()
    (here / "code/mine.py").write_text(TRAPPED + f"HERE = {str(here)!r}")
    (here / "plant.json").write_text(PLANT.to_json())
    (here / "trap").touch()
    flags = ["plant.json", "--generations", 3, "--effort", 20, "--no-rebalance"]
    with dask_cluster(workers=2) as (address, scheduler):
        with started("solve", *flags, "--balancer", "code/mine.py:trapped", "--scheduler", address) as process:
            wait_for(lambda: list(here.glob("trapped-*")))
            psutil.Process(int(next(here.glob("trapped-*")).name.partition("-")[2])).kill()
            assert process.wait(120) == 0, process.stderr.read()
        (here / "timed.json").write_text(with_times(PLANT).to_json())
        run("solve", "timed.json", *flags[1:], "--scheduler", address, "--out", "timed")
        run("solve", *flags, "--scheduler", address, "--out", "built-in")

        (here / "trap").touch()
        with started(
            "solve", *flags, "--balancer", "code/mine.py:trapped", "--scheduler", address, "--out", "cut"
        ) as process:
            wait_for(lambda: not (here / "trap").exists())
            scheduler.terminate()
            told = process.communicate(timeout=120)[1]
    assert kwg.read_plan("out/plan.json") == kwg.solve(PLANT, balancer="code/mine.py:trapped", jobs=1, **QUICK)
    assert kwg.read_plan("built-in/plan.json") == kwg.solve(PLANT, **QUICK)
    assert kwg.read_plan("timed/plan.json") == kwg.solve(with_times(PLANT), **QUICK)
    assert "is gone" in told
    assert "Traceback" not in told
    kwg.check(PLANT, kwg.read_plan("cut/plan.json"))
