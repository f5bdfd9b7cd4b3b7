import hashlib
import pickle
import random
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import EXAMPLE, ROOT, generated, plant_of

import kwg
from kwg.balancing.balancers import BUILT_IN
from kwg.io.presets import parameters_from
from kwg.search.annealing.loop import anneal
from kwg.search.annealing.repair import repair


@pytest.fixture(scope="module")
def plant():
    return generated(processes=20, operations=24, units=6, mixed_slots=True, own_times=True, section_units=3)


def test_seed_and_generations_fix_the_plan_for_any_jobs(plant):
    plans = [
        kwg.solve(plant, generations=6, seed=seed, jobs=jobs).to_json()
        for seed, jobs in [(3, 1), (3, 2), (3, 5), (4, 2)]
    ]
    assert plans[0] == plans[1] == plans[2] != plans[3]


def test_solves_disturb_neither_each_other_nor_the_callers_random_state(plant):
    before = random.getstate(), np.random.get_state()[1].tolist()
    with ThreadPoolExecutor(2) as threads:
        plans = set(threads.map(lambda _: kwg.solve(plant, generations=4), range(2)))
    assert len(plans) == 1
    assert before == (random.getstate(), np.random.get_state()[1].tolist())


def test_no_plant_makes_a_kernel_compile_again(plant):
    kwg.solve(plant, generations=3)
    kwg.solve(kwg.read_plant(EXAMPLE), generations=3, config="paper")
    assert {len(one.signatures) for kernel in (anneal, repair) for one in kernel.dispatchers.values()} == {1}


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"generations": 2}, "generations"),
        ({"stagnation": 1}, "stagnation"),
        ({"time_limit": 0}, "time_limit"),
        ({"time_limit": 0.2}, "time_limit"),
        ({"callback": lambda progress: progress.generation == 1}, "callback"),
    ],
)
def test_each_rule_stops_it_with_a_valid_plan(plant, options, reason):
    plan = kwg.solve(plant, **options)
    kwg.check(plant, plan)
    assert plan.stopped_by == reason


def test_a_budget_of_evaluations_ends_with_the_generation_that_spends_it_for_any_jobs(plant):
    counts = []
    plan = kwg.solve(plant, evaluations=30_000, jobs=1, callback=lambda progress: counts.append(progress.evaluations))
    assert (plan.stopped_by, plan.history[-1].evaluations) == ("evaluations", counts[-1])
    assert counts[-2] < 30_000 <= counts[-1]
    assert kwg.solve(plant, evaluations=30_000, jobs=2) == plan


def test_it_stops_at_the_bound():
    plan = kwg.solve(plant_of([(100, {"a": 1})], {"a": 3}, [1, 1]), time_limit=1000)
    assert (plan.total_time, plan.stopped_by) == (160, "bound")


def test_the_plan_tells_how_it_was_found(plant):
    seen = []
    plan = kwg.solve(plant, generations=5, seed=7, crossover=0.5, callback=seen.append)
    totals = [point.total_time for point in plan.history]
    assert totals == sorted(totals, reverse=True)
    assert totals[-1] == plan.total_time == seen[-1].total_time - plan.rebalance_gain
    assert [progress.generation for progress in seen] == list(range(6))
    assert seen[0].plan.total_time == seen[0].total_time
    assert (plan.seed, plan.version, plan.parameters["crossover"]) == (7, kwg.__version__, 0.5)
    assert kwg.solve(plant, **plan.parameters) == plan


def test_without_the_final_rebalance_the_balancer_has_the_last_word(plant):
    plan = kwg.solve(plant, generations=2, balancer="lpt", rebalance=False)
    for section in (section for variant in plan.variants for section in variant.sections):
        held = [operation for unit in section.units for operation in unit.set_up]
        assert len(held) == len(set(held))
    assert kwg.solve(plant, generations=2, balancer="lpt").total_time < plan.total_time


def test_a_start_is_never_lost_and_helps_after_the_forecasts_change(plant):
    good = kwg.solve(plant, generations=12)
    assert kwg.solve(plant, start=good, time_limit=0).total_time == good.total_time
    data = plant.to_dict()
    data["processes"] = [process | {"forecast": process["forecast"] * 21 // 20} for process in data["processes"]]
    quick = {"generations": 0, "effort": 5}
    assert (
        kwg.solve(kwg.Plant(**data), start=good, **quick).total_time < kwg.solve(kwg.Plant(**data), **quick).total_time
    )


def test_a_start_whose_sections_are_far_too_full_is_repaired():
    processes = [(1 + n % 7, {"a": 1}) for n in range(300)]
    start = kwg.solve(plant_of(processes, {"a": 1}, [1, 1]), generations=0)
    tighter = plant_of(processes, {"a": 1}, [1, 1], section_processes=2)
    kwg.check(tighter, kwg.solve(tighter, start=start, generations=1))


def test_a_plant_too_large_to_search_gets_first_fit(plant, monkeypatch):
    monkeypatch.setattr("kwg.search.annealing.state.MOST_CELLS", 100)
    with pytest.warns(kwg.KwgWarning, match="first fit"):
        assert kwg.solve(plant, generations=5).stopped_by == "size"


@pytest.mark.parametrize(
    ("error", "caught"), [(KeyboardInterrupt, kwg.Interrupted), (ZeroDivisionError, kwg.BalancerError)]
)
def test_what_ends_a_search_early_carries_the_best_plan(plant, error, caught):
    seen = []

    def balancer(*section):
        if seen:
            raise error
        return BUILT_IN["lpt-split"](*section)

    with pytest.raises(caught) as raised:
        kwg.solve(plant, balancer=balancer, jobs=1, generations=9, callback=seen.append)
    kwg.check(plant, raised.value.plan)
    assert raised.value.plan.total_time == seen[0].total_time


def test_a_balancer_that_hangs_in_a_worker_is_given_up(plant):
    with pytest.warns(kwg.KwgWarning, match="time ran out"):
        plan = kwg.solve(plant, balancer=lambda *_: time.sleep(600), jobs=2, time_limit=0.5)
    kwg.check(plant, plan)


def test_the_default_preset_is_the_default():
    assert parameters_from(ROOT / "configs" / "default.toml", {}) == parameters_from(None, {})


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"time_limt": 1}, "did you mean 'time_limit'"),
        ({"jobs": 0}, "jobs: 0"),
        ({"callback": 3}, "callback: 3 is not a function"),
        ({"mutate": 3}, "neither a name nor a function"),
        ({"start": [[]]}, "start: a list is no plan"),
        ({"crossover": 2}, "crossover"),
        ({"config": "no.toml"}, "no such file"),
    ],
)
def test_a_bad_parameter_is_bad_input(plant, options, words):
    with pytest.raises(kwg.InputError, match=words):
        kwg.solve(plant, **options)


def test_progress_can_be_stored_and_keeps_its_plan():
    seen = []
    kwg.solve(generated(), generations=2, callback=lambda progress: seen.append(pickle.dumps(progress)))
    stored = [pickle.loads(progress) for progress in seen]
    assert [(p.plan.total_time, p.plan.history[-1].generation) for p in stored] == [
        (p.total_time, generation) for generation, p in enumerate(stored)
    ]


def test_a_callback_sees_the_logbook_and_copies_of_the_population(plant):
    def spoil(progress):
        totals = [individual.fitness.values[0] for individual in progress.population]
        assert len(totals) == 8
        assert (progress.logbook[-1]["gen"], progress.logbook[-1]["min"]) == (progress.generation, totals[0])
        lines.extend(progress.logbook.stream.splitlines())
        for individual in progress.population:
            individual.variants = []

    lines = []
    assert kwg.solve(plant, generations=3, callback=spoil) == kwg.solve(plant, generations=3)
    assert [line.split()[0] for line in lines] == ["gen", "0", "1", "2", "3"]


@pytest.mark.parametrize("kind", [ZeroDivisionError, SystemExit, StopIteration])
def test_a_callbacks_exception_stays_itself_and_carries_the_best_plan(plant, kind):
    def failing(progress):
        if progress.generation == 2:
            raise kind(progress.total_time)

    with pytest.raises(kind) as raised:
        kwg.solve(plant, generations=9, callback=failing)
    assert (raised.value.plan.total_time, raised.value.plan.stopped_by) == (raised.value.args[0], "error")


def test_at_the_deadline_the_younger_generations_still_count(plant, monkeypatch):
    """Workers finish all three generations that are under way, and then the time is up."""
    monotonic, late = time.monotonic, []
    monkeypatch.setattr("time.monotonic", lambda: monotonic() + sum(late))
    monkeypatch.setattr("kwg.parallel.thread_pool.OwnThread.map", lambda _, f, tasks: enumerate(list(map(f, tasks))))
    monkeypatch.setattr("kwg.parallel.thread_pool.OwnThread.workers", 6)
    plan = kwg.solve(plant, time_limit=600, jobs=1, callback=lambda progress: late.append(600 * progress.generation))
    assert (plan.stopped_by, plan.history[-1].generation) == ("time_limit", 3)


@pytest.mark.parametrize(("returned", "warned"), [(17, True), ("no", True), (True, False), (np.True_, False)])
def test_any_true_value_stops_the_search_and_one_that_is_no_boolean_is_warned_of(plant, recwarn, returned, warned):
    plan = kwg.solve(plant, generations=3, effort=5, callback=lambda _: returned)
    assert (plan.stopped_by, plan.history[-1].generation) == ("callback", 0)
    told = [(str(warning.message).partition(",")[0], warning.filename) for warning in recwarn]
    assert told == [(f"the callback returned {returned!r}", __file__)] * warned


def test_a_plan_records_its_start_and_is_made_again_only_with_it(plant):
    first = kwg.solve(plant, generations=0, effort=5)
    second = kwg.solve(plant, generations=1, effort=5, start=first)
    assert "start_digest" not in first.parameters
    assert hashlib.sha256(first.to_json().encode()).hexdigest().startswith(second.parameters["start_digest"])
    with warnings.catch_warnings(action="error"):
        assert kwg.solve(plant, start=first, **second.parameters) == second
    with pytest.warns(kwg.KwgWarning, match="the start is not the plan that start_digest says"):
        kwg.solve(plant, **second.parameters)
