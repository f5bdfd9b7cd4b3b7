import itertools
import math

from support import generated

from kwg.balancing.balancers import BUILT_IN
from kwg.parallel.deadline import Deadline
from kwg.parallel.pools import threads
from kwg.search.evolution.loop import Evolution
from kwg.search.evolution.toolbox import make_toolbox
from kwg.search.finishing.schedule import total_time
from kwg.search.from_plant import problem_of
from kwg.search.parameters import Parameters


def evolve(generations, **given):
    """The evolution, and the arguments and result of every call of each part of its toolbox."""
    problem, calls = problem_of(generated(processes=30, operations=30, units=4)), {}
    parameters = Parameters(**{"population": 4, "offspring": 3} | given)
    toolbox = make_toolbox(problem, parameters, BUILT_IN["lpt"], Deadline(math.inf))

    def watched(name, function, *arguments, **options):
        result = function(*arguments, **options)
        calls[name].append((arguments, result))
        return result

    for name in ("select", "mate", "mutate", "prune", "task", "evaluate"):
        calls[name] = []
        toolbox.register(name, watched, name, getattr(toolbox, name))
    evolution = Evolution(problem, parameters, toolbox)
    with threads(1, lambda: None) as pool:
        list(itertools.islice(evolution.generations(pool, []), generations + 1))
        return evolution, {name: list(made) for name, made in calls.items()}


def test_every_offspring_is_selected_for_varied_and_pruned():
    _, calls = evolve(3, crossover=0.5)
    bred = 4 * 3  # the fourth generation is under way
    assert len(calls["select"]) == 4
    assert len(calls["mate"]) + len(calls["mutate"]) == len(calls["prune"]) == bred
    assert 0 < len(calls["mate"]) < bred


def test_without_local_search_nothing_is_pruned():
    assert not evolve(2, local_search=False)[1]["prune"]


def test_the_best_survives_and_the_logbook_follows_it():
    evolution, calls = evolve(8, effort=200)
    outcomes = [outcome for _, outcome in calls["evaluate"][: 4 + 8 * 3]]
    best = min(total_time(evolution.problem, outcome.schedule) for outcome in outcomes if outcome.genome)
    logged = evolution.logbook.select("best")
    assert len(evolution.population) == 4
    assert evolution.population[0].total == evolution.hall_of_fame[0].total == logged[-1] == best
    assert evolution.stagnation == logged.count(best) - 1
    assert logged[0] > best
    assert evolution.evaluations == sum(outcome.evaluations for outcome in outcomes)


def test_the_parents_of_a_generation_include_the_best_so_far():
    evolution, calls = evolve(8, effort=200)
    offered = [min(parent.total for parent in arguments[0]) for arguments, _ in calls["select"]]
    assert offered[1:] == evolution.logbook.select("best")[:-1]


def test_effort_grows_up_to_its_limit_and_every_task_has_its_own_seed():
    tasks = [task for _, task in evolve(4, effort=250)[1]["task"]]
    assert list(dict.fromkeys(round(task.moves / 30) for task in tasks)) == [100, 140, 196, 250]
    assert len({task.seed for task in tasks}) == len(tasks)
