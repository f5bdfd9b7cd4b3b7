"""`kwg.make_toolbox` in DEAP's own hands."""

import copy
import multiprocessing
import pickle
import random
from functools import partial

import numpy as np
import pytest
from deap import algorithms, base, tools
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EXAMPLE, GREEDY, generated, plant_of, plants

import kwg

PLANT = generated(processes=16, operations=20, units=5, mixed_slots=True, own_times=True, section_units=3)
ALGORITHMS = {
    "eaSimple": {"cxpb": 0.5, "mutpb": 0.4},
    "eaMuPlusLambda": {"mu": 6, "lambda_": 6, "cxpb": 0.3, "mutpb": 0.5},
    "eaMuCommaLambda": {"mu": 6, "lambda_": 8, "cxpb": 0.3, "mutpb": 0.7},
}
DOUBLE_TOURNAMENT = partial(tools.selDoubleTournament, fitness_size=2, parsimony_size=1.4, fitness_first=True)


def evolve(toolbox, name="eaMuPlusLambda", population=None, ngen=4, **options):
    if population is None:
        random.seed(1)
    run = getattr(algorithms, name)
    return run(population or toolbox.population(n=6), toolbox, ngen=ngen, verbose=False, **ALGORITHMS[name], **options)


def told(population):
    return [(individual.fitness.values, individual.variants) for individual in population]


@pytest.mark.parametrize("name", ALGORITHMS)
@pytest.mark.parametrize("plant", [PLANT, kwg.read_plant(EXAMPLE)], ids=["whole times", "decimal times"])
def test_deaps_algorithms_run_on_it(name, plant):
    toolbox, best = kwg.make_toolbox(plant, balancer="lpt-split", effort=30), tools.HallOfFame(3)
    statistics = tools.Statistics(lambda individual: individual.fitness.values)
    statistics.register("min", np.min)
    evaluate, scores = toolbox.evaluate, []  # a tournament may drop the best before the logbook sees it
    toolbox.register("evaluate", lambda individual: scores.append(evaluate(individual)) or scores[-1])
    population, logbook = evolve(toolbox, name, stats=statistics, halloffame=best)
    assert isinstance(toolbox, base.Toolbox)
    assert best[0].fitness.values == min(scores)
    assert min(scores)[0] <= min(logbook.select("min")) < logbook[0]["min"]
    assert best[0] != best[1] != best[2]
    for individual in [*population, *best]:
        by_hand = kwg.evaluate(plant, individual.variants, "lpt-split")
        assert toolbox.plan(individual).total_time == by_hand.total_time == individual.fitness.values[0]


@pytest.mark.parametrize(
    "select", [tools.selBest, tools.selRoulette, tools.selNSGA2, tools.selLexicase, tools.selSPEA2, DOUBLE_TOURNAMENT]
)
def test_deaps_selections_run_on_it(select):
    toolbox = kwg.make_toolbox(PLANT, effort=5)
    toolbox.register("select", select)
    assert len(evolve(toolbox, ngen=2)[0]) == 6


def test_a_process_pool_changes_nothing():
    names = {}
    exec(GREEDY, names)  # which pickle alone could not send
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        for balancer in ("lpt-split", names["greedy"]):
            near, far = (kwg.make_toolbox(PLANT, balancer=balancer, effort=30) for _ in range(2))
            far.register("map", pool.map)
            assert told(evolve(far, "eaSimple")[0]) == told(evolve(near, "eaSimple")[0])
        far = kwg.make_toolbox(PLANT, effort=30)
        far.register("map", lambda evaluate, each: [tuple(score) for score in pool.map(evaluate, each)])
        population, _ = evolve(far, "eaSimple")
    assert [(far.plan(individual).total_time,) for individual in population] == [i.fitness.values for i in population]


@pytest.mark.parametrize("edit", [lambda variants: None, list.reverse, list.pop])
def test_a_plain_tuple_from_a_copy_stays_the_fitness_and_has_its_plan(edit):
    toolbox = kwg.make_toolbox(PLANT, effort=300)
    parent = toolbox.population(n=6)[-1]
    parent.fitness.values = kwg.make_toolbox(PLANT, effort=0).evaluate(parent)  # so that a child can gain
    edit((child := toolbox.clone(parent)).variants)
    del child.fitness.values
    child.fitness.values = values = tuple(toolbox.evaluate(pickle.loads(pickle.dumps(child))))
    assert child.variants
    assert (toolbox.plan(toolbox.clone(child)).total_time,) == child.fitness.values == values != parent.fitness.values


def test_an_individual_of_another_plant_is_refused_and_another_effort_anneals_anew():
    individual = (unannealed := kwg.make_toolbox(PLANT, effort=0)).population(n=6)[-1]
    other = kwg.make_toolbox(PLANT.model_copy(update={"changeover": 5}))
    for use in (other.evaluate, other.plan, partial(other.mate, other.individual())):
        with pytest.raises(kwg.InputError, match="another plant"):
            use(individual)
    assert unannealed.evaluate(individual) > kwg.make_toolbox(PLANT, effort=200).evaluate(individual)
    assert unannealed.plan(individual).parameters["effort"] == 200


def test_a_grouping_behaves_as_any_list_does_while_it_is_edited():
    toolbox = kwg.make_toolbox(plant_of([(4, {"a": 1}), (6, {"b": 1})], {"a": 1, "b": 1}, [1, 1]), effort=0)
    individual = toolbox.individual()
    individual.variants = mine = [[{"plans": {"P1": 4}}]]
    mine[0].append({"plans": {"P2": 6, "typo": 1}})  # no grouping, for the moment
    individual.variants[0][0]["units"], individual.variants[0][1]["units"] = np.array(["M1", "M2"])[:, None]
    del individual.variants[0][1]["plans"]["typo"]
    assert toolbox.evaluate(individual) == (10 + 6,)


def test_a_checkpoint_goes_on_as_the_run_would_have():
    toolbox = kwg.make_toolbox(PLANT, effort=30)
    population, logbook = evolve(toolbox, ngen=2)
    stored = pickle.dumps({"population": population, "logbook": logbook, "rndstate": random.getstate()})
    unbroken, _ = evolve(toolbox, population=population)
    checkpoint = pickle.loads(stored)
    random.setstate(checkpoint["rndstate"])
    assert told(evolve(kwg.make_toolbox(PLANT, effort=30), population=checkpoint["population"])[0]) == told(unbroken)


def test_the_seed_alone_fixes_our_parts():
    def mutants(seed):
        toolbox = kwg.make_toolbox(PLANT, seed=seed, effort=5)
        children = [toolbox.mutate(toolbox.clone(parent))[0] for parent in toolbox.population(n=4)]
        return [toolbox.evaluate(toolbox.mate(child, toolbox.individual())[0]) for child in children]

    before = random.getstate()
    assert mutants(1) == mutants(1) != mutants(2)
    assert random.getstate() == before


def test_an_evaluation_is_repeatable_and_clones_are_annealed_anew():
    toolbox = kwg.make_toolbox(PLANT, effort=20)
    parent = toolbox.population(n=6)[-1]
    twin = copy.deepcopy(parent)
    assert toolbox.evaluate(parent) == toolbox.evaluate(parent) == toolbox.evaluate(twin)
    assert len({toolbox.evaluate(toolbox.clone(parent)) for _ in range(5)}) > 2


def test_a_grouping_is_read_back_as_assigned_and_may_be_changed_in_place():
    toolbox = kwg.make_toolbox(plant_of([(4, {"a": 1}), (6, {"b": 1})], {"a": 1, "b": 1}, [1, 1]), effort=0)
    individual, grouping = toolbox.individual(), [[{"plans": {"P1": 4}, "units": ["M2"]}], [{"plans": {"P2": 6}}]]
    individual.variants = grouping
    assert individual.variants == grouping
    individual.fitness.values = toolbox.evaluate(individual)
    assert individual.fitness.values == (10 + 4 + 10 + 3,)
    clone = toolbox.clone(individual)
    individual.variants[0][0]["units"].append("M2")
    assert toolbox.evaluate(individual) == (10 + 2 + 10 + 3,)
    assert (toolbox.plan(clone).total_time,) == clone.fitness.values == (27,)
    clone.variants = grouping
    assert not clone.fitness.valid
    with pytest.raises(kwg.InputError, match="no process 'P9'"):
        clone.variants = [[{"plans": {"P9": 1}}]]


@settings(max_examples=150)
@given(plants(), st.sampled_from([0, 3]), st.data())
def test_any_grouping_is_repaired(data, effort, drawn):
    plant = kwg.Plant(**data)
    if not any(process.forecast for process in plant.processes):
        with pytest.raises(kwg.InputError, match="nothing to evolve"):
            kwg.make_toolbox(plant)
        return
    pieces = st.dictionaries(st.sampled_from(list(plant.steps)), st.integers(0, 20) | st.just(2**63 - 1))
    units = st.lists(st.sampled_from([unit.name for unit in plant.units]), max_size=7)
    section = st.fixed_dictionaries({"plans": pieces, "units": units})
    toolbox = kwg.make_toolbox(plant, effort=effort)
    individual = toolbox.individual()
    individual.variants = drawn.draw(st.lists(st.lists(section, max_size=3), max_size=3))
    for child in (*toolbox.mutate(toolbox.clone(individual)), *toolbox.mate(*map(toolbox.clone, [individual] * 2))):
        assert toolbox.evaluate(child) == (kwg.evaluate(plant, child.variants).total_time,)


def test_a_total_beyond_a_floats_digits_is_exact():
    toolbox = kwg.make_toolbox(plant_of([(10**15, {"a": 1})], {"a": 101}, [1], changeover=1), effort=1)
    individual = toolbox.individual()
    individual.fitness.values = toolbox.evaluate(individual)
    assert individual.fitness.values == (101 * 10**15 + 1,)


def test_a_plan_names_the_balancer_that_evaluated_it_and_can_be_rebalanced():
    weak, strong = (kwg.make_toolbox(PLANT, balancer=name, effort=5) for name in ("lpt", "lpt-split"))
    weak.evaluate(individual := weak.individual())
    plain, finished = strong.plan(individual), weak.plan(individual, rebalance=True)
    assert plain.parameters["balancer"] == "lpt"
    assert finished.total_time == pytest.approx(plain.total_time - finished.rebalance_gain)
    assert finished.rebalance_gain > 0


def test_after_its_time_limit_it_only_repairs():
    late, unannealed = kwg.make_toolbox(PLANT, time_limit=0, effort=10**9), kwg.make_toolbox(PLANT, effort=0)
    assert late.evaluate(late.individual()) == unannealed.evaluate(unannealed.individual())


def test_a_parameter_of_the_loop_is_refused():
    with pytest.raises(kwg.InputError, match="generations: make_toolbox has no such parameter"):
        kwg.make_toolbox(PLANT, generations=3)
