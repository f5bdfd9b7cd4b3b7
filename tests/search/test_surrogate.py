import math
import time
from itertools import count
from types import SimpleNamespace

import numpy as np
import pytest
from support import generated

import kwg
from kwg.balancing.balancers import find
from kwg.parallel.deadline import Deadline
from kwg.parallel.thread_pool import OwnThread
from kwg.search.annealing.run import Annealing
from kwg.search.evolution.initialisation import Initialiser
from kwg.search.forms.grouping import NamedProblem
from kwg.search.parameters import Parameters
from kwg.search.surrogate import try_out

PLANT = generated(processes=20, operations=24, units=6, mixed_slots=True, own_times=True)
QUICK = {"generations": 2, "effort": 30, "rebalance": False, "jobs": 1}


class Counting:
    def __init__(self, name, seconds=0):
        self.balancer, self.seconds, self.calls = kwg.find_balancer(name), seconds, 0

    def __call__(self, *section):
        self.calls += 1
        time.sleep(self.seconds) if self.seconds else None
        return self.balancer(*section)


@pytest.mark.parametrize("name", ["lpt", "lpt-split", "lpt-split-plus"])
def test_a_plug_in_is_steered_by_the_built_in_that_it_is_like(name):
    slow = Counting(name)
    plan, built_in = kwg.solve(PLANT, balancer=slow, **QUICK), kwg.solve(PLANT, balancer=name, **QUICK)
    assert (plan.parameters["surrogate"], plan.variants) == (name, built_in.variants)
    assert plan.history[-1].evaluations < slow.calls < built_in.history[-1].evaluations / 10


def test_one_that_is_like_none_of_ours_also_steers_some_annealings(monkeypatch):
    def roomiest(times, quantities, slots):
        answer = np.zeros((len(times), len(slots)), np.int64)
        for operation, quantity in enumerate(quantities):
            answer[operation, (slots - (answer > 0).sum(axis=0)).argmax()] = quantity
        return answer

    def steered_by():
        steering.clear()
        return kwg.solve(PLANT, balancer=roomiest, **options), set(steering)

    options, steering, annealing = QUICK | {"generations": 6, "effort": 1000}, [], kwg.search.annealing.run.Annealing
    monkeypatch.setattr(
        "kwg.search.evolution.evaluation.Annealing", lambda *a: steering.append(a[2].name) or annealing(*a)
    )
    plan, names = steered_by()
    assert names == {plan.parameters["surrogate"], plan.parameters["balancer"]}
    assert kwg.solve(PLANT, **options | {"surrogate": plan.parameters["surrogate"]}, balancer=roomiest) == plan
    monkeypatch.setattr("kwg.search.surrogate.ALIKE_WITHIN", 1)
    misled, names = steered_by()
    assert names == {misled.parameters["surrogate"]}
    assert plan.history[-1].evaluations > 2 * misled.history[-1].evaluations


def test_without_a_surrogate_it_judges_every_state():
    slow = Counting("lpt")
    plan = kwg.solve(PLANT, balancer=slow, surrogate="none", **QUICK)
    assert (plan.parameters["surrogate"], plan.history) == ("none", kwg.solve(PLANT, balancer="lpt", **QUICK).history)
    assert slow.calls > plan.history[-1].evaluations


@pytest.mark.parametrize(
    ("balancer", "surrogate"),
    [(Counting("lpt"), "lpt-split-plus"), ("lpt-split", "lpt"), ("thorough", "auto"), ("exact", "auto")],
)
def test_the_total_is_the_balancers_own_whatever_steers(balancer, surrogate):
    plant, seen = generated(processes=6, operations=8, units=3), []
    options = QUICK | {"generations": 1, "population": 2, "offspring": 1}
    plan = kwg.solve(plant, balancer=balancer, surrogate=surrogate, callback=seen.append, **options)
    assert plan.parameters["surrogate"] == surrogate.replace("auto", "lpt-split-plus")
    for individual in seen[-1].population:
        assert individual.fitness.values[0] == kwg.evaluate(plant, individual.variants, balancer).total_time


def test_by_the_clock_a_slow_evaluation_gets_an_annealing_that_is_worth_it(monkeypatch):
    improve, moves = Annealing.improve, []

    def counted(search, temperature, its_moves, **options):
        moves.append(its_moves // 20)
        return improve(search, temperature, its_moves, **options)

    kwg.solve(PLANT, generations=0)
    monkeypatch.setattr(Annealing, "improve", counted)
    for limit in ({"generations": 9}, {"time_limit": 600}):
        kwg.solve(PLANT, balancer=Counting("lpt", 0.002), effort=500, jobs=1, population=2, callback=bool, **limit)
    assert moves == [400, 400, 500, 500]


def test_a_slow_first_call_is_not_taken_for_the_balancers_pace(monkeypatch):
    lpt, clock = kwg.find_balancer("lpt"), [0]
    monkeypatch.setattr("kwg.search.surrogate.time", SimpleNamespace(perf_counter=lambda: clock[0]))

    def slow_to_start(*section):
        clock[0] += 2 if clock[0] else 100
        return lpt(*section)

    named, never = NamedProblem.of(PLANT), Deadline(math.inf)
    first_fit = Initialiser(named, 1).first_fit
    _, steering = try_out(named.problem, first_fit, find(slow_to_start), Parameters(), OwnThread(never), never)
    assert steering.section_seconds == 2


def test_without_a_time_limit_the_clock_does_not_decide_how_often_it_is_called():
    quick, slow = Counting("lpt"), Counting("lpt", seconds=0.006)
    for balancer in (quick, slow):
        kwg.solve(PLANT, balancer=balancer, **QUICK | {"generations": 0, "population": 2})
    assert quick.calls == slow.calls


def test_time_is_kept_back_for_the_last_evaluation(monkeypatch):
    """On this clock every section takes 100 s, which leaves no time for a generation that starts after 420 s."""
    monotonic, late = time.monotonic, []
    monkeypatch.setattr("time.monotonic", lambda: monotonic() + sum(late))
    monkeypatch.setattr("kwg.search.surrogate.time", SimpleNamespace(perf_counter=count(0, 100).__next__))
    options = {"balancer": "thorough", "time_limit": 600, "jobs": 1, "population": 2, "effort": 5, "rebalance": False}
    kwg.solve(PLANT, callback=lambda progress: late.append(420), **options)
    assert len(late) == 1


def test_a_name_that_is_no_surrogate_is_refused():
    with pytest.raises(kwg.InputError, match="surrogate: 'thorough' is not a surrogate"):
        kwg.solve(PLANT, surrogate="thorough")
