from genomes import named_unrelated

from kwg.search.evolution.initialisation import Initialiser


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
