import itertools
import math
import random

import numpy as np
import pytest
from genomes import genome, plans_of, problem
from scipy.optimize import linprog
from shops import shop_of
from support import plant_of

import kwg
from kwg.balancing.balancers import BUILT_IN
from kwg.parallel.deadline import Deadline
from kwg.search.construction.patterns import anneal_patterns, new_state
from kwg.search.construction.repatterning import has_patterns, repatterned
from kwg.search.cost import total_time
from kwg.search.forms.from_plant import problem_of
from kwg.search.forms.schedule import schedule_of

NEVER = Deadline(math.inf)


def covers(forecasts, units, changeover=10, times=None):
    names = [f"o{p}" for p in range(len(forecasts))]
    processes = [(forecast, {name: 1}) for forecast, name in zip(forecasts, names, strict=True)]
    return plant_of(processes, dict(zip(names, times or [1] * len(names), strict=True)), [1] * units, changeover)


def least_two_durations(forecasts, times, units):
    """Over every pair of patterns, and every duration of the first."""
    patterns = list(itertools.combinations_with_replacement(range(len(forecasts)), units))
    least = math.inf
    for first, second in itertools.combinations_with_replacement(patterns, 2):
        for duration in range(max(forecasts) * max(times) + 1 if len({*first, *second}) == len(forecasts) else 0):
            left = [forecast - first.count(p) * (duration // times[p]) for p, forecast in enumerate(forecasts)]
            rest = (
                math.ceil(n / second.count(p)) * times[p] if p in second else math.inf
                for p, n in enumerate(left)
                if n > 0
            )
            least = min(least, duration + max(rest, default=0))
    return least


def test_the_simplex_agrees_with_a_librarys():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        times, quantities = rng.integers(1, 9, 9), rng.integers(1, 10 ** (1 + seed % 7), 9)
        state = new_state(times, quantities, 2 + seed % 5, 5 + seed % 3, seed)
        anneal_patterns(state, 1.0, 0)
        best = linprog(np.ones(len(state.counts)), A_ub=-state.counts.T, b_ub=-times * quantities)
        assert state.tableau[-1, -1] == pytest.approx(best.fun)
        assert (state.tableau[-1, 9:-1] @ state.counts >= times * quantities * (1 - 1e-9)).all()


@pytest.mark.parametrize("seed", range(6))
def test_it_finds_the_best_two_patterns_with_whole_executions(seed):
    rng = random.Random(seed)
    forecasts, times = [rng.randint(5, 40) for _ in range(4)], [rng.randint(1, 1 + seed % 3) for _ in range(4)]
    plant = problem_of(covers(forecasts, 4, changeover=0, times=times))
    found = repatterned(plant, genome([{}, {}], [[4]]), 8000, NEVER, seed)
    assert not found.missing(plant).any()
    schedule = schedule_of(plant, found.sections(), BUILT_IN["lpt-split-plus"])
    assert total_time(0, schedule) == least_two_durations(forecasts, times, 4)


def test_with_no_time_the_patterns_are_still_valid_and_with_too_few_units_there_are_none():
    plant = problem_of(covers([7, 8, 9], 2))
    hurried = repatterned(plant, genome([{}, {}], [[2]]), 8000, Deadline(0), 1)
    assert not hurried.missing(plant).any()
    assert max(map(len, plans_of(hurried))) <= 2
    assert plans_of(repatterned(plant, genome([{0: 7}], [[2]]), 8000, NEVER, 1)) == [{0: 7}]


def test_only_a_plain_line_of_single_steps_in_one_section_has_patterns():
    single, times = [(5, {"a": 1}), (5, {"b": 2}), (5, {"a": 1})], {"a": 1, "b": 1}
    assert has_patterns(problem(single, times, [1, 1], section_processes=2))
    others = [
        problem(single, times, [1, 2]),
        problem(single, times, [1]),
        problem(single, times, [1, 1], section_units=1),
        problem(single, times, [1, 1], section_processes=1),
        problem(single, times | {"a": 0}, [1, 1]),
        problem([(10**15, {"a": 1}), (9, {"b": 1})], times | {"a": 3900}, [1] * 8),
        problem([*single, (5, times)], times, [1, 1]),
        problem_of(shop_of(single, {"a": {"units": ["M1"]}, "b": {}}, [1, 1])),
    ]
    assert not any(map(has_patterns, others))


def test_the_search_finds_the_three_patterns_that_leave_no_unit_idle():
    durations, patterns = [51_001, 33_507, 12_703], [[0, 0, 1, 2], [1, 3, 3, 4], [0, 2, 2, 4]]
    forecasts = [sum(d * pattern.count(p) for d, pattern in zip(durations, patterns, strict=True)) for p in range(5)]
    plant, options = covers(forecasts, 4, changeover=300), {"generations": 12, "jobs": 1, "rebalance": False}
    assert kwg.solve(plant, **options).total_time == 3 * 300 + sum(durations)


def test_without_splitting_no_pattern_splits_a_forecast():
    plan = kwg.solve(covers([50, 31, 17, 9], 3, changeover=1), generations=3, splitting=False, rebalance=False)
    assert sum(len(variant.sections[0].plans) for variant in plan.variants) == 4
