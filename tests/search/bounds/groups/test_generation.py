import itertools
import math
import random

import pytest
from proofs import finished, master_of, random_routings
from scipy.optimize import linprog
from truths import fewest_groups, fitting_groups

from kwg.parallel.deadline import Deadline
from kwg.search.bounds.groups.diving import dive
from kwg.search.bounds.groups.generation import prove_variants
from kwg.search.bounds.knowledge import Knowledge
from kwg.search.bounds.patience import OutOfReachError, Patience


def proved(master):
    finished(prove_variants(master, known := Knowledge(1, 1, 0)))
    return known.variants


def test_it_is_the_linear_program_over_all_groups_rounded_up_and_never_above_the_optimum():
    for seed in range(25):
        routings = random_routings(seed)
        groups = [group for group, _ in fitting_groups(routings, 5)]
        covers = [[-float(process in group) for group in groups] for process in range(10)]
        value = linprog([1] * len(groups), covers, [-1] * 10).fun
        assert proved(master_of(routings, [5])) == math.ceil(value - 1e-9) <= fewest_groups(routings, 5)


def test_a_whole_value_of_thirds_is_not_lifted_by_rounding():
    # Any three of these nine fit, so each is priced at a third.
    assert proved(master_of([{p} for p in range(9)], [3])) == 3


PAIRS = [set(pair) for pair in itertools.combinations(range(5), 2)]


@pytest.mark.parametrize(
    ("slots", "limits", "variants"),
    [
        ([2, 2], {}, 2),  # four slots hold six of the ten pairs
        ([2, 2], {"section_units": 1}, 5),  # but a section of two slots holds one
        ([3, 3], {"section_units": 1}, 2),
        ([3, 3], {"section_processes": 2}, 3),
    ],
)
def test_it_sees_the_limits_on_a_section(slots, limits, variants):
    assert proved(master_of(PAIRS, slots, **limits)) == variants


def test_a_pricing_that_is_out_of_reach_is_given_up_and_proves_nothing(monkeypatch):
    monkeypatch.setattr("kwg.search.bounds.patience.SLICE_WORK", 1)
    known, master = Knowledge(1, 1, 0), master_of(random_routings(1, 30), [5], Patience(0, Deadline(math.inf)))
    monkeypatch.setattr("kwg.search.bounds.patience.TRIAL_SECONDS", 0)
    with pytest.raises(OutOfReachError):
        finished(prove_variants(master, known))
    assert known.variants == 1


def test_a_dive_finds_the_fewest_groups_and_claims_no_fewer():
    for seed in range(10):
        routings = random_routings(seed)
        fewest, master, rng = fewest_groups(routings, 5), master_of(routings, [5]), random.Random(seed)
        groups = next(filter(None, (finished(dive(master, fewest, rng)) for _ in range(5))))
        assert len(groups) == fewest
        assert sorted(process for group in groups for process in group) == list(range(10))
        assert all(len(set().union(*(routings[process] for process in group))) <= 5 for group in groups)
        assert finished(dive(master, fewest - 1, rng)) is None
