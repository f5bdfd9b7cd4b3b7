import subprocess
import sys

import numba
import numpy as np
import pytest
from support import EXAMPLE, GREEDY, SECTION, generated, run, section_of

import kwg

QUICK = {"generations": 1, "population": 2, "offspring": 2, "effort": 20, "rebalance": False}


def test_every_way_of_naming_one_gives_the_same_plan_with_any_jobs(here):
    (here / "in_a_file.py").write_text(GREEDY)
    plant, names = generated(processes=8, operations=12, units=3), {}
    exec(GREEDY, names)  # as in a notebook: no file has it

    @numba.njit
    def compiled(times, quantities, slots):
        answer, loads, left = np.zeros((len(times), len(slots)), np.int64), np.zeros(len(slots), np.int64), slots.copy()
        for o in range(len(times)):
            j = np.where(left > 0, loads, 2**62).argmin()
            answer[o, j], loads[j], left[j] = quantities[o], loads[j] + times[o] * quantities[o], left[j] - 1
        return answer

    ways = ["in_a_file.py:greedy", "in_a_file:greedy", names["greedy"], compiled]
    plans = [kwg.solve(plant, balancer=way, jobs=jobs, **QUICK) for way in ways for jobs in (1, 2)]
    # The search hands operations over by falling work, which makes this balancer LPT.
    assert {plan.variants for plan in plans} == {kwg.solve(plant, balancer="lpt", **QUICK).variants}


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
    run("balance", "a.json", "--balancer", "cached.py:whole")
    assert '"load": 6' in run("balance", "a.json", "--balancer", "cached:whole", "--json").stdout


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
