import os
import subprocess
import sys

from support import ROOT

# Uncompiled, so that every move that is ruled out can be tried all the same.
SCRIPT = """
import kwg
from kwg.search.annealing import acceptance
from kwg.search.annealing.plain.evaluator import PlainEvaluator
from support import generated

screen, commit, verdicts, commits = PlainEvaluator.screen, acceptance._commit, [], []
PlainEvaluator.screen = lambda *move: verdicts.append(screen(*move)) or True
acceptance._commit = lambda *move: commits.append(acceptance.passes_units(move[-1]) or verdicts[-1]) or commit(*move)
for limits in ({}, {"section_processes": 2}):
    plant = generated(processes=12, operations=14, steps=3, units=4, slots=2, **limits)
    toolbox = kwg.make_toolbox(plant, balancer="lpt", effort=150)
    for individual in toolbox.population(n=3):
        toolbox.evaluate(individual)
print(verdicts.count(False), commits.count(True), commits.count(False))
"""


def test_it_rules_out_many_moves_but_none_that_would_be_taken():
    env = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    printed = subprocess.check_output([sys.executable, "-c", SCRIPT], cwd=ROOT / "tests", env=env, text=True)
    ruled_out, taken, lost = map(int, printed.split())
    assert min(ruled_out, taken) > 100
    assert lost == 0
