from collections import Counter

import numpy as np
from genomes import annealing, genome, plans_of, problem, schedule

from kwg.search.cost import total_time
from kwg.search.genes.genes import Genes, even_prices

FORECASTS = [900, 300, 880, 120, 500, 650]
PROBLEM = problem([(n, {o: 1}) for n, o in zip(FORECASTS, "abcdef", strict=True)], dict.fromkeys("abcdef", 1), [1, 1])
START = genome([{0: 900, 1: 300}, {2: 880, 3: 120}, {4: 500, 5: 650}, {}], [[2]])


def annealed(prices, seed=1, splitting=True):
    search = annealing(PROBLEM, START, seed=seed, prices=prices)
    found = search.improve(0.45, 3000, splitting=splitting)
    return search.support.genes(), [part.tolist() for part in found]


def test_every_gene_is_valid_has_whole_forecasts_and_takes_the_time_noted():
    genes, lengths = Genes.joined([annealed(even_prices(PROBLEM, 1800), seed)[0] for seed in range(5)]), set()
    for number, time in enumerate(genes.times):
        variants = plans_of(genes.only(np.array([number])).genome(np.array([[2]])))
        assert all(len(variant) <= 2 for variant in variants)
        assert all(n == FORECASTS[process] for process, n in sum(map(Counter, variants), Counter()).items())
        assert total_time(PROBLEM.changeover, schedule(PROBLEM, variants, [[2]])) == time
        lengths.add(len(variants))
    assert lengths >= {1, 2}


def test_the_cheapest_at_the_prices_come_first():
    genes, _ = annealed(prices := even_prices(PROBLEM, 1800), splitting=False)
    reduced_costs = (genes.times - genes.matrix(6).T @ prices).round(6).tolist()
    assert len(reduced_costs) > 6  # round forecasts spread over the table as any do
    assert reduced_costs == sorted(reduced_costs)


def test_without_prices_nothing_is_noted_and_the_result_is_the_same():
    genes, found = annealed(None)
    assert len(genes.times) == 0
    assert found == annealed(even_prices(PROBLEM, 1800))[1]
