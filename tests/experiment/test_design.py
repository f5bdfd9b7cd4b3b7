import math

import pytest
from support import EXAMPLE, GREEDY, ROOT, SECTION

import kwg
from kwg.experiment.design import read_design

PLANTS = 'instances = [{generate = "plant", processes = 4, seed = [1, 2]}]\n'


@pytest.fixture
def design(tmp_path):
    def design(text):
        (tmp_path / "config.toml").write_text(text)
        return read_design(tmp_path / "config.toml")

    return design


def keys(design):
    return {run.key for run in design.runs}


def test_runs_are_instances_by_methods_by_seeds(design):
    made = design(
        PLANTS
        + 'presets = ["default", "paper"]\nbalancers = ["lpt"]\nseeds = [1, 2, 3]\n[parameters]\ncrossover = [0, 0.5]'
    )
    assert [method.name for method in made.methods] == [
        f"{p} lpt crossover={c}" for p in ("default", "paper") for c in (0, 0.5)
    ]
    assert [method.parameters.local_search for method in made.methods] == [True, True, False, False]
    assert len(keys(made)) == 2 * 4 * 3


def test_paths_count_from_the_config_and_globs_expand(design, tmp_path):
    for folder in ("a", "b"):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "shop.toml").write_bytes(EXAMPLE.read_bytes())
    made = design('instances = [{file = "*/shop.toml", units = [4, 5]}]')
    assert [(named.name, len(named.instance.units)) for named in made.instances] == [
        ("shop units=4", 4),
        ("shop units=5", 5),
    ]


def test_a_key_lasts_until_something_that_the_result_depends_on_changes(design, tmp_path):
    (tmp_path / "helper.py").write_text(GREEDY)
    (tmp_path / "mine.py").write_text("from helper import greedy")
    config = PLANTS + 'balancers = ["mine.py:greedy"]\n'
    first = keys(design(config))
    assert first < keys(design(config.replace("[1, 2]", "[3, 2, 1]").replace('"]', '", "lpt"]') + "seeds = [2, 1]"))
    assert not first & keys(design(config.replace("processes = 4", "processes = 5")))
    assert not first & keys(design(config + "budget = {generations = 3}"))
    for name in ("mine.py", "helper.py"):
        before = keys(design(config))
        (tmp_path / name).write_text((tmp_path / name).read_text() + "\n# edited")
        assert not before & keys(design(config))


@pytest.mark.parametrize(
    ("budget", "seconds"),
    [("", 35), ("time_limit = 60", 110), ("generations = 3", math.inf), ("generations = 3, timeout = 2", 2)],
)
def test_when_a_run_is_ended(design, budget, seconds):
    assert {run.limit.seconds for run in design(PLANTS + f"budget = {{{budget}}}").runs} == {seconds}


def test_a_timeout_can_be_given_beside_the_config_and_changes_no_key(design, tmp_path):
    without = design(PLANTS + "budget = {generations = 3, timeout = 9}")
    given = read_design(tmp_path / "config.toml", timeout=4)
    assert given.runs[0].limit.seconds == 4
    assert keys(given) == keys(without) == keys(design(PLANTS + "budget = {generations = 3}"))


def test_a_time_limit_beside_the_config_replaces_the_budgets_and_no_methods_own(design, tmp_path):
    design(PLANTS + "budget = {time_limit = 5}\nmethods = [{}, {time_limit = 7}]")
    assert [m.parameters.seconds for m in read_design(tmp_path / "config.toml", time_limit=0.5).methods] == [0.5, 7]
    design(PLANTS + "methods = [{time_limit = 7}]")
    with pytest.raises(kwg.InputError, match="changes nothing"):
        read_design(tmp_path / "config.toml", time_limit=0.5)


def test_a_group_is_a_column_and_changes_no_key(design):
    grouped = design(PLANTS.replace("{", '{group = "small", ') + 'breakdown = {by = ["group"]}')
    assert [named.factors["group"] for named in grouped.instances] == ["small", "small"]
    assert keys(grouped) == keys(design(PLANTS))


def test_what_if_changes_the_plant():
    plants = [run.instance for run in read_design(ROOT / "configs/what-if.toml", [EXAMPLE]).runs]
    described = [([unit.slots for unit in plant.units], plant.changeover) for plant in plants]
    assert described == [([2] * 4, 240), ([2] * 5, 240), ([3] * 4, 240), ([2] * 4, 120)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PLANTS + "seed = [1]", "seed: unknown key; did you mean 'seeds'"),
        (PLANTS + "[budget]\ntimelimit = 1", "budget.timelimit: unknown key; did you mean 'time_limit'"),
        (PLANTS + "[parameters]\ncrosover = [0]", "parameters.crosover: unknown key; did you mean 'crossover'"),
        (PLANTS + "methods = [{balanser = 'lpt'}]", "methods[0].balanser: unknown key; did you mean 'balancer'"),
        (PLANTS + "methods = [{name = 'a'}, {name = 'a'}]", "duplicate name 'a'"),
        (PLANTS + "balancers = ['no.py:f']", "no such file"),
        (PLANTS + "breakdown = {by = ['unit']}", "breakdown.by: there is no column 'unit'; did you mean 'units'"),
        (PLANTS + "rebalance = true", "rebalance: this key belongs in a table; write parameters = { rebalance = ... }"),
        (PLANTS + "time_limit = 1", "write budget = { time_limit = ... }"),
        ("units = []", "this is a plant or a section, and no config"),
        (PLANTS + "seeds = []", "empty"),
        (PLANTS.replace("{", "{group = [1], "), "instances[0]: group: [1] is not text"),
        (PLANTS + "methods = [{needs = 'a b'}]", "methods[0]: needs: 'a b' is no name of a library"),
        (PLANTS + "methods = [{needs = 'absent'}]", "'default' is left out; to add it, install absent"),
        (PLANTS + "budget = {timeout = 5}", "timeout: 5 s would end every run of 'default' early; give more than 10"),
        (PLANTS.replace("processes", "proceses"), "instances[0]: proceses: unknown key; did you mean 'processes'"),
        ("instances = ['*.json']", "no file matches"),
        (f"instances = ['{EXAMPLE}', '{SECTION}']", "cannot be compared"),
        (f"instances = ['{SECTION}']\npresets = ['paper']", "is for plants"),
    ],
)
def test_a_fault_in_a_config_is_told_with_its_place(design, text, words):
    with pytest.raises(kwg.InputError) as raised:
        design(text)
    assert words in str(raised.value)


def test_only_a_slow_balancers_stored_results_depend_on_the_surrogate(here):
    """Those of the compiled ones were stored without that setting, and still hold."""
    (here / "a.toml").write_text('instances = [{generate = "plant"}]\nbalancers = ["lpt", "thorough"]')
    assert [method.settings().get("surrogate") for method in read_design(here / "a.toml").methods] == [None, "auto"]
