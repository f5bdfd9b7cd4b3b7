from kwg.model.changes import changes_between, matched_variants

EARLIER = [{"a": 5, "b": 5}, {"a": 9, "c": 1}, {"d": 2}]


def test_a_variant_stands_for_the_earlier_one_that_it_has_most_in_common_with():
    assert matched_variants(EARLIER, [{"x": 1}, {"a": 9}, {"a": 5}]) == [None, 1, 0]
    assert matched_variants([{"a": 1}] * 3, [{"a": 1}] * 3) == [0, 1, 2]
    assert matched_variants([], [{"a": 1}]) == [None]


def test_changes_are_the_lines_that_differ_between_matched_variants():
    later = [{"a": 9, "c": 1}, {"a": 4, "e": 3, "b": 5}]
    matched = matched_variants(EARLIER, later)
    assert changes_between(EARLIER, later, matched) == [(1, "a", 5, 4), (1, "e", 0, 3), (None, "d", 2, 0)]
