import random

import pytest
from deap import algorithms, base
from genomes import individual

from kwg.search.evolution.variation import var_or


def marking(*parents):
    parents[0].genome = tuple(parent.genome for parent in parents)
    return parents


@pytest.mark.parametrize("cxpb", [0, 0.3, 1])
def test_it_breeds_what_deaps_var_or_does(monkeypatch, cxpb):
    toolbox, rng, theirs = base.Toolbox(), random.Random(7), random.Random(7)
    parents = [individual(name, 1, rng=rng) for name in "abcde"]
    toolbox.register("mate", marking)
    toolbox.register("mutate", marking)
    for name in ("random", "choice", "sample"):
        monkeypatch.setattr(random, name, getattr(theirs, name))
    ours, theirs = (
        list(var_or(parents, toolbox, 30, cxpb)),
        algorithms.varOr(parents, toolbox, 30, cxpb, 1 - cxpb),
    )
    assert [child.genome for child in ours] == [child.genome for child in theirs]
    assert not any(child.fitness.valid for child in ours)
    assert [(parent.genome, parent.total) for parent in parents] == [(name, 1) for name in "abcde"]
