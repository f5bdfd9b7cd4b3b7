import random

from genomes import plans_of, problem, unrelated

from kwg.search.evolution.initialisation import Initialiser


def test_first_fit_puts_the_most_alike_processes_together():
    plant = problem([(1, dict.fromkeys(r, 1)) for r in ("ab", "de", "bc", "ef")], dict.fromkeys("abcdef", 1), [3])
    for seed in range(10):
        first = Initialiser(plant, random.Random(seed)).individual(0)
        assert sorted(map(sorted, plans_of(first.genome))) == [[0, 2], [1, 3]]


def test_later_individuals_have_more_variants_and_all_the_pieces():
    plant = unrelated(40, [4])
    population = Initialiser(plant, random.Random(1)).population(8)
    variants = [individual.genome.variants for individual in population]
    assert variants == sorted(set(variants))
    assert variants[0] == 10
    assert not any(individual.genome.missing(plant).any() for individual in population)


def test_a_limit_on_processes_brings_other_numbers_of_sections():
    population = Initialiser(unrelated(12, [1] * 6, section_processes=2), random.Random(1)).population(16)
    assert len({int(individual.genome.unit_counts[0].any(axis=1).sum()) for individual in population}) > 2
