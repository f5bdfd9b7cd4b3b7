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
