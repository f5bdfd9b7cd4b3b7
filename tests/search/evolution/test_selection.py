import random

from deap import tools
from genomes import genome, individual

from kwg.search.evolution.selection import fittest, tournament

PAIRS = [{0: 1, 1: 1}, {2: 1, 3: 1}]
OTHER_PAIRS = [{0: 1, 2: 1}, {1: 1, 3: 1}]


def test_the_tournament_is_deaps(monkeypatch):
    rng = random.Random(7)
    population = [individual(genome([{n: 1}]), total, rng=rng) for n, total in enumerate((5, 3, 8, 3, 9, 1))]
    monkeypatch.setattr(random, "choice", random.Random(7).choice)
    assert tournament(population, 40, tournsize=3) == tools.selTournament(population, 40, 3)


def test_the_best_survive_and_the_newer_wins_a_tie():
    worst, older, newer = individual(genome(PAIRS), 2), individual(genome(PAIRS), 1), individual(genome(OTHER_PAIRS), 1)
    assert [survivor.total for survivor in fittest([worst, older, newer], 3)] == [1, 1, 2]
    assert fittest([worst, older, newer], 1) == [newer]


def test_twins_and_a_third_of_as_many_variants_survive_last():
    population = [individual(genome(PAIRS), total) for total in (1, 1, 2, 3)] + [individual(genome(PAIRS[:1]), 9)]
    totals = [[survivor.total for survivor in fittest(population, k)] for k in (2, 3, 4)]
    assert totals == [[1, 2], [1, 2, 9], [1, 1, 2, 9]]
