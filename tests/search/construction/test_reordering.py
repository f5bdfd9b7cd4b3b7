import itertools
import math
import random

import pytest
from set_ups import jobs, plant_with
from truths import fewest_switches

from kwg.parallel.deadline import Deadline
from kwg.search.construction.matching import rematched
from kwg.search.construction.recounting import with_spare_variants, with_variant_split
from kwg.search.construction.reordering import _state_of, one_by_one, reordered
from kwg.search.construction.sequencing import anneal_order
from kwg.search.cost import total_time
from kwg.search.forms.from_plant import problem_of
from kwg.search.forms.genome import Genome, Section
from kwg.search.forms.schedule import carried_schedule

HOUR = {"set_up_time": 60}


def total_of(problem, genome):
    return total_time(problem.changeover, carried_schedule(problem, genome.sections()))


@pytest.mark.parametrize(("names", "slots", "each"), [(12, 6, 4), (200, 90, 50)], ids=["one word", "many words"])
def test_the_time_that_the_annealing_saves_is_the_true_one_and_it_gains(names, slots, each):
    rng = random.Random(1)
    tools = [[f"t{tool}" for tool in rng.sample(range(names), each)] for _ in range(20)]
    problem = problem_of(jobs(tools, slots))
    state = _state_of(problem, one_by_one(problem, Genome.of_sections(problem, [[Section([0], {})]])), 1)
    anneal_order(state, 0.3, math.inf, 3000)
    loaded = fewest_switches([tools[job - 1] for job in state.best[1:-1]], slots)
    assert 20 * each - state.status["best_saved"][0] == loaded < fewest_switches(tools, slots)


def pairs_on_equal_units(pairs, units):
    """Each process has two operations, and a variant of its own with one on each unit."""
    plant = plant_with([(1, dict.fromkeys(pair, 1)) for pair in pairs], dict.fromkeys("abcde", HOUR), units)
    problem = problem_of(plant)
    shares = [[(unit, "abcde".index(name), 1) for unit, name in enumerate(pair)] for pair in pairs]
    return problem, Genome.of_sections(problem, [[Section([0, 1], {p: 1}, its)] for p, its in enumerate(shares)])


def test_equal_units_get_the_work_that_they_are_set_up_for():
    problem, genome = pairs_on_equal_units(["ab", "ba", "ab"], [{"slots": 1, "ready": [name]} for name in "ba"])
    assert (total_of(problem, genome), total_of(problem, rematched(problem, genome))) == (183, 3)


def test_an_order_is_found_that_pays_only_once_equal_units_are_matched_anew():
    problem, genome = pairs_on_equal_units(["cd", "ab", "de", "bc"], [{"slots": 1, "ready": [name]} for name in "ab"])
    assert total_of(problem, reordered(problem, genome, 1000, Deadline(math.inf), 1)) == 3 * 60 + 4


def test_a_split_variant_stays_in_its_place_and_spare_ones_go_anywhere():
    problem = problem_of(plant_with([(4, {name: 1}) for name in "abc"], dict.fromkeys("abc", HOUR), [3]))
    genome = Genome.of_sections(problem, [[Section([0], {p: 4})] for p in range(3)])
    splits = [with_variant_split(problem, genome, random.Random(seed)) for seed in range(20)]
    assert {tuple(p for p, _ in itertools.groupby(split.plans["process"].tolist())) for split in splits} == {(0, 1, 2)}
    assert {(split.variants, len(split.plans)) for split in splits} == {(4, 3)}
    assert not any(split.missing(problem).any() for split in splits)
    spares = [with_spare_variants(problem, genome, 1, random.Random(seed)) for seed in range(20)]
    assert len({tuple(spare.variant_of_plans) for spare in spares}) == 4
