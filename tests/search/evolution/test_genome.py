from genomes import genome, plans_of, unrelated


def test_variants_are_picked_and_joined_with_their_sections():
    wide = genome([[{0: 1}, {1: 2}], [{2: 3}, {}]], units=[[1], [1]])
    joined = genome([{3: 4}], units=[[2]]).followed_by(wide.only([1, 0]))
    assert joined.plans.tolist() == [(0, 3, 4), (2, 2, 3), (4, 0, 1), (5, 1, 2)]
    assert joined.unit_counts.tolist() == [[[2], [0]], [[1], [1]], [[1], [1]]]


def test_pieces_beyond_the_forecast_go_from_the_last_variants():
    problem, overfull = unrelated(2, [2]), genome([{0: 7}, {0: 7, 1: 4}, {0: 1}])
    assert overfull.missing(problem).tolist() == [-5, 6]
    assert plans_of(overfull.cut_to_forecasts(problem).without_empty_variants()) == [{0: 7}, {0: 3, 1: 4}]
