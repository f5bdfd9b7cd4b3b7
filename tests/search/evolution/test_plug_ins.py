"""Users' operators in the built-in loop."""

import random
from functools import partial

import numpy as np
import pandas
import pytest
from deap import tools
from support import EXAMPLE, generated, run

import kwg

PLANT = generated(processes=16, operations=20, units=4)
QUICK = {"generations": 3, "effort": 20, "rebalance": False}
DROP_LAST = """
def drop_last(individual):
    individual.variants = individual.variants[:-1]
    return (individual,)
"""


def shuffle_and_drop(individual):
    random.shuffle(individual.variants)
    del individual.variants[np.random.randint(len(individual.variants))]
    return individual


def splice(mother, father):
    mother.variants, father.variants = mother.variants[:1] + father.variants, father.variants[:1] + mother.variants
    return mother, father


def test_the_seed_fixes_operators_that_draw_from_the_global_generators():
    def solved(seed, jobs):
        random.seed(jobs)
        np.random.seed(jobs)
        before = random.getstate(), np.random.get_state()[1].tolist()
        operators = {"select": partial(tools.selTournament, tournsize=2), "mate": splice, "mutate": shuffle_and_drop}
        seen = []
        kwg.solve(PLANT, seed=seed, jobs=jobs, crossover=0.5, callback=seen.append, **operators, **QUICK)
        assert before == (random.getstate(), np.random.get_state()[1].tolist())
        assert seen[-1].logbook.select("nevals")[1:] == [4, 4, 4]  # every child was repaired
        return [individual.variants for individual in seen[-1].population]

    assert solved(1, jobs=1) == solved(1, jobs=2) != solved(2, jobs=2)


def test_what_the_operators_return_is_what_is_evaluated():
    good, offered = kwg.solve(PLANT, generations=8, rebalance=False), []

    def worst(individuals, k):
        offered.append(max(individual.fitness.values for individual in individuals))
        chosen = tools.selWorst(individuals, 1)
        individuals.clear()
        return chosen

    def plant_the_good_one(individual):
        assert individual.fitness.values == offered[-1]
        individual.variants = good.variants
        return (individual,)

    plain = QUICK | {"effort": 0, "crossover": 0}
    plan = kwg.solve(PLANT, select=worst, mutate=plant_the_good_one, **plain)
    assert plan.total_time == good.total_time < kwg.solve(PLANT, **plain).total_time


def test_a_selection_may_keep_individuals_that_have_left_the_population():
    kept = []

    def oldest(individuals, k):
        kept.extend(tools.selWorst(individuals, 1))
        return kept[:1]

    assert kwg.solve(PLANT, select=oldest, **QUICK | {"generations": 6}).stopped_by == "generations"


def test_even_a_change_behind_the_grouping_is_repaired():
    def doubling(individual):
        plans = individual.genome.plans.copy()
        plans["pieces"] *= 2
        individual.genome = individual.genome._replace(plans=plans)
        return (individual,)

    offspring = []
    kwg.solve(
        PLANT,
        mutate=doubling,
        population=20,
        callback=lambda p: offspring.extend(p.population),
        **QUICK | {"generations": 6},
    )
    for individual in offspring:
        assert (kwg.evaluate(PLANT, individual.variants).total_time,) == individual.fitness.values


def assigning(variants):
    def bad(individual, *_):
        individual.variants = variants
        return (individual,)

    return bad


def editing(individual):
    individual.variants[0][0]["plans"]["nothing"] = 1
    return (individual,)


def tampering(individual):
    individual.genome = individual.genome._replace(unit_counts=individual.genome.unit_counts * 1000)
    return (individual,)


@pytest.mark.parametrize(
    ("role", "operator", "words"),
    [
        ("mutate", lambda individual: None, "<lambda> returned None; assign to `variants`, and return (individual,)"),
        ("mutate", lambda individual: (individual.variants,), "<lambda> returned ([[{"),
        ("mutate", lambda individual: 1 / 0, "<lambda> raised ZeroDivisionError"),
        ("mutate", editing, "editing returned what is no grouping of this plant: variants[0][0].plans: the plant has"),
        ("mutate", tampering, "tampering returned what is no grouping"),
        ("mutate", assigning([[{"plans": {"P1": 0.5}}]]), "bad raised InputError"),
        ("mate", assigning("text"), "bad raised InputError"),
        ("select", lambda individuals, k: [], "<lambda> returned []; return a list of 8 individuals"),
        ("select", lambda individuals, k: range(k), "<lambda> returned range(0, 8)"),
        ("select", lambda individuals, k: [shuffle_and_drop(individuals[0])], "is not evaluated"),
        ("select", tools.selTournament, "selTournament raised TypeError"),
    ],
)
def test_what_cannot_be_repaired_is_refused_by_name_and_the_plan_is_kept(role, operator, words):
    with pytest.raises(kwg.OperatorError) as raised:
        kwg.solve(PLANT, crossover=float(role == "mate"), **{role: operator}, **QUICK)
    assert str(raised.value).startswith(f"{role} operator ")
    assert words in str(raised.value)
    kwg.check(PLANT, raised.value.plan)


def test_flags_presets_and_configs_name_them_alike(here):
    (here / "study").mkdir()
    (here / "study/mine.py").write_text(DROP_LAST)
    (here / "study/plant.json").write_text(PLANT.to_json())
    (here / "study/preset.toml").write_text('mutate = "mine.py:drop_last"\nselect = "deap.tools:selBest"')
    (here / "study/a.toml").write_text(
        'instances = ["plant.json"]\nbudget = {generations = 3}\n[parameters]\neffort = 20\nrebalance = false\n'
        'select = "deap.tools:selBest"\nmutate = ["default", "mine.py:drop_last"]'
    )
    plan = kwg.solve(PLANT, config="study/preset.toml", **QUICK)
    assert (plan.parameters["mutate"], len(plan.parameters["mutate_digest"])) == ("mine.py:drop_last", 16)

    flags = ["--mutate", here / "study/mine.py:drop_last", "--select", "deap.tools:selBest"]
    run("solve", "study/plant.json", *flags, "--generations", 3, "--effort", 20, "--no-rebalance")
    assert kwg.read_plan("out/plan.json") == plan

    run("run", "study/a.toml", "--jobs", 1)
    ours, theirs = pandas.read_csv("results/a/results.csv").itertuples()
    assert kwg.read_plan(f"results/a/{theirs.answer_file}") == plan
    assert theirs.mutate == f"mine.py:drop_last@{plan.parameters['mutate_digest']}"
    assert ours.evaluations != theirs.evaluations
    (here / "study/mine.py").write_text(DROP_LAST + "# edited")
    assert "1 to do" in run("run", "study/a.toml", "--dry-run").stdout


def test_the_command_tells_of_a_bad_one_and_keeps_the_plan(here):
    (here / "mine.py").write_text("def f(individual): return None")
    assert "mutate operator mine.py:f returned None" in run("solve", EXAMPLE, "--mutate", "mine.py:f", status=1).stderr
    assert kwg.read_plan("out/plan.json").stopped_by == "error"
    with pytest.raises(kwg.InputError, match="unknown mate 'defualt'; did you mean 'default'"):
        kwg.solve(PLANT, mate="defualt")


def crowded(individuals, k):
    return tools.selTournamentDCD(individuals, k)


@pytest.mark.parametrize("select", [tools.selTournamentDCD, crowded])
@pytest.mark.parametrize(("population", "offspring"), [(8, 4), (2, 3), (6, 3)])
def test_the_crowded_tournament_works_with_ties_and_any_sizes(select, population, offspring):
    options = {"population": population, "offspring": offspring, "effort": 0, "generations": 9, "rebalance": False}
    assert kwg.solve(PLANT, select=select, mutate=lambda same: same, **options).stopped_by == "generations"
