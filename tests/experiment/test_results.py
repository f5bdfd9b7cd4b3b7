from pathlib import Path

import numpy as np
from support import SECTION, run

import kwg
from kwg.experiment.design import read_design
from kwg.experiment.store import Store

BOASTING = """
import kwg

def boasting(section, time_limit, seed):
    answer = kwg.balance(section, "lpt")
    return answer.model_copy(update={"lower_bound": answer.load})
"""


def test_a_bound_above_a_checked_answer_for_the_same_instance_is_reported(here):
    Path("mine.py").write_text(BOASTING)
    methods = '{name = "=1+1", solver = "mine.py:boasting"}, {name = "ours"}, {name = "larger", add_units = 3}'
    Path("a.toml").write_text(f"instances = ['{SECTION}']\nmethods = [{methods}]")
    done = run("run", "a.toml", "--jobs", 1)
    boasting, ours, larger = kwg.read_results("results/a")
    assert larger["value"] < ours["lower_bound"] <= ours["value"] < boasting["lower_bound"] == 900
    assert [row["bound_refuted_by"] for row in (boasting, ours, larger)] == [ours["value"], None, None]
    assert (boasting["method"], boasting["gap_to_bound"]) == ("=1+1", None)
    assert (
        f"=1+1 on section, seed 1, claims the lower bound 900, but a checked answer reaches {ours['value']}"
        in done.stderr
    )
    assert "Refuted lower bounds" in Path("results/a/report.html").read_text("utf-8")


def test_a_new_design_leaves_no_hand_out_of_the_last(here):
    Path("out/figures").mkdir(parents=True)
    for name in ("results.csv", "summary.md", "report.html", "figures/breakdown-3.svg", "figures/mine.svg"):
        Path("out", name).touch()
    Path("a.toml").write_text(f"instances = ['{SECTION}']")
    Store(Path("out")).describe(read_design(Path("a.toml")))
    assert [file.name for file in Path("out").rglob("*.*") if file.suffix != ".json"] == ["mine.svg"]


def test_one_instance_with_many_seeds_gets_its_spread_and_a_test(here):
    plant = '{generate = "plant", processes = 30, operations = 30, units = 4}'
    rest = "seeds = [1, 2, 3, 4, 5]\nbudget = {generations = 0}\nparameters = {effort = 20}"
    Path("a.toml").write_text(f"instances = [{plant}]\nbalancers = ['lpt', 'lpt-split-plus']\n{rest}")
    printed = run("run", "a.toml", "--jobs", 1).stdout.splitlines()
    better = [row for row in kwg.read_results("results/a") if row["balancer"] != "lpt"]
    spread = {key: np.std([row[key] for row in better], ddof=1) for key in ("gap_to_best", "value")}
    assert "SD of seeds" in printed[0]
    assert printed[1].split()[4] == f"{spread['gap_to_best']:.2f}" != "0.00"
    summary = Path("results/a/summary.md").read_text("utf-8")
    assert f" ± {spread['value']:,.1f} |" in summary
    assert f"| +1.00 | {2 / 252:.2g} | {2 / 252:.2g} |" in summary
    assert "Paired tests" not in summary


def test_equal_methods_share_a_rank_and_one_that_failed_somewhere_comes_last_with_the_reason(here):
    Path("mine.py").write_text("import kwg\ndef picky(t, q, s): return kwg.find_balancer('lpt-split')(t, q, s[:2])")
    methods = (
        "[{name = 'a', balancer = 'lpt'}, {name = 'b', balancer = 'lpt'}, {name = 'c', balancer = 'mine.py:picky'}]"
    )
    Path("a.toml").write_text(f"instances = [{{generate = 'section', units = [2, 3]}}]\nmethods = {methods}")
    printed = run("run", "a.toml", "--jobs", 1, status=1).stdout
    assert [line.split()[:2] for line in printed.splitlines()[1:4]] == [["1", "a"], ["1", "b"], ["3", "c"]]
    assert "Some runs of 'c' failed. Such a method ranks after the others" in printed
