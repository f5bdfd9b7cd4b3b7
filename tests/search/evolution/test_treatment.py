import random
from collections import Counter

import pytest
from genomes import genome, plans_of, problem, unrelated
from support import generated

import kwg
from kwg.search.cost import Cost
from kwg.search.evolution.fitness import Outcome
from kwg.search.evolution.mutation import prune
from kwg.search.evolution.treatment import Treatment, drawn_treatment, related_variants


def excerpt_sizes(processes, variants, fewest=2):
    """With whether they are only touched up. The size 0 stands for the whole."""
    plant = unrelated(processes, [processes])
    parent = Outcome(genome([dict.fromkeys(range(v, processes, variants), 10) for v in range(variants)]), [], 0, {})
    drawn = (drawn_treatment(plant, parent, fewest, random.Random(seed)) for seed in range(150))
    return {(len(treatment.replaced), treatment.touches_up) for treatment in drawn}


def test_an_excerpt_has_from_the_fewest_variants_to_all_but_one():
    assert excerpt_sizes(12, 6, fewest=3) == {(size, False) for size in (0, 3, 4, 5)}
    assert excerpt_sizes(12, 3, fewest=3) == excerpt_sizes(12, 2) == {(0, False)}


def test_two_large_variants_are_only_touched_up():
    assert excerpt_sizes(404, 4) == {(0, False), (2, True)}


def test_variants_with_the_same_operations_are_drawn_together():
    routings = [dict.fromkeys(operations, 1) for operations in ("abcd", "efgh", "abcd", "efgh")]
    plant = problem([(1, routing) for routing in routings], dict.fromkeys("abcdefgh", 1), [4])
    apart = genome([{process: 1} for process in range(4)])
    pairs = Counter(tuple(related_variants(plant, apart, 2, random.Random(seed))) for seed in range(100))
    assert min(pairs[0, 2], pairs[1, 3]) > 30
    assert len(pairs) > 2


def offspring(toolbox, replaced):
    """One that is to change these variants, and its parent's outcome."""
    parent = toolbox.individual()
    parent.fitness.values = toolbox.evaluate(parent)
    child, treatment = toolbox.clone(parent), Treatment(parent.outcome, replaced)
    kept, changing = treatment.divided(parent.genome)
    child.genome = kept.followed_by(changing)
    child.treatment = treatment
    return child, parent.outcome


@pytest.mark.parametrize("keys", [{}, {"section_units": 2}, {"centres": 2}])
def test_only_the_excerpt_is_annealed_and_balanced(keys, monkeypatch):
    plant = generated(processes=30, operations=40, steps=2, units=4, **keys)
    toolbox, balanced = kwg.make_toolbox(plant, effort=100), []
    child, parent = offspring(toolbox, [1, 2])
    balance = kwg.search.forms.schedule.balance_section
    monkeypatch.setattr("kwg.search.forms.schedule.balance_section", lambda *s: balanced.append(s) or balance(*s))
    child.fitness.values = toolbox.evaluate(child)
    kept = [parent.schedule[0], *parent.schedule[3:]]
    assert child.outcome.schedule[: len(kept)] == kept
    assert len(balanced) == sum(map(len, child.outcome.schedule[len(kept) :])) > 0
    assert toolbox.plan(child).total_time == child.fitness.values[0]


def test_another_balancer_balances_the_kept_variants_too():
    plant = generated(processes=30, operations=40, steps=2, units=4)
    child, _ = offspring(kwg.make_toolbox(plant, effort=100), [1, 2])
    (total,) = kwg.make_toolbox(plant, effort=1, balancer="lpt").evaluate(child)
    assert total == kwg.evaluate(plant, child.variants, "lpt").total_time


def test_pruning_dissolves_only_variants_of_the_excerpt():
    child, parent = offspring(
        kwg.make_toolbox(generated(processes=30, operations=40, steps=2, units=4), effort=0), [0, 1]
    )
    prune(child, Cost(0, child.named.problem.whole_mean_load + 1))
    assert plans_of(child.genome)[:-1] == plans_of(parent.genome)[2:]
    assert child.treatment.replaced == [0, 1]
