"""The toolbox with several objectives, and on islands."""

import multiprocessing
import pickle
import random

import pytest
from deap import algorithms, tools
from support import generated, plant_of

import kwg

PLANT = generated(processes=12, operations=12, units=6, slots=1, changeover_share=0.001)
BOTH = ("total_time", "variants")


def front_of(plant, objectives=BOTH, map_=map, effort=20):
    toolbox, front = kwg.make_toolbox(plant, objectives=objectives, effort=effort), tools.ParetoFront()
    toolbox.register("select", tools.selNSGA2)
    toolbox.register("map", map_)
    random.seed(1)
    population = toolbox.population(n=8)
    algorithms.eaMuPlusLambda(population, toolbox, 8, 8, 0.3, 0.6, ngen=6, halloffame=front, verbose=False)
    return front, population


def test_the_front_is_that_which_is_worked_out_by_hand():
    """Together the two take 2 + 20 on a unit each. Apart, each has both units: 2 + 10, and 2 + 1."""
    front, _ = front_of(plant_of([(20, {"a": 1}), (2, {"b": 1})], {"a": 1, "b": 1}, [1, 1], changeover=2), effort=300)
    assert [individual.fitness.values for individual in front] == [(15, 2), (22, 1)]


def test_it_has_a_point_once_though_several_groupings_reach_it():
    front, _ = front_of(plant_of([(1, {o: 1}) for o in "abcd"], dict.fromkeys("abcd", 1), [2], changeover=1))
    assert [individual.fitness.values for individual in front] == [(6, 2)]


def test_mutation_seeks_fewer_variants_even_where_changeovers_are_free():
    def shed(objectives):
        toolbox = kwg.make_toolbox(PLANT.model_copy(update={"changeover": 0}), objectives=objectives, effort=0)
        toolbox.evaluate(parent := toolbox.population(n=6)[-1])
        return sum(len(toolbox.mutate(toolbox.clone(parent))[0]) < len(parent) for _ in range(40))

    assert shed(["total_time"]) == 0 < shed(BOTH)


def test_with_a_process_pool_each_grouping_is_what_its_fitness_says_and_the_front_has_no_twins():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        front, population = front_of(PLANT, map_=pool.map, effort=50)
    for individual in [*front, *population]:
        plan = kwg.evaluate(PLANT, individual.variants)
        assert individual.fitness.values == (plan.total_time, len(plan.variants))
    points = [individual.fitness.values for individual in front]
    assert len(set(points)) == len(points) > 3
    assert points == [individual.fitness.values for individual in front_of(PLANT, effort=50)[0]]


def test_the_values_come_in_the_order_of_the_objectives():
    toolbox = kwg.make_toolbox(PLANT, objectives=["variants", "total_time"], effort=0)
    individual = toolbox.individual()
    individual.fitness.values = variants, total = toolbox.evaluate(individual)
    assert (variants, total) == (len(individual.variants), toolbox.plan(individual).total_time)
    assert repr(individual) == f"<Individual: variants {variants}, total time {total}>"
    with pytest.raises(kwg.InputError, match="this individual has the objectives"):
        kwg.make_toolbox(PLANT).evaluate(individual)


def test_the_same_variants_in_another_order_are_a_twin():
    toolbox = kwg.make_toolbox(PLANT, effort=0)
    one = toolbox.individual()
    twin, other = toolbox.clone(one), toolbox.clone(one)
    twin.variants.reverse()
    other.variants.pop()
    assert one == twin != other


@pytest.mark.parametrize(
    ("objectives", "words"),
    [
        ("variants", "is no tuple of names"),
        ((), "is no tuple of names"),
        (["varaints"], "did you mean 'variants'"),
        (BOTH * 2, "2 times"),
    ],
)
def test_bad_objectives_are_refused(objectives, words):
    with pytest.raises(kwg.InputError, match=words):
        kwg.make_toolbox(PLANT, objectives=objectives)


def sent(value):
    return pickle.loads(pickle.dumps(value))


def test_each_population_draws_numbers_of_its_own_in_another_process():
    toolbox = kwg.make_toolbox(PLANT, effort=0)
    islands = [sent(island) for island in [toolbox.population(n=8) for _ in range(3)]]
    draws = {
        tuple([*map(id, island)].index(id(i)) for i in toolbox.select(island, 20, tournsize=1)) for island in islands
    }
    assert len(draws) == 3


def test_so_do_the_parts_of_one_population_once_they_breed():
    toolbox = kwg.make_toolbox(PLANT, effort=0)
    islands = toolbox.population(n=3)
    for individual in islands:
        individual.variants = islands[0].variants
    children = [[toolbox.mutate(toolbox.clone(parent))[0].variants for _ in range(9)] for parent in map(sent, islands)]
    assert children[0] != children[1] != children[2]
