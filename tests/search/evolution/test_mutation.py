import random
from collections import Counter

import pytest
from genomes import genome, individual, named_unrelated, plans_of, unrelated

from kwg.search.annealing.temperatures import COOLEST, COOLEST_OFFSPRING, HOTTEST
from kwg.search.construction.recounting import with_sections_reformed, with_variant_dissolved, with_variant_split
from kwg.search.cost import Cost
from kwg.search.evolution.initialisation import Initialiser
from kwg.search.evolution.mutation import mutate, prune

PARENT = [dict.fromkeys(range(first, first + 4), 10) for first in (0, 4, 8)]  # 120 of work on one unit


def mutants(changeover, idle):
    plant = named_unrelated(12, [4], changeover)
    for seed in range(300):
        parent = individual(genome(PARENT), 3 * changeover + 120 + idle, plant, random.Random(seed))
        (child,) = mutate(parent)
        assert child.temperature == COOLEST or COOLEST_OFFSPRING <= child.temperature <= HOTTEST
        yield child


def test_where_only_changeovers_cost_it_sheds_a_variant():
    assert {len(child) for child in mutants(changeover=50, idle=0)} == {2, 3}


def test_in_a_larger_plant_it_leaves_some_of_that_to_compaction(monkeypatch):
    assert {child.treatment.compacts_to for child in mutants(changeover=50, idle=0)} == {None}
    monkeypatch.setattr("kwg.search.construction.compaction.FEWEST_PROCESSES", 11)
    shapes = {(len(child), child.treatment.compacts_to) for child in mutants(changeover=50, idle=0)}
    assert shapes == {(2, None), (3, 2), (3, None)}


def test_where_only_idle_units_cost_it_adds_one():
    assert {len(child) for child in mutants(changeover=0, idle=50)} == {3, 4}


def test_with_as_many_variants_it_regroups_them_reheats_them_or_polishes_them():
    children = [child for child in mutants(50, 50) if len(child) == 3]
    ways = {(plans_of(child.genome) == PARENT, child.temperature == COOLEST) for child in children}
    assert ways == {(False, False), (True, False), (True, True)}


def test_a_split_shares_one_variants_plans_between_two():
    sizes = set()
    for seed in range(30):
        *old, new = plans_of(with_variant_split(unrelated(1, [1]), genome(PARENT), random.Random(seed)))
        assert any(
            [variant | new if v == split else variant for v, variant in enumerate(old)] == PARENT for split in range(3)
        )
        sizes.add(len(new))
    assert sizes >= {1, 2, 3}


def test_where_the_limits_leave_a_choice_it_forms_other_sections():
    plant, halves = named_unrelated(2, [1] * 6, section_units=3), genome([[{0: 10}, {1: 10}]], [[3], [3]])
    children = [mutate(individual(halves, 20, plant, random.Random(seed)))[0] for seed in range(100)]
    assert {child.genome.sections_per_variant for child in children} == {2, 3}


def test_reformed_variants_make_the_same_pieces_with_a_section_more_or_fewer():
    plant = unrelated(6, [1] * 12, section_units=3)
    before = genome(
        [[{process: 5} for process in range(first, first + 5)] for first in (0, 1)], [[3], [3], [2], [2], [2]]
    )
    staffed = set()
    for after in (with_sections_reformed(plant, before, random.Random(seed)) for seed in range(20)):
        assert after.missing(plant).tolist() == [5, 0, 0, 0, 0, 5]
        assert (after.unit_counts.sum(axis=(1, 2)) == 12).all()
        staffed.add(after.unit_counts[-1].any(axis=1).sum())
    assert staffed == {4, 6}


def test_the_smaller_variant_is_dissolved_more_often():
    parent = genome([{0: 10}, {1: 10, 2: 10}])
    left = Counter(len(with_variant_dissolved(parent, random.Random(seed)).plans) for seed in range(200))
    assert left[2] > 2 * left[1] > 0


def test_an_only_variant_is_never_dissolved():
    assert plans_of(with_variant_dissolved(genome([{0: 10}]), random.Random(1))) == [{0: 10}]


@pytest.mark.parametrize(("best_total", "variants"), [(71, 3), (70, 2), (51, 1)])
def test_an_offspring_keeps_only_as_many_variants_as_could_beat_the_best_total(best_total, variants):
    offspring = Initialiser(named_unrelated(4, [1]), 1).individual()
    assert prune(offspring, Cost(0, best_total)).genome.variants == variants


def test_while_the_best_plan_is_later_than_it_need_be_no_variant_is_pruned():
    assert prune(Initialiser(named_unrelated(4, [1]), 1).individual(), Cost(1, 51)).genome.variants == 4
