import sys

import pytest
from shops import SHOP
from support import EXAMPLE, generated, run, write_json

import kwg
from kwg.balancing import parts
from kwg.balancing.balancers import find
from kwg.jit.parts import Part
from kwg.search.compiling import SHOP_ANNEALING, evaluation_parts
from kwg.search.parameters import Parameters

# A new process, where a kernel that is first used once the clock runs shows.
ON_THE_CLOCK = """
import sys, kwg
from kwg.jit import compiler
from kwg.search import solver

first_use, timetable, started = compiler.first_use, solver.Timetable, []
compiler.first_use = lambda folder, use: (started and print(folder.path.name)) or first_use(folder, use)
solver.Timetable = lambda *arguments: started.append(True) or timetable(*arguments)
for file, balancer, surrogate in zip(*[iter(sys.argv[1:])] * 3):
    started.clear()
    kwg.solve(kwg.read_plant(file), balancer=balancer, surrogate=surrogate, generations=3, effort=50, jobs=1)
"""


def test_no_kernel_is_first_used_while_the_clock_runs(here):
    centres = write_json("centres.json", generated(processes=6, operations=10, units=5, centres=2).to_dict())
    one_slot = write_json("line.json", generated(processes=6, operations=10, steps=2, units=4, slots=1).to_dict())
    covers = write_json("covers.json", generated(processes=6, operations=10, steps=1, units=4, slots=1).to_dict())
    searches = [SHOP, "lpt-split-plus", "auto", SHOP, "lpt-split-plus", "lpt", centres, "lpt", "auto"]
    searches += [EXAMPLE, "lpt-split-plus", "auto", one_slot, "lpt-split", "auto", covers, "lpt", "auto"]
    assert run("-c", ON_THE_CLOCK, *searches, command=[sys.executable]).stdout == ""


def test_a_shop_needs_the_plain_balancer_only_if_a_section_can_be_work_centres():
    def needed(plant):
        return set(evaluation_parts(plant, Parameters(), find("lpt-split-plus")))

    assert needed(kwg.read_plant(SHOP)) == {SHOP_ANNEALING, parts.SHOP_LPT_SPLIT_PLUS}
    assert needed(generated(centres=2)) == {SHOP_ANNEALING, parts.SHOP_LPT_SPLIT_PLUS, parts.LPT_SPLIT_PLUS}


def test_a_new_worker_loads_the_annealing_before_it_times_its_first_slice(monkeypatch):
    toolbox, events = kwg.make_toolbox(generated(), effort=1), []
    monkeypatch.setattr("kwg.search.compiling.PLAIN_ANNEALING", Part("", lambda: events.append("loaded")))
    monkeypatch.setattr("kwg.search.annealing.run.anneal", lambda *_: events.append("annealed") or 1 / 0)
    with pytest.raises(ZeroDivisionError):
        toolbox.evaluate(toolbox.individual())
    assert events == ["loaded", "annealed"]
