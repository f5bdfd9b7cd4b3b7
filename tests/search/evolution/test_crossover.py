import math
import random

from genomes import genome, individual, named_unrelated, plans_of, schedule
from support import plant_of

from kwg.parallel.deadline import Deadline
from kwg.search.annealing.temperatures import COOLEST, COOLEST_OFFSPRING, HOTTEST
from kwg.search.evolution.crossover import mate
from kwg.search.evolution.fitness import Outcome, Score
from kwg.search.evolution.individual import Individual
from kwg.search.forms.grouping import NamedProblem
from kwg.search.genes.genes import Genes
from kwg.search.genes.pool import GenePool

# On two units of one slot, a variant of two processes lasts as long as the larger. So equal ones belong together.
FORECASTS = [90, 90, 10, 10, 70, 70, 30, 30]
TIMES = {f"o{p}": 1 for p in range(8)}
PLANT = NamedProblem.of(plant_of([(n, {f"o{p}": 1}) for p, n in enumerate(FORECASTS)], TIMES, [1, 1]))
MOTHER, FATHER = [(0, 1), (2, 3), (4, 6), (5, 7)], [(0, 2), (1, 3), (4, 5), (6, 7)]  # each has one half right
BEST = [(0, 1), (2, 3), (4, 5), (6, 7)]


def parent(pairs, seed=1):
    variants = [{process: FORECASTS[process] for process in pair} for pair in pairs]
    grouped, balanced = genome(variants, [[2]]), schedule(PLANT.problem, variants, [[2]])
    made = Individual(PLANT, random.Random(seed), grouped, 1.0)
    outcome = Outcome.of(PLANT, grouped, balanced, {})._replace(genes=Genes.of_plan(PLANT.problem, grouped, balanced))
    made.fitness.values = Score.of(PLANT, outcome)
    return made


def pairs_of(made):
    return sorted(tuple(sorted(variant)) for variant in plans_of(made.genome))


def test_the_child_has_the_better_half_of_each_parent():
    child, father = mate(parent(MOTHER), parent(FATHER))
    assert (pairs_of(child), pairs_of(father)) == (BEST, FATHER)
    assert not child.genome.missing(PLANT.problem).any()
    assert (child.temperature, child.fitness.valid) == (COOLEST, False)


def test_in_a_search_the_genes_come_from_its_pool():
    pool = GenePool(PLANT.problem, Deadline(math.inf))
    pool.add(parent(FATHER).outcome.genes)
    assert pairs_of(mate(parent(MOTHER), parent(MOTHER), pool)[0]) == BEST


def test_a_mother_who_cannot_gain_is_mutated_instead():
    mutants = [mate(parent(BEST, seed), parent(FATHER))[0] for seed in range(20)]
    assert {len(child) for child in mutants} == {3, 4}
    assert not any(child.fitness.valid for child in mutants)


def children(mother, father, processes):
    """Of parents that have not been evaluated, and so have no genes."""
    for seed in range(30):
        plant, rng = named_unrelated(processes, [2]), random.Random(seed)
        child, other = mate(*(individual(genome(parent), 0, plant, rng) for parent in (mother, father)))
        assert plans_of(other.genome) == father
        assert COOLEST_OFFSPRING <= child.temperature <= HOTTEST
        yield plans_of(child.genome)


def test_without_genes_the_father_gives_the_variants_that_add_the_most():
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


def test_evaluated_parents_exchange_variants_where_a_variant_has_two_sections():
    def in_two_sections(pairs, seed):
        variants, units = [[{process: FORECASTS[process]} for process in pair] for pair in pairs], [[1], [1]]
        made = Individual(PLANT, random.Random(seed), genome(variants, units), 1.0)
        made.fitness.values = Score.of(
            PLANT, Outcome.of(PLANT, made.genome, schedule(PLANT.problem, variants, units), {})
        )
        return made

    made = [set(pairs_of(mate(in_two_sections(MOTHER, seed), in_two_sections(FATHER, seed))[0])) for seed in range(20)]
    assert all(child & set(MOTHER) for child in made)
    assert set().union(*made) >= set(FATHER)


def test_where_an_annealing_follows_a_mother_without_genes_is_mutated():
    plant, apart = named_unrelated(4, [2]), [{process: 10} for process in range(4)]
    for rng in map(random.Random, range(10)):
        mother, father = (individual(genome(v), 99, plant, rng) for v in (apart, [{0: 10, 1: 10}, {2: 10, 3: 10}]))
        assert {0: 10, 1: 10} not in plans_of(mate(mother, father, exchanges=False)[0].genome)
