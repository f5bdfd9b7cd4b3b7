import copy
import pickle

from deap import base
from support import generated

import kwg


def test_reading_an_individual_changes_nothing_even_with_a_fitness_or_an_edit_to_take_in():
    toolbox = kwg.make_toolbox(generated(processes=8, operations=12, units=2), effort=20)
    scored, edited = toolbox.population(n=2)
    scored.fitness.values = toolbox.evaluate(copy.deepcopy(scored))
    edited.fitness.values = toolbox.evaluate(edited)
    edited.variants.append([{"plans": {}}])
    for individual in (scored, edited):
        _ = individual.named.digest
        before = pickle.dumps(individual)
        read = individual.genome, individual.outcome, individual.total, len(individual), repr(individual)
        assert pickle.dumps(individual) == before
        assert read[3] == len(individual.variants)
    assert scored.outcome.cost.total == scored.total == scored.fitness.values[0]
    assert edited.outcome is None
    assert not toolbox.clone(edited).fitness.valid


def test_an_edit_clears_a_fitness_of_the_users_own_class_too_and_may_take_two_steps():
    toolbox = kwg.make_toolbox(generated(processes=8, operations=12, units=2), effort=20)
    individual = toolbox.individual()
    individual.fitness = type("Own", (base.Fitness,), {"weights": (-1.0,)})()
    individual.fitness.values = toolbox.evaluate(individual)
    assert toolbox.clone(individual).fitness.valid
    individual.variants.append([{}])
    individual.variants[-1][0]["plans"] = {}
    assert not toolbox.clone(individual).fitness.valid
