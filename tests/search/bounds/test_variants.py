import itertools
import random

import pytest
from genomes import problem, unrelated
from support import plant_of

from kwg.search.bounds.variants import _Assignment, fewest_variants
from kwg.search.forms.from_plant import problem_of


@pytest.mark.parametrize("seed", range(20))
def test_the_bound_on_variants_is_exact_for_a_few_processes_on_one_unit(seed):
    rng = random.Random(seed)
    routings = [set(rng.sample("abcdefgh", 3)) for _ in range(6)]

    def fits(sections_of):
        return all(
            len(set().union(*(r for r, h in zip(routings, sections_of, strict=True) if h == v))) <= 5
            for v in set(sections_of)
        )

    fewest = next(v for v in range(1, 7) if any(map(fits, itertools.product(range(v), repeat=6))))
    plant = plant_of(
        [(1, dict.fromkeys(sorted(routing), 1)) for routing in routings], dict.fromkeys("abcdefgh", 1), [5]
    )
    assert fewest_variants(problem_of(plant)) == fewest


@pytest.mark.parametrize("packing", [True, False])
@pytest.mark.parametrize(
    ("made", "fewest"),
    [
        (lambda: unrelated(9, [2, 2]), 3),  # nine operations on four slots
        (lambda: unrelated(5, [9, 9], section_processes=1), 3),  # five sections on two units
        # Each of four operations meets the three others, one at a time: twelve set-ups on two slots.
        (
            lambda: problem(
                [(1, {a: 1, b: 1}) for a, b in itertools.combinations("abcd", 2)], dict.fromkeys("abcd", 1), [2]
            ),
            6,
        ),
    ],
    ids=["slots", "section_processes", "meetings"],
)
def test_counting_alone_finds_these(monkeypatch, packing, made, fewest):
    if not packing:  # as on a large plant
        monkeypatch.setattr("kwg.search.bounds.variants.MOST_PROCESSES", 0)
    assert fewest_variants(made()) == fewest


def test_a_search_that_runs_out_of_budget_proves_nothing(monkeypatch):
    monkeypatch.setattr("kwg.search.bounds.variants.BUDGET", 0)
    assert not _Assignment([0b0011, 0b1100], slots=2).is_impossible(variants=2)
