import os
import subprocess
import sys

from support import ROOT

import kwg
from kwg.experiment.studies import titles

COMPILING_SOONER = {
    "NUMBA_OPT": "1",
    "NUMBA_LOOP_VECTORIZE": "0",
    "NUMBA_CPU_NAME": "generic",
    "NUMBA_LLVM_REFPRUNE_PASS": "0",
}
PROPERTIES = [
    "tests/search/test_shops.py::test_every_plan_is_valid",
    "tests/search/test_plans.py::test_every_plan_is_valid",
    "tests/search/construction/test_patterns.py::test_it_finds_the_best_two_patterns_with_whole_executions",
    "tests/balancing/test_balancers.py::test_every_answer_is_valid_and_no_worse_than_the_one_before",
]

STUDIES = """
from pathlib import Path
from kwg.experiment import design, methods, studies

for name in studies.titles():
    path = studies.config_path(Path(name))
    assert path.parent.parent.name == "shipped"
    assert methods.load_methods(design.read_config(path), path.parent, sections=False)
    print(name)
"""


def test_a_wheel_works_outside_the_checkout_with_no_home_and_with_array_bounds_checked(here):
    """One test, since each of its parts would else compile the kernels again."""
    site, work = here / "zażółć site", here / "my plans é"
    work.mkdir()
    install = ["install", "-q", "--no-build-isolation", "--no-deps", "--no-index", "--target", site, ROOT]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    assert (site / "kwg/py.typed").exists()
    files = set(site.rglob("*"))

    (here / "file").touch()  # nothing can be made below a file, not even by root
    env = {key: value for key, value in os.environ.items() if not key.startswith(("XDG_", "NUMBA_", "MPL", "PYTEST_"))}
    env |= {
        "PYTHONPATH": f"{site}{os.pathsep}{env['PYTHONPATH']}",
        "HOME": str(here / "file/home"),
        "TMPDIR": str(here),
        "LC_ALL": "C",
    }
    env |= {"NUMBA_BOUNDSCHECK": "1", **COMPILING_SOONER}
    command = [site / "bin" / "kwg"]
    subprocess.run([*command, "example"], cwd=work, env=env, check=True)

    def solve(out):
        arguments = ["solve", "plant.toml", "--config", "default", "--generations", "2", "--out", out]
        return subprocess.Popen([*command, *arguments], cwd=work, env=env, stderr=subprocess.PIPE, text=True)

    told = [process.communicate()[1] for process in [solve("a"), solve("b")]]  # two first runs at once
    assert any("Compiling" in text for text in told)
    assert "Compiling" not in solve("c").communicate()[1]
    assert len({kwg.read_plan(work / out / "plan.json") for out in "abc"}) == 1
    assert (work / "c/report.html").exists()
    studies = subprocess.run([sys.executable, "-c", STUDIES], cwd=work, env=env, capture_output=True, text=True)
    assert studies.stdout.split() == list(titles()), studies.stderr
    assert set(site.rglob("*")) == files

    # An index error inside a balancer's C function can only be reported as an exception that was ignored.
    strict = ["-W", "error::pytest.PytestUnraisableExceptionWarning"]
    tests = [sys.executable, "-m", "pytest", "-q", *strict, *(ROOT / test for test in PROPERTIES)]
    done = subprocess.run(tests, cwd=work, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
