import random

from genomes import genome, individual, named_unrelated, plans_of

from kwg.search.evolution.crossover import mate
from kwg.search.evolution.individual import COOLEST_OFFSPRING, HOTTEST


def children(mother, father, processes):
    for seed in range(30):
        plant, rng = named_unrelated(processes, [2]), random.Random(seed)
        child, other = mate(*(individual(genome(parent), 0, plant, rng) for parent in (mother, father)))
        assert plans_of(other.genome) == father
        assert COOLEST_OFFSPRING <= child.temperature <= HOTTEST
        yield plans_of(child.genome)


def test_the_father_gives_the_variants_that_add_the_most():
    mother = [{0: 10, 1: 10}, {2: 10, 3: 10}]
    father = [{0: 10}, {1: 10, 2: 5, 3: 5}]
    # After her first variant, only his second adds anything; after her second, his first adds a whole variant's worth.
    assert {str(child) for child in children(mother, father, 4)} == {
        str([{0: 10, 1: 10}, {2: 5, 3: 5}]),
        str([{2: 10, 3: 10}, {0: 10}]),
    }


def test_a_child_has_as_many_variants_as_a_parent():
    mother, father = [{0: 10, 1: 10}, {2: 10, 3: 10}], [{p: 10} for p in range(4)]
    assert {len(child) for child in children(mother, father, 4)} == {2, 4}


def test_a_father_that_makes_nothing_gives_nothing():
    assert {str(child) for child in children([{0: 10}], [{}, {}], 1)} == {str([{0: 10}])}
