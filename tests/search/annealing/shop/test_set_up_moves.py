"""The moves that only a plant with set-up times has."""

from genomes import annealing
from set_ups import plant_with

from kwg.search.annealing.cooling import Cooling
from kwg.search.annealing.costs import time_cost
from kwg.search.forms.from_plant import problem_of
from kwg.search.forms.genome import Genome, Section

LONG = {"set_up_time": 1000}
COLD = Cooling(3000, hot=0.01, cold=0.01, penalty=1e9, splitting=False)


def total_after_descent(plant, variants):
    problem = problem_of(plant)
    run = annealing(problem, Genome.of_sections(problem, variants), "lpt-split-plus")
    run.state.sections["penalty"] = COLD.penalty
    run.carry_on(COLD, COLD.moves)
    return run.state.status["best_total"][0]


def test_two_units_trade_in_all_variants_at_once_where_no_single_trade_pays():
    """Each process is slow on the first unit in its own operation, and there is no room to make two at once."""
    operations = {"a": LONG | {"units": {"M1": 2, "M2": 1}}, "b": LONG | {"units": {"M1": 1, "M2": 2}}}
    plant = plant_with([(10, {"a": 1, "b": 1})] * 3, operations, [1, 1], limits={"section_processes": 1})
    variants = [[Section([0, 1], {p: 10}, [(0, 0, 10), (1, 1, 10)])] for p in range(3)]
    assert total_after_descent(plant, variants) == 1000 + 3 * 10


def test_all_plans_of_an_operation_pass_at_once_where_no_single_one_pays():
    plant = plant_with([(1, {name: 1}) for name in "aaabbbaaa"], {"a": LONG, "b": LONG}, [1])
    variants = [[Section([0], dict.fromkeys(range(3 * v, 3 * v + 3), 1), [(0, v % 2, 3)])] for v in range(3)]
    assert total_after_descent(plant, variants) == 2009


def test_with_the_discount_work_is_cheaper_in_a_new_variant_than_in_a_long_one():
    short, long = (time_cost(load, load, 100.0, 0.0) for load in (10, 10_000))
    assert short < time_cost(10_010, 10_010, 100.0, 0.0) - long < 10 == time_cost(10, 10, 0.0, 0.0)
