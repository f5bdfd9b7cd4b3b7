"""Numba's own cache misses an edit to a helper in another file. These plug-ins would run their old code by it."""

import os
from pathlib import Path

from support import forked_python, run

import kwg
from kwg.search.evolution.plug_ins import find_operators
from kwg.search.parameters import Parameters

MINE = """
import numba, numpy as np
import helper

@numba.njit(cache=True)
def one_unit(times, quantities, slots):
    answer = np.zeros((1, 2), np.int64)
    answer[0, 0] = helper.share(quantities[0])
    answer[0, 1] = quantities[0] - answer[0, 0]
    return answer

RULES = [one_unit]

def by_list(*arrays):
    return RULES[0](*arrays)
"""
SECTION = kwg.Section(
    units=[{"name": "A", "slots": 1}, {"name": "B", "slots": 1}], operations=[{"name": "a", "time": 1, "quantity": 100}]
)
BALANCE = """
import kwg, mine
{first}
print(kwg.balance(kwg.read_section("section.json"), mine.{name}).load, sum(mine.one_unit.stats.cache_hits.values()))
"""


def write(share):
    Path("helper.py").write_text(f"import numba\n@numba.njit\ndef share(quantity): return {share}")
    if not Path("mine.py").exists():
        Path("mine.py").write_text(MINE)
        Path("late.py").write_text("def f(*arrays):\n    import mine\n    return mine.one_unit(*arrays)")
        Path("section.json").write_text(SECTION.to_json())
        os.utime("mine.py", (1e9, 1e9))
    os.utime("helper.py", (1e9 + len(share),) * 2)  # well before any process starts


def test_an_experiment_runs_the_edited_helper_even_if_it_is_imported_late(here):
    Path("a.toml").write_text('instances = ["section.json"]\nbalancers = ["late.py:f"]')
    for share, load in (("70", 70), ("quantity", 100)):
        write(share)
        run("run", "a.toml", "--jobs", 1)
        assert kwg.read_results("results/a")[0]["value"] == load


def balanced(name="one_unit", first=""):
    """The load, and how often the cache served."""
    return run("-c", BALANCE.format(name=name, first=first), command=forked_python()).stdout.split()


def test_so_does_a_function_in_python_and_its_cache_serves_while_nothing_changes(here):
    write("70")
    assert [balanced(), balanced()] == [["70", "0"], ["70", "1"]]
    write("quantity")
    stale = "import numpy; assert mine.one_unit(*numpy.array([[1], [100], [1]]))[0, 0] == 70"
    assert balanced("by_list", first=stale)[0] == "100"


def test_a_process_that_imported_a_helper_before_its_edit_leaves_no_cache_that_is_trusted(here):
    write("SHARE\nSHARE = 70")
    edit = "text = open('helper.py').read(); print(text.replace('70', '80'), file=open('helper.py', 'w'), flush=True)"
    assert balanced(first=edit)[0] == "70"
    os.utime("helper.py", (1e9, 1e9))
    assert balanced()[0] == "80"


def test_an_operators_cached_functions_get_their_note_too(here):
    Path("cached.py").write_text("import numba\n@numba.njit('int64()', cache=True)\ndef f(): return 1\ndef g(one): f()")
    find_operators(Parameters(mutate="cached.py:g"))
    assert len(list(here.rglob("kwg-*.txt"))) == 1
