import itertools
import math
import random

import numpy as np
from genomes import unrelated

from kwg.parallel.deadline import Deadline
from kwg.search.forms.problem import SECTION_PLAN
from kwg.search.genes.genes import Genes
from kwg.search.genes.pool import GenePool


def genes(times):
    """Given by their processes."""
    plans = np.array([(0, process, 10) for processes in times for process in processes], SECTION_PLAN)
    return Genes(np.array(list(times.values())), np.array(list(map(len, times))), plans)


def mother(processes):
    """With every process alone."""
    alone = genes({(process,): 20 for process in range(processes)})
    alone.plans["section"] = range(processes)
    return alone


def pool_of(processes, times, deadline=math.inf):
    pool = GenePool(unrelated(processes, [3]), Deadline(deadline))
    pool.add(genes(times))
    return pool


def test_it_finds_the_best_partition_where_the_linear_program_is_whole():
    """That is so for pairs across two halves, and brute force tries every matching."""
    for seed in range(10):
        rng = random.Random(seed)
        times = {pair: rng.randint(21, 39) for pair in itertools.product(range(4), range(4, 8))}
        least = min(sum(times[pair] for pair in enumerate(order)) for order in itertools.permutations(range(4, 8)))
        child = pool_of(8, times).recombined(mother(8), rng)
        assert (child.times.sum(), sorted(child.plans["process"])) == (least, list(range(8)))


def test_where_it_is_in_halves_the_dive_makes_no_process_twice():
    child = pool_of(3, {(0, 1): 25, (1, 2): 25, (0, 2): 25}).recombined(mother(3), random.Random(1))
    assert 25 in child.times
    assert len(set(child.plans["process"])) == len(child.plans)


def test_the_prices_move_towards_what_each_process_costs():
    pool = pool_of(3, {(0, 1): 22})
    pool.recombined(mother(3), random.Random(1))
    assert pool.prices[0] + pool.prices[1] < 2 * pool.prices[2]


def test_there_is_no_child_without_a_gain_without_news_or_without_time():
    rng = random.Random(1)
    assert pool_of(2, {(0, 1): 40}).recombined(mother(2), rng) is None
    assert pool_of(2, {(0, 1): 30}, deadline=0).recombined(mother(2), rng) is None
    pool = pool_of(2, {(0, 1): 30})
    assert [pool.recombined(mother(2), rng) is None for _ in range(2)] == [False, True]


def test_of_a_large_plant_only_a_part_is_recombined(monkeypatch):
    monkeypatch.setattr("kwg.search.genes.pool.MOST_PROCESSES", 4)
    child = pool_of(12, {(p, p + 1): 30 for p in range(0, 12, 2)}).recombined(mother(12), random.Random(1))
    assert sorted(child.times) == [20] * 8 + [30] * 2
    assert sorted(child.plans["process"]) == list(range(12))
