from pathlib import Path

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
