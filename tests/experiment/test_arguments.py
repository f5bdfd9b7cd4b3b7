"""Plug-ins that a config names by a table."""

from pathlib import Path

import pytest
from support import GREEDY, run

import kwg
from kwg.experiment.design import read_design
from kwg.experiment.execution import execute

SECTION = 'instances = [{generate = "section", units = 2, slots = 9, spare = 7}]\n'
PLANT = 'instances = [{generate = "plant", processes = 12, operations = 16, units = 4}]\nbudget = {generations = 1}\n'
MINE = f"""{GREEDY}
import pathlib
import kwg

def first(times, quantities, slots, count, note=None):
    answer = np.zeros((len(times), len(slots)), np.int64)
    answer[:count, 0], answer[count:, 1] = quantities[:count], quantities[count:]
    return answer

def from_file(*arrays):
    return first(*arrays, int(pathlib.Path(__file__).with_name("count.txt").read_text()))

def editing(*arrays):
    pathlib.Path("count.txt").write_text("3")
    return greedy(*arrays)

def noting(individual, **arguments):
    pathlib.Path("noted").write_text(repr(arguments))
    return (individual,)

def solver(section, time_limit, seed, name):
    return kwg.balance(section, name)
"""


@pytest.fixture
def design(here):
    Path("mine.py").write_text(MINE)
    Path("count.txt").write_text("1")

    def design(text):
        Path("a.toml").write_text(text)
        return read_design(Path("a.toml"))

    return design


def load_with_first(count, section):
    works = [operation.time * operation.quantity for operation in section.operations]
    return max(sum(works[:count]), sum(works[count:]))


def test_a_list_tries_each_value_and_each_argument_is_a_column(design):
    table = '{function = "mine.py:first", count = [0, 1, 2], note = "x"}'
    section = design(f'{SECTION}balancers = ["lpt", {table}]\nbreakdown = {{by = ["balancer_count"]}}').runs[0].instance
    run("run", "a.toml", "--jobs", 1)
    built_in, *rows = kwg.read_results("results/a")
    assert built_in["balancer_count"] is None
    assert [(row["method"], row["balancer_count"], row["balancer_note"], row["value"]) for row in rows] == [
        (f"mine.py:first note=x count={count}", count, "x", load_with_first(count, section)) for count in range(3)
    ]
    assert "\n| mine.py:first note=x | " in Path("results/a/summary.md").read_text()


def test_an_operator_gets_plain_values_and_the_plan_tells_them_apart(design):
    mutate = '["default", {function = "mine.py:noting", rate = 0.5, sizes = [[1, 2], [3]]}]'
    select = '{function = "deap.tools:selTournament", tournsize = 2}'
    made = design(f"{PLANT}parameters = {{effort = 1, crossover = 0, mutate = {mutate}, select = {select}}}")
    assert [method.settings().get("mutate_sizes") for method in made.methods] == [None, (1, 2), (3,)]
    assert made.methods[2].name == "mutate=mine.py:noting rate=0.5 sizes=[3]"
    plans = [execute(run).answer for run in made.runs[1:]]
    assert Path("noted").read_text() == "{'rate': 0.5, 'sizes': (3,)}"
    assert all('"select": "partial(selTournament, tournsize=2)"' in plan for plan in plans)
    assert len({plan.partition("mutate_digest")[2][:20] for plan in plans}) == 2


def test_a_solver_takes_arguments_too(design):
    made = design(
        SECTION + 'methods = [{name = "s", solver = {function = "mine.py:solver", name = ["lpt", "thorough"]}}]'
    )
    assert [method.name for method in made.methods] == ["s name=lpt", "s name=thorough"]
    loads = [kwg.balance(made.runs[0].instance, name).load for name in ("lpt", "thorough")]
    assert [execute(run).measures["value"] for run in made.runs] == loads


def test_a_named_data_file_is_part_of_what_is_run(design):
    config = SECTION + 'balancers = ["lpt", {function = "mine.py:from_file", files = ["*.txt"]}]'
    before = design(config).runs
    Path("count.txt").write_text("2")
    after = design(config).runs
    assert [one.key == other.key for one, other in zip(before, after, strict=True)] == [True, False]
    assert after[1].method.settings()["balancer_files"].startswith("count.txt@")
    assert "count.txt is not as it was when the experiment began" in execute(before[1]).error
    Path("count.txt").unlink()  # as on a worker with a disk of its own
    assert execute(after[1]).measures["value"] == load_with_first(2, after[1].instance)


def test_data_outside_its_folder_is_read_again_by_a_worker_that_lives_on_and_may_not_change_in_a_run(design):
    Path("code").mkdir()
    once = "COUNT = int(pathlib.Path('count.txt').read_text())\ndef once(*arrays): return first(*arrays, COUNT)"
    Path("code/apart.py").write_text(MINE + once)
    config = SECTION + 'balancers = [{function = "code/apart.py:once", files = ["count.txt"]}]'
    for count in (1, 2):
        Path("count.txt").write_text(str(count))
        (planned,) = design(config).runs
        assert execute(planned).measures["value"] == load_with_first(count, planned.instance)
    assert "count.txt is not as it was" in execute(design(config.replace("once", "editing")).runs[0]).error


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("{count = 1}", "balancer: the table names no function"),
        ("{}", "balancer: the table names no function"),
        ("3", "balancers[0]: 3 is no balancer"),
        ('{function = "mine.py:first", cuont = 1}', "balancer.cuont: the function has no such parameter; did you mean"),
        ('"mine.py:first"', "the function needs the argument 'count'; give it in a table"),
        ('{function = "mine.py:greedy", file = "count.txt"}', "did you mean 'files'"),
        ('"lpt", {function = "lpt"}', "a method gets a name of your choice in `methods`"),
        ('{function = "mine.py:first", count = 1, slots = 2}', "balancer.slots: kwg itself gives this"),
        ('{function = "mine.py:first", count = []}', "count: the list is empty"),
        ('{function = "mine.py:first", count = nan}', "balancer.count: NaN is no argument"),
        ('{function = "mine.py:first", count = {a = 1}}', "is no argument"),
        ('{function = "mine.py:greedy", files = "count.txt"}', "balancer.files: 'count.txt' is no list of paths"),
        ('{function = "mine.py:greedy", files = ["absent.csv"]}', "balancer.files: no file matches 'absent.csv'"),
        ('{function = "lpt", count = 1}', "'lpt' is built in, and takes no arguments"),
    ],
)
def test_a_fault_in_a_table_is_told_before_any_run(design, table, words):
    with pytest.raises(kwg.InputError) as raised:
        design(f"{SECTION}balancers = [{table}]")
    assert words in str(raised.value)
