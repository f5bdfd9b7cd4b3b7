import itertools
import math
from collections import namedtuple
from types import SimpleNamespace

import pytest
from deap import tools
from support import generated

import kwg
from kwg.parallel.deadline import Deadline
from kwg.search.evolution.loop import Evolution
from kwg.search.parameters import Parameters

Call = namedtuple("Call", "arguments result")


def evolve(last, workers=1, deadline=None, **given):
    """The evolution after a generation, and every call of each part of its toolbox."""
    parameters, calls = Parameters(**{"population": 4, "offspring": 3} | given), {}
    plant = generated(processes=30, operations=30, units=4)
    toolbox = kwg.make_toolbox(plant, balancer="lpt", effort=parameters.effort, local_search=parameters.local_search)

    def watched(name, function, *arguments, **options):
        result = function(*arguments, **options)
        calls[name].append(Call(arguments, result))
        return result

    for name in ("individual", "select", "mate", "mutate", "prune", "evaluate"):
        calls[name] = []
        toolbox.register(name, watched, name, getattr(toolbox, name))
    pool = SimpleNamespace(workers=workers, map=lambda function, tasks: enumerate(map(function, tasks)))
    evolution = Evolution(parameters, pool, deadline(calls) if deadline else Deadline(math.inf))
    list(itertools.islice(evolution.generations(toolbox), last + 1))
    return evolution, calls


def test_every_offspring_is_selected_for_varied_and_pruned():
    _, calls = evolve(3, crossover=0.5)
    bred = 4 * 3  # the fourth generation is under way
    assert len(calls["select"]) == 4
    assert len(calls["mate"]) + len(calls["mutate"]) == len(calls["prune"]) == bred
    assert 0 < len(calls["mate"]) < bred


def test_nothing_is_bred_beyond_the_last_generation():
    assert len(evolve(3, generations=3)[1]["select"]) == 3


def test_without_local_search_nothing_is_pruned():
    assert not evolve(2, local_search=False)[1]["prune"]


def test_the_best_survives_and_the_logbook_follows_it():
    evolution, calls = evolve(8, effort=200)
    scores = [call.result for call in calls["evaluate"]]
    logged, totals = evolution.logbook.select("min"), [survivor.total for survivor in evolution.population]
    assert len(totals) == 4
    assert totals[0] == evolution.hall_of_fame[0].total == logged[-1] == min(scores)[0] < logged[0]
    assert evolution.stagnation == logged.count(logged[-1]) - 1
    assert evolution.logbook[-1] == {
        "gen": 8,
        "nevals": 3,
        "evaluations": sum(score.evaluations for score in scores),
        "min": totals[0],
        "avg": sum(totals) / 4,
        "max": max(totals),
    }


def test_the_parents_of_a_generation_include_the_best_so_far():
    evolution, calls = evolve(8, effort=200)
    offered = [min(parent.total for parent in call.arguments[0]) for call in calls["select"]]
    assert offered[1:] == evolution.logbook.select("min")[:-1]


def test_effort_grows_up_to_its_limit_and_every_offspring_has_its_own_seed(monkeypatch):
    improve, moves = kwg.search.annealing.run.Annealing.improve, []
    monkeypatch.setattr(
        "kwg.search.annealing.run.Annealing.improve",
        lambda search, temperature, count, **options: (
            moves.append(count / len(search.state.sections_of)) or improve(search, temperature, count, **options)
        ),
    )
    evaluated = [call.arguments[0] for call in evolve(4, effort=700)[1]["evaluate"]]
    assert list(dict.fromkeys(map(round, moves))) == [400, 500, 625, 700]
    assert len({child.seed for child in evaluated}) == len(evaluated)


@pytest.mark.parametrize(("limit", "initial", "bred"), [({"time_limit": 9}, 12, 24), ({"generations": 99}, 4, 6)])
def test_only_a_search_by_the_clock_breeds_for_more_workers(limit, initial, bred):
    _, calls = evolve(1, workers=12, effort=1, **limit)
    assert (len(calls["individual"]), len(calls["prune"])) == (initial, bred)


@pytest.mark.parametrize(
    ("size", "step"), [("population", "individual"), ("offspring", "mutate"), ("offspring", "prune")]
)
def test_no_step_goes_on_past_the_deadline(size, step):
    def deadline(calls):
        return type("AfterFiveCalls", (), {"left": property(lambda _: len(calls[step]) < 5)})()

    _, calls = evolve(1 if size == "offspring" else 0, deadline=deadline, effort=1, crossover=0, **{size: 1000})
    assert len(calls[step]) <= 6


@pytest.mark.parametrize(
    ("large", "options", "initial"),
    [(30, {}, 8), (15, {}, 4), (1, {}, 2), (1, {"local_search": False}, 8), (1, {"select": tools.selRandom}, 8)],
)
def test_a_large_plant_has_a_smaller_initial_population_to_anneal(monkeypatch, large, options, initial):
    monkeypatch.setattr("kwg.search.evolution.pace.LARGE_PLANT", large)
    seen = []
    kwg.solve(generated(processes=30), generations=0, effort=0, rebalance=False, callback=seen.append, **options)
    assert seen[0].logbook[0]["nevals"] == initial


@pytest.mark.parametrize(
    ("set_up_share", "sizes", "made"),
    [(0.1, [2, 2, 3, 3, 4, 4, 5, 5, 5], [2, 2, 3, 3, 4, 4, 4, 4, 4]), (None, [3] + [5] * 8, [2] + [4] * 8)],
)
def test_only_with_set_up_times_a_large_plants_population_grows_slowly(monkeypatch, set_up_share, sizes, made):
    """First fit itself joins generation 0, where there is a place for it."""
    for name, value in {"LARGE_PLANT": 1, "LARGE_IN_ORDER": 1, "GENERATIONS_PER_PLACE": 2}.items():
        monkeypatch.setattr(f"kwg.search.evolution.pace.{name}", value)
    seen = []
    kwg.solve(
        generated(processes=30, slots=6, set_up_share=set_up_share),  # enough slots for every offspring to be valid
        generations=8,
        population=5,
        effort=20,
        rebalance=False,
        callback=lambda progress: seen.append((len(progress.population), progress.logbook[-1]["nevals"])),
    )
    assert seen == list(zip(sizes, made, strict=True))
