import random

import numpy as np
import pytest
from genomes import plans_of, problem, unrelated
from support import plant_of

from kwg.search.construction.population import InitialGenomes, genome_of_groups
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


@pytest.mark.parametrize(("routings", "sections"), [(["ab", "cd", "ef"], 3), (["abc", "abc", "def", "d", "e"], 2)])
def test_the_second_genome_has_more_sections_unless_that_takes_more_variants(routings, sections):
    processes = [(9, dict.fromkeys(routing, 1)) for routing in routings]
    genomes = InitialGenomes(problem(processes, dict.fromkeys("abcdef", 1), [1] * 6, section_units=3), random.Random(1))
    assert [genomes.genome(number).unit_counts[0].any(axis=1).sum() for number in (0, 1)] == [2, sections]
