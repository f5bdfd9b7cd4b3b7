import math
import random

from genomes import genome, plans_of, schedule
from support import plant_of

from kwg.parallel.deadline import Deadline
from kwg.search.evolution.crossover import mate
from kwg.search.evolution.gene_pool import GenePool
from kwg.search.evolution.genes import Genes
from kwg.search.evolution.individual import COOLEST, Individual, Outcome, Score
from kwg.search.grouping import NamedProblem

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
    outcome = Outcome(grouped, balanced, {}, genes=Genes.of_plan(PLANT.problem, grouped, balanced))
    made.fitness.values = Score.of(PLANT, outcome)
    return made


def pairs_of(individual):
    return sorted(tuple(sorted(variant)) for variant in plans_of(individual.genome))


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
    children = [mate(parent(BEST, seed), parent(FATHER))[0] for seed in range(20)]
    assert {len(child) for child in children} == {3, 4}
    assert not any(child.fitness.valid for child in children)


def test_so_is_one_who_has_not_been_evaluated():
    mothers = [Individual(PLANT, random.Random(seed), parent(MOTHER).genome, 1.0) for seed in range(20)]
    assert {len(mate(mother, parent(FATHER))[0]) for mother in mothers} == {3, 4, 5}
