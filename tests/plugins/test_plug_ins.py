import hashlib
import subprocess
import sys
import threading
from unittest.mock import Mock

import pytest
from support import COMMAND, EXAMPLE, GREEDY, SECTION, generated, run, section_of

import kwg

QUICK = {"generations": 1, "population": 2, "offspring": 2, "effort": 20, "rebalance": False}


def test_every_way_of_naming_one_gives_the_same_plan_with_any_jobs(here):
    (here / "in_a_file.py").write_text(GREEDY)
    plant, names = generated(processes=8, operations=12, units=3), {}
    exec(GREEDY, names)  # as in a notebook: no file has it

    ways = ["in_a_file.py:greedy", "in_a_file:greedy", names["greedy"]]
    plans = [kwg.solve(plant, balancer=way, jobs=jobs, **QUICK) for way in ways for jobs in (1, 2)]
    # The search hands operations over by falling work, which makes this balancer LPT.
    assert {plan.variants for plan in plans} == {kwg.solve(plant, balancer="lpt", **QUICK).variants}


def test_a_plan_records_its_name_and_digest_and_no_folder(here):
    (here / "recorded.py").write_text(GREEDY)
    plant = generated(processes=8, operations=12, units=3)
    plan = kwg.solve(plant, balancer=f"{here}/recorded.py:greedy", jobs=1, **QUICK)
    digest = hashlib.sha256(GREEDY.encode()).hexdigest()[:16]
    assert (plan.parameters["balancer"], plan.parameters["balancer_digest"]) == ("recorded.py:greedy", digest)
    assert (
        str(here) not in plan.to_json() + kwg.balance(kwg.read_section(SECTION), f"{here}/recorded.py:greedy").to_json()
    )
    assert kwg.solve(plant, jobs=1, **plan.parameters) == plan
    (here / "recorded.py").write_text(GREEDY + "# edited")
    with pytest.warns(kwg.KwgWarning, match="other code than balancer_digest"):
        kwg.solve(plant, jobs=1, **plan.parameters)


def test_a_plan_never_names_a_balancer_that_did_not_evaluate_it():
    def named(plan):
        return plan.parameters["balancer"], plan.parameters.get("balancer_digest")

    plant, lpt = generated(processes=8, operations=12, units=3), kwg.find_balancer("lpt")
    with pytest.warns(kwg.KwgWarning, match="stood in"):
        assert named(kwg.solve(plant, balancer=lambda *section: lpt(*section), time_limit=0)) == ("lpt-split", None)
    with pytest.raises(kwg.BalancerError) as raised:
        kwg.solve(plant, balancer=lambda *_: None, jobs=1)
    assert named(raised.value.plan) == ("lpt-split", None)
    unbeaten = kwg.solve(plant, generations=5)
    again = kwg.solve(plant, start=unbeaten, balancer=lambda *section: lpt(*section), jobs=1, **QUICK)
    assert (again.total_time, *named(again)) == (unbeaten.total_time, "lpt-split-plus", None)


def test_one_that_cannot_be_pickled_gets_one_message_and_runs_with_one_job():
    lock, plant = threading.Lock(), generated(processes=8, operations=12, units=3)

    def locking(*section):
        with lock:
            return kwg.find_balancer("lpt")(*section)

    with pytest.raises(kwg.InputError, match=r"^plug-in locking: it cannot be pickled .*lock.* jobs=1$"):
        kwg.solve(plant, balancer=locking, jobs=2, **QUICK)
    assert kwg.solve(plant, balancer=locking, jobs=1, **QUICK).parameters["balancer"] == "locking"


def test_one_defined_in_main_works_with_spawned_processes(here):
    script = f"""{GREEDY}
if __name__ == "__main__":
    import multiprocessing, kwg
    multiprocessing.set_start_method("spawn")
    print(kwg.solve(kwg.read_plant({str(EXAMPLE)!r}), balancer=greedy, jobs=2, **{QUICK}).total_time)
"""
    (here / "script.py").write_text(script)
    printed = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, check=True).stdout
    assert float(printed) == kwg.solve(kwg.read_plant(EXAMPLE), balancer="lpt", **QUICK).total_time


def test_a_cached_kernel_in_a_file_can_be_imported_afterwards(here):
    kernel = "@numba.njit(cache=True)\ndef whole(times, quantities, slots):\n    return numpy.diag(quantities)"
    (here / "cached.py").write_text(f"import numba, numpy\n{kernel}")
    (here / "a.json").write_text(section_of([(1, 4), (3, 2)], [1, 1]).to_json())
    run("balance", "a.json", "--balancer", "cached.py:whole", command=COMMAND)
    assert '"load": 6' in run("balance", "a.json", "--balancer", "cached:whole", "--json", command=COMMAND).stdout


def test_an_installed_package_registers_one_by_entry_point(here):
    package = here / "package"
    package.mkdir()
    (package / "their_balancers.py").write_text(GREEDY)
    (package / "pyproject.toml").write_text(
        '[build-system]\nrequires = ["hatchling"]\nbuild-backend = "hatchling.build"\n'
        '[project]\nname = "their-balancers"\nversion = "1"\n'
        '[project.entry-points."kwg.balancers"]\ntheirs = "their_balancers:greedy"\n'
        '[tool.hatch.build.targets.wheel]\ninclude = ["their_balancers.py"]\n'
    )
    install = ["install", "-q", "--no-build-isolation", "--no-deps", "--no-index", "--target", here / "site", package]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    env = {"PYTHONPATH": str(here / "site")}
    assert "theirs" in run("balancers", env=env).stdout
    assert '"load": 900' in run("balance", SECTION, "--balancer", "theirs", "--json", env=env).stdout


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("lpt-splot", "did you mean 'lpt-split'"),
        ("missing.py:f", "no such file"),
        ("missing.module:f", "No module named"),
        ("mine.py:gready", "did you mean 'greedy'"),
        ("mine.py:np", "not a function"),
        ("broken.py:f", "SyntaxError"),
    ],
)
def test_a_name_that_leads_nowhere_is_bad_input(here, name, words):
    (here / "mine.py").write_text(GREEDY)
    (here / "broken.py").write_text("def f(:")
    with pytest.raises(kwg.InputError, match=words):
        kwg.balance(kwg.read_section(SECTION), name)


def test_an_object_that_makes_up_any_attribute_can_be_a_balancer():
    mock = Mock(side_effect=kwg.find_balancer("lpt"))
    assert (kwg.balance(kwg.read_section(SECTION), mock).load, mock.call_count) == (900, 1)
