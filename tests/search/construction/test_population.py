import numpy as np
from genomes import plans_of, unrelated
from support import plant_of

from kwg.search.construction.population import genome_of_groups
from kwg.search.forms.grouping import NamedProblem


def test_groups_become_sections_of_as_few_variants_as_their_slots_allow():
    genome = genome_of_groups(unrelated(5, [2]), [np.array([4]), np.array([0, 3]), np.array([1, 2])])
    assert plans_of(genome) == [{0: 10, 3: 10}, {1: 10, 2: 10}, {4: 10}]


def test_no_group_goes_to_a_section_without_units():
    routings = [dict.fromkeys("abcd", 1), {}, {}, {}]
    plant = plant_of([(1, routing) for routing in routings], dict.fromkeys("abcd", 1), [1, 3], section_processes=1)
    genome = genome_of_groups((named := NamedProblem.of(plant)).problem, list(np.arange(4)[:, None]))
    assert genome.unit_counts.sum(axis=2).ravel()[genome.plans["section"]].all()
    assert not genome.missing(named.problem).any()
