import random

from deap import tools
from genomes import genome, individual

from kwg.search.evolution.selection import best_distinct, tournament

PAIRS = [{0: 1, 1: 1}, {2: 1, 3: 1}]
OTHER_PAIRS = [{0: 1, 2: 1}, {1: 1, 3: 1}]


def test_the_tournament_is_deaps(monkeypatch):
    rng = random.Random(7)
    population = [individual(genome([{n: 1}]), total, rng=rng) for n, total in enumerate((5, 3, 8, 3, 9, 1))]
    monkeypatch.setattr(random, "choice", random.Random(7).choice)
    assert tournament(population, 40, tournsize=3) == tools.selTournament(population, 40, 3)


def test_one_that_is_like_a_better_one_comes_after_the_distinct():
    best, twin, other = (
        individual(genome(PAIRS), 1),
        individual(genome(PAIRS[::-1]), 2),
        individual(genome(OTHER_PAIRS), 3),
    )
    assert best_distinct([other, twin, best], 3) == [best, other, twin]
    assert best_distinct([other, twin, best], 2) == [best, other]


def test_another_number_of_variants_is_always_distinct():
    best, longer = individual(genome(PAIRS), 1), individual(genome([*PAIRS, {}]), 2)
    assert best_distinct([best, longer, individual(genome(OTHER_PAIRS), 3)], 2) == [best, longer]


def test_without_time_to_compare_the_best_survive():
    best, twin, other = (individual(genome(p), total) for total, p in enumerate([PAIRS, PAIRS[::-1], OTHER_PAIRS]))
    assert best_distinct([other, twin, best], 2, in_time=lambda: False) == [best, twin]


def test_the_newer_wins_a_tie():
    older, newer = individual(genome(PAIRS), 1), individual(genome(OTHER_PAIRS), 1)
    assert best_distinct([older, newer], 1) == [newer]
