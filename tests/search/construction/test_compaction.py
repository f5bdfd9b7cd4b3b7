import math

from genomes import genome, plans_of, problem, unrelated
from proofs import grouping_plant, random_routings
from support import plant_of
from truths import fewest_groups

import kwg
from kwg.parallel.deadline import Deadline
from kwg.search.construction.compaction import compacted
from kwg.search.evolution.treatment import Treatment

NEVER = Deadline(math.inf)
APART = [{process: 10} for process in range(6)]


def test_it_closes_variants_down_to_the_fewest_that_brute_force_finds():
    for seed in range(10):
        routings = random_routings(seed)
        plant, apart = problem(*grouping_plant(routings, [5])), genome([{process: 1} for process in range(10)])
        variants = plans_of(compacted(plant, apart, 1, 40_000, NEVER, seed))
        assert len(variants) == fewest_groups(routings, 5)
        assert sorted(process for variant in variants for process in variant) == list(range(10))
        assert all(len(set().union(*(routings[process] for process in variant))) <= 5 for variant in variants)


def test_it_keeps_to_the_limit_on_processes():
    plant, apart = unrelated(6, [6], section_processes=2), genome(APART)
    assert list(map(len, plans_of(compacted(plant, apart, 1, 1000, NEVER, 1)))) == [2, 2, 2]


def test_with_as_many_variants_it_frees_slots():
    plant = problem(*grouping_plant([{0, 1}, {2, 3}, {0, 1}, {2, 3}], [4]), section_processes=2)
    variants = plans_of(compacted(plant, genome([{0: 1, 1: 1}, {2: 1, 3: 1}]), 2, 1000, NEVER, 1))
    assert sorted(map(sorted, variants)) == [[0, 2], [1, 3]]


def test_a_split_forecast_goes_whole_to_where_most_of_it_was():
    split = genome([{0: 10, 1: 3}, {1: 7}])
    assert plans_of(compacted(unrelated(2, [2]), split, 2, 0, NEVER, 1)) == [{0: 10}, {1: 10}]


def test_without_time_or_with_a_process_missing_nothing_changes():
    assert plans_of(compacted(unrelated(6, [6]), genome(APART), 1, 1000, Deadline(0), 1)) == APART
    assert plans_of(compacted(unrelated(7, [6]), genome(APART), 1, 1000, NEVER, 1)) == APART


def test_an_individual_is_compacted_before_it_is_annealed(monkeypatch):
    def note(annealing, *_, compacted, **__):
        starts.append((len(annealing.state.variants), compacted))

    starts, toolbox = [], kwg.make_toolbox(plant_of(*grouping_plant(random_routings(3), [12])), effort=200)
    monkeypatch.setattr("kwg.search.annealing.run.Annealing.improve", note)
    for variants in (None, 1):
        individual = toolbox.individual()
        individual.variants = [[{"plans": {f"P{p + 1}": 1}}] for p in range(10)]
        individual.treatment = Treatment(compacts_to=variants)
        toolbox.evaluate(individual)
    assert [starts[0], starts[2]] == [(10, False), (1, True)]  # each is followed by the annealing of the last resort
