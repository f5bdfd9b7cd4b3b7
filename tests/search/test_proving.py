"""The proofs' part in a search."""

import itertools
import math
from types import SimpleNamespace

import pytest
from proofs import grouping_plant, random_routings
from support import plant_of
from truths import fewest_groups, total_by_the_rules

import kwg
from kwg.parallel.deadline import Deadline
from kwg.search.bounds.prover import Prover
from kwg.search.evolution.initialisation import Initialiser
from kwg.search.forms.grouping import NamedProblem
from kwg.search.parameters import Parameters
from kwg.search.proving import STALLED_FRACTION, USUAL_FRACTION, Proving

HARD = plant_of(*grouping_plant(random_routings(1, processes=40, items=14), [6]))


def test_a_plan_that_meets_the_proved_bound_ends_the_search_and_is_optimal():
    plan = kwg.solve(HARD, generations=300)
    assert kwg.lower_bound(HARD) < plan.lower_bound == total_by_the_rules(HARD.to_json(), plan.to_json())
    assert (plan.stopped_by, plan.optimal) == ("bound", True)
    assert "optimal" in str(plan)


def test_a_longer_one_is_not():
    plan = kwg.solve(HARD, time_limit=0)
    assert not plan.optimal
    assert "optimal" not in str(plan)


def test_no_search_claims_more_variants_than_brute_force_needs():
    for seed in range(8):
        routings = random_routings(seed)
        plan = kwg.solve(plant_of(*grouping_plant(routings, [5])), generations=20, jobs=1)
        assert plan.lower_bound == plan.total_time == fewest_groups(routings, 5)


def test_neither_jobs_nor_the_clock_change_the_bound_or_the_plan_of_so_many_generations(monkeypatch):
    routings = [{f"o{o}": 1 for o in sorted(routing)} for routing in random_routings(1, processes=40, items=14)]
    plant = plant_of(list(enumerate(routings, 10)), {f"o{o}": 1 + o for o in range(14)}, [3, 3], changeover=200)
    plans = [kwg.solve(plant, generations=5, crossover=0.5, jobs=jobs) for jobs in (1, 3)]
    monkeypatch.setattr("kwg.search.proving.time", SimpleNamespace(monotonic=itertools.count(step=100).__next__))
    assert plans[0] == plans[1] == kwg.solve(plant, generations=5, crossover=0.5)
    assert plans[0].lower_bound > kwg.lower_bound(plant)


def evolution_of(named):
    """It has found only first fit."""
    first_fit = Initialiser(named, 1).first_fit
    individual = SimpleNamespace(genome=first_fit, total=first_fit.variants * named.problem.changeover)
    return SimpleNamespace(population=[individual], offspring=[], immigrants=[], generation=0, effort_in=lambda _: 7000)


def proving_of(named, **given):
    return Proving(Initialiser(named, 1), Parameters(generations=99, **given), 2, Deadline(math.inf))


def test_the_linear_program_sends_back_an_individual_of_fewer_variants():
    evolution, proving = evolution_of(named := NamedProblem.of(HARD)), proving_of(named)
    for _ in range(50):
        proving.take_turn(evolution)
    plan = kwg.evaluate(HARD, evolution.immigrants[-1].variants)
    assert proving.bound <= plan.total_time < evolution.population[0].total


@pytest.mark.parametrize(("gain", "share"), [(0.1, USUAL_FRACTION), (0, STALLED_FRACTION)])
def test_the_proofs_get_more_time_once_the_search_stalls(monkeypatch, gain, share):
    steps = []
    monkeypatch.setattr(Prover, "steps", lambda _: (steps.append(0.02) or 0.02 for _ in itertools.count()))
    evolution, proving = evolution_of(named := NamedProblem.of(HARD)), proving_of(named, offspring=100)
    evolution.population[0].total = 10**6
    for _ in range(30):
        evolution.population[0].total *= 1 - gain
        proving.take_turn(evolution)
    searched = 30 * 100 * (0.002 + 7000 * 40 / 1e7) / 2  # seconds, as they are counted for two workers
    assert sum(steps) == pytest.approx(share * searched, rel=0.05)
