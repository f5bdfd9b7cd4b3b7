import numpy as np
from genomes import named_unrelated, plans_of
from support import plant_of

from kwg.search.evolution.initialisation import Initialiser
from kwg.search.grouping import NamedProblem


def test_first_fit_puts_the_most_alike_processes_together():
    plant = plant_of([(1, dict.fromkeys(r, 1)) for r in ("ab", "de", "bc", "ef")], dict.fromkeys("abcdef", 1), [3])
    for seed in range(10):
        first = Initialiser(NamedProblem.of(plant), seed).individual()
        assert sorted(map(sorted, plans_of(first.genome))) == [[0, 2], [1, 3]]


def test_later_individuals_have_more_variants_and_all_the_pieces():
    plant = named_unrelated(40, [4])
    population = Initialiser(plant, 1).population(8)
    variants = [individual.genome.variants for individual in population]
    assert variants == sorted(set(variants))
    assert variants[0] == 10
    assert not any(individual.genome.missing(plant.problem).any() for individual in population)


def test_a_limit_on_processes_brings_other_numbers_of_sections():
    population = Initialiser(named_unrelated(12, [1] * 6, section_processes=2), 1).population(16)
    assert len({int(individual.genome.unit_counts[0].any(axis=1).sum()) for individual in population}) > 2


def test_groups_become_sections_of_as_few_variants_as_their_slots_allow():
    child = Initialiser(named_unrelated(5, [2]), 1).individual_of([np.array([4]), np.array([0, 3]), np.array([1, 2])])
    assert plans_of(child.genome) == [{0: 10, 3: 10}, {1: 10, 2: 10}, {4: 10}]
    assert child.packs_to == 3


def test_no_group_goes_to_a_section_without_units():
    routings = [dict.fromkeys("abcd", 1), {}, {}, {}]
    plant = plant_of([(1, routing) for routing in routings], dict.fromkeys("abcd", 1), [1, 3], section_processes=1)
    genome = Initialiser(named := NamedProblem.of(plant), 1).individual_of(list(np.arange(4)[:, None])).genome
    assert genome.unit_counts.sum(axis=2).ravel()[genome.plans["section"]].all()
    assert not genome.missing(named.problem).any()
