import pytest
from genomes import annealing, genome, problem

from kwg.balancing.balancers import BUILT_IN, find
from kwg.search.annealing.cooling import Cooling


def evaluated(plant, start, balancer):
    run = annealing(plant, start, balancer)
    run.carry_on(Cooling(100, 1.0, 1.0, 1.0), 0)
    return run.state


def test_a_variant_costs_the_power_mean_of_all_unit_loads():
    plant = problem([(100, {"a": 1}), (90, {"b": 1}), (95, {"c": 1})], dict.fromkeys("abc", 1), [1] * 4)
    state = evaluated(plant, genome([[{0: 100, 1: 90}, {2: 95}]], units=[[2], [2]]), BUILT_IN["lpt"])
    cost = ((100**16 + 90**16 + 95**16 + 0) / 4) ** (1 / 16)
    assert state.variants[["time", "cost", "slack"]].tolist() == [
        (10 + 100, pytest.approx(cost), pytest.approx(cost - 285 / 4))
    ]


def test_the_balancer_gets_operations_by_falling_work_and_the_slots_that_are_lacking():
    seen = []

    def watching(*section):
        seen.append([array.tolist() for array in section])
        return BUILT_IN["lpt"](*section)

    plant = problem(
        [(2, {"a": 1, "b": 3, "c": {"time": 4}}), (2, {"c": {"time": 6}, "d": 1})], dict.fromkeys("abcd", 3), [2, 1]
    )
    evaluated(plant, genome([{0: 2, 1: 2}], units=[[1, 1]]), find(watching))
    # c has 20 of work at its mean time 5. Four operations on three slots are lent one.
    assert seen == [[[5, 3, 3, 3], [4, 6, 2, 2], [2, 2]]]
