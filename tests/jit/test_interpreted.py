import os
import subprocess
import sys

from support import ROOT

SECTION = [(1, 3), (7, 3), (7, 2), (5, 1), (5, 5)]  # `thorough` has to partition and polish it, but only once
SCRIPT = """
import kwg
from support import generated, section_of

plant = generated(processes=5, operations=6, units=4, mixed_slots=True, own_times=True, section_units=2)
small = {"generations": 1, "population": 2, "offspring": 2, "effort": 30, "rebalance": False}
print(kwg.solve(plant, **small).to_json())
print(kwg.solve(plant, **small, local_search=False, balancer="lpt-split").to_json())
print(kwg.solve(plant, **small, jobs=1, balancer=lambda *section: kwg.api.find("lpt")(*section)).to_json())
print(kwg.solve(generated(processes=3, operations=4, units=1), generations=0, effort=10).to_json())
shop = generated(processes=4, operations=6, steps=2, units=4, section_units=3, centres=2, slowest=2, tools=8)
for name in ("lpt-split", "lpt-split-plus"):
    print(kwg.solve(shop, **small, balancer=name).to_json())
for name in ("lpt", "lpt-split", "lpt-split-plus", "thorough", "exact"):
    print(kwg.balance(section_of(SECTION, [2, 2, 2]), name).to_json())
"""


def test_plans_and_balances_are_the_same_without_the_compiler(capsys):
    script = SCRIPT.replace("SECTION", repr(SECTION))
    env = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", script]
    interpreted = subprocess.run(command, cwd=ROOT / "tests", env=env, capture_output=True, text=True)
    exec(script, {})
    assert (interpreted.stderr, interpreted.stdout) == ("", capsys.readouterr().out)
