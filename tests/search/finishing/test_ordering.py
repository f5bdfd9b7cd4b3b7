import itertools

import pytest
from genomes import problem, schedule
from support import plant_of

import kwg
from kwg.search.finishing.ordering import arrange


def test_variants_and_units_are_arranged_to_keep_set_ups():
    # A chain of routings, given out of order. In order, each variant keeps one set-up of the one before.
    chain = ["cd", "ab", "ef", "bc", "de"]
    plant = plant_of([(1, dict.fromkeys(pair, 1)) for pair in chain], dict.fromkeys("abcdef", 1), [1, 1])
    set_ups = [{(u.name, o) for u in v.units for o in u.set_up} for v in kwg.solve(plant, generations=1).variants]
    assert [len(before & after) for before, after in itertools.pairwise(set_ups)] == [1] * 4


@pytest.mark.parametrize("slots", [[2], [1, 1]], ids=["by operations", "unit by unit"])
def test_a_chain_of_variants_is_put_in_order(slots):
    chain = ["cd", "ab", "ef", "bc", "fg", "de"]
    plant = problem([(1, dict.fromkeys(pair, 1)) for pair in chain], dict.fromkeys("abcdefg", 1), slots)
    arranged = arrange(plant, schedule(plant, [{p: 1} for p in range(6)], units=[[len(slots)]]))
    assert [chain[process] for (section,), _ in arranged for process in section.plans] in (
        sorted(chain),
        sorted(chain)[::-1],
    )


def test_work_goes_to_the_equal_unit_that_is_set_up_for_it_but_never_to_another_kind():
    processes = [(1, {"a": 3, "b": 2, "c": 1}), (1, {"c": 3, "a": 2, "b": 1})]
    plant = problem(processes, dict.fromkeys("abc", 1), [2, 1, 1])
    # The balancer gives a, b, c to the three units in turn, and then c, a, b. Only the two narrow ones may swap.
    (_, first), (_, second) = arrange(plant, schedule(plant, [{0: 1}, {1: 1}], units=[[1, 2]], balancer="lpt"))
    assert (first, second) == ([(0, 0), (0, 1), (0, 2)], [(0, 0), (0, 2), (0, 1)])
