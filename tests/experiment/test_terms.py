"""A comparison of balancers is on equal terms, or says that it is not."""

import re
from pathlib import Path

import pytest
from shops import SHOP
from support import GREEDY, ROOT, run

import kwg
from kwg.experiment.design import read_design
from kwg.experiment.execution import execute
from kwg.experiment.studies import config_path
from kwg.experiment.terms import unequal_terms

PLANT = 'instances = [{generate = "plant", processes = 12, operations = 16, units = 4}]\n'
MINE = f"""{GREEDY}
import numba

compiled = numba.njit(greedy)

def other(*arrays, shift=0):
    return greedy(*arrays)

def silent(times, quantities, slots, factors, tools):
    pass

def own_loop(plant, time_limit, seed):
    import kwg
    toolbox = kwg.make_toolbox(plant, balancer=silent, effort=0)
    return toolbox.plan(toolbox.individual())

def moody(times, quantities, slots, factors, tools, start):
    return start if quantities.sum() % 3 else None
"""
BOTH = 'balancers = ["lpt", "mine.py:greedy"]\n'
FAIR = 'parameters = { surrogate = "none", effort = 5 }\nbudget = { evaluations = 300 }\n'


@pytest.fixture
def design(here):
    Path("mine.py").write_text(MINE)
    Path("asking.toml").write_text("rebalance = true")
    Path("quiet.toml").write_text("population = 4")

    def design(text, instances=PLANT):
        Path("a.toml").write_text(instances + text)
        return read_design(Path("a.toml"))

    return design


@pytest.mark.parametrize(
    ("text", "rebalanced"),
    [
        ("", [True]),
        ('balancers = ["lpt"]\nmethods = [{}, {rebalance = true}]', [False, False, True]),
        ('balancers = ["lpt"]\nparameters = {rebalance = true}', [True]),
        ('balancers = ["lpt"]\npresets = ["default", "quiet.toml", "asking.toml"]', [False, False, True]),
        ('methods = [{balancer = "lpt"}]', [True]),
    ],
)
def test_a_config_with_balancers_has_no_rebalance_unless_it_asks(design, text, rebalanced):
    made = design(text)
    assert [method.parameters.rebalance for method in made.methods] == rebalanced
    assert bool(made.notes) == (False in rebalanced)


@pytest.mark.parametrize(
    ("text", "causes"),
    [
        (BOTH + FAIR, []),
        ('balancers = ["lpt", "lpt-split", "mine.py:compiled"]', []),
        ('balancers = ["lpt", "lpt-split"]\nparameters = {surrogate = ["none", "lpt"], crossover = [0, 1]}', []),
        (BOTH + "parameters = {effort = 0}\nbudget = {generations = 9}", []),
        ("methods = [{population = [2, 4]}, {rebalance = false}, {add_units = 1}]", []),
        ('methods = [{balancer = ["lpt", "lpt-split"]}]', ["{ rebalance = false }"]),
        (BOTH, ["'lpt' by the balancer itself; 'mine.py:greedy' by a surrogate of kwg's choice"]),
        (BOTH + "budget = {evaluations = 1000}", ["A surrogate's calls do not count"]),
        (
            'balancers = ["mine.py:other", "mine.py:greedy"]\nparameters = {surrogate = "lpt"}',
            ["steers some offspring"],
        ),
        (BOTH + 'parameters = {surrogate = "lpt-split"}', ["also steers some offspring itself"]),
        ('balancers = ["mine.py:compiled", "mine.py:greedy"]', ['surrogate = "none"']),
        ('balancers = [{function = "mine.py:other", shift = [1, 2]}]', ["a surrogate of kwg's choice"]),
        ('balancers = ["lpt", "thorough"]', ["'thorough' by the surrogate lpt-split-plus"]),
        (BOTH + 'parameters = {surrogate = "none"}', ["far fewer calls for 'mine.py:greedy'"]),
        (BOTH + "parameters = {rebalance = true}", ["re-balance is on", "not steered alike"]),
        ('methods = [{name = "a"}, {name = "b", balancer = "lpt", time_limit = 3}]', ["'b', but also time_limit."]),
    ],
)
def test_each_cause_of_unequal_terms_is_foreseen(design, text, causes):
    lines = unequal_terms(design(text).resolved())
    assert len(lines) == len(causes), lines
    assert all(cause in line for cause, line in zip(causes, lines, strict=True)), lines


def test_balancers_on_sections_and_in_their_study_are_on_equal_terms(design):
    assert unequal_terms(design(BOTH, 'instances = [{generate = "section"}]\n').resolved()) == []
    assert unequal_terms(read_design(config_path(Path("balancers"))).resolved()) == []


@pytest.mark.parametrize(
    ("budget", "row", "cause"),
    [
        ("", {}, None),
        ("", {"steered_by": "lpt-split"}, "'mine.py:compiled' by the surrogate lpt-split"),
        ("", {"evaluations": 90}, "far fewer calls for 'mine.py:compiled'"),
        ("evaluations = 1000", {"evaluations": 1300, "stopped_by": "evaluations"}, None),
        ("evaluations = 1000", {"evaluations": 10, "stopped_by": "bound"}, None),
        ("evaluations = 1000", {"evaluations": 8000, "stopped_by": "evaluations"}, "such as 8,000 for 1,000"),
        ("evaluations = 1000, time_limit = 1", {"evaluations": 500}, "such as 500 for 1,000"),
    ],
)
def test_what_the_runs_did_counts_for_more_than_what_was_foreseen(design, budget, row, cause):
    config = design(f'balancers = ["lpt", "mine.py:compiled", "mine.py:greedy"]\nbudget = {{{budget}}}').resolved()
    usual = {"method": "lpt", "steered_by": "none", "stopped_by": "time_limit", "evaluations": 1000}
    lines = unequal_terms(config, [usual, usual | {"method": "mine.py:compiled"} | row])
    assert [cause in line for line in lines] == [True] * bool(cause)


def test_a_plug_in_that_takes_the_start_in_a_shop_is_named(design):
    text = 'balancers = ["lpt", "mine.py:silent", "mine.py:moody"]\n' + FAIR
    (line,) = unequal_terms(design(text, f"instances = ['{SHOP}']\n").resolved())
    assert "the start that is given to 'mine.py:moody'." in line
    assert unequal_terms(design(text).resolved()) == []


def test_the_manuals_first_comparison_on_plants_is_a_fair_one(here):
    blocks = re.findall(r"^```\w+ (\S+)\n(.*?)^```$", (ROOT / "docs/experiments.md").read_text("utf-8"), re.M | re.S)
    for name, text in blocks:
        Path(name).write_text(text)
    made = read_design(Path(next(name for name, text in blocks if 'generate = "plant"' in text)))
    rows = [{"method": run.method.name} | execute(run).measures for run in made.runs if run.seed == 1]
    assert len(rows) == 2
    assert unequal_terms(made.resolved()) == unequal_terms(made.resolved(), rows) == []
    assert all(row["generations_run"] > 0 for row in rows)


def test_on_equal_terms_a_rule_in_python_scores_as_the_built_in_does(design):
    built_in, mine = (execute(run).measures for run in design(BOTH + FAIR).runs)
    assert built_in | {"seconds": 0} == mine | {"seconds": 0}
    assert (mine["steered_by"], mine["stopped_by"], mine["rebalance_gain"]) == ("none", "evaluations", 0)


def test_the_dry_run_the_run_and_the_report_say_what_is_unequal_and_the_rows_how_it_went(design):
    design(BOTH + "parameters = {rebalance = true, effort = 5}\nbudget = {generations = 1}")
    dry, done = run("run", "a.toml", "--dry-run"), run("run", "a.toml", "--jobs", 1)
    reports = [Path("results/a", name).read_text("utf-8") for name in ("report.html", "summary.md")]
    for said in (dry.stdout, done.stderr, done.stdout, *reports):
        assert said.count("not on equal terms") == 2
        assert "{ rebalance = false }" in said
    rows = kwg.read_results("results/a")
    assert [(row["steered_by"], row["stopped_by"], row["unanswered"]) for row in rows] == [
        ("none", "generations", 0),
        ("lpt", "generations", 0),
    ]
    for row in rows:
        own = kwg.read_plan(Path("results/a", row["answer_file"])).history[-2].total_time
        assert row["rebalance_gain"] == own - row["value"] > 0
        assert f"{row['rebalance_gain'] / own:.2%}" in done.stdout


def test_unanswered_calls_are_shown_and_a_plug_in_that_never_answers_is_not_ranked(design):
    design('balancers = ["mine.py:silent", "mine.py:moody"]\n' + FAIR, f"instances = ['{SHOP}']\n")
    done = run("run", "a.toml", "--jobs", 1, status=1)
    silent, moody = kwg.read_results("results/a")
    assert (silent["status"], silent["unanswered"], silent["value"]) == ("failed", 1, None)
    assert 0 < moody["unanswered"] < 1
    assert f"in {100 * moody['unanswered']:.3g}% of its calls" in done.stdout


def test_a_loop_of_ones_own_whose_balancer_never_answers_has_failed(design):
    (looping,) = design('methods = [{solver = "mine.py:own_loop"}]', f"instances = ['{SHOP}']\n").runs
    with pytest.warns(kwg.KwgWarning, match="returned None for every section"):
        assert "returned None in every call" in execute(looping).error
