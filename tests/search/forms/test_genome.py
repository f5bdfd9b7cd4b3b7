import random

from genomes import genome, plans_of, unrelated

from kwg.search.construction.recounting import with_variant_split
from kwg.search.forms.genome import Genome, Section


def test_variants_are_picked_and_joined_with_their_sections():
    wide = genome([[{0: 1}, {1: 2}], [{2: 3}, {}]], units=[[1], [1]])
    joined = genome([{3: 4}], units=[[2]]).followed_by(wide.only([1, 0]))
    assert joined.plans.tolist() == [(0, 3, 4), (2, 2, 3), (4, 0, 1), (5, 1, 2)]
    assert joined.unit_counts.tolist() == [[[2], [0]], [[1], [1]], [[1], [1]]]


def test_pieces_beyond_the_forecast_go_from_the_last_variants():
    problem, overfull = unrelated(2, [2]), genome([{0: 7}, {0: 7, 1: 4}, {0: 1}])
    assert overfull.missing(problem).tolist() == [-5, 6]
    assert plans_of(overfull.cut_to_forecasts(problem).without_empty_variants()) == [{0: 7}, {0: 3, 1: 4}]


def test_shares_stay_with_their_units_and_their_variants():
    problem = unrelated(2, [2, 1])
    first, second = Section([1, 0], {0: 10}, [(0, 0, 7)]), Section([0, 1], {1: 10}, [(0, 1, 9)])
    whole = Genome.of_sections(problem, [[first], [second]])
    assert whole.shares.tolist() == [(0, 1, 0, 7), (1, 0, 1, 9)]  # units are sorted by kind
    assert whole.only([1]).followed_by(whole.only([0])).shares.tolist() == [(0, 0, 1, 9), (1, 1, 0, 7)]
    assert with_variant_split(problem, whole.only([1]), random.Random(1)).shares.tolist() == [
        (0, 0, 1, 9),
        (1, 0, 1, 9),
    ]
