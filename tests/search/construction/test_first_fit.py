import random

import pytest
from genomes import genome, plans_of, problem
from shops import shop_of
from support import generated, plant_of

from kwg.search.construction.feasibility import made_feasible
from kwg.search.construction.first_fit import first_fit
from kwg.search.construction.open_sections import Routings
from kwg.search.evolution.initialisation import Initialiser
from kwg.search.forms.from_plant import problem_of
from kwg.search.forms.grouping import NamedProblem


def fitted(made, sections):
    """By variant and section, the number of units and the processes."""
    forecasts = dict(enumerate(made.processes["forecast"].tolist()))
    variants = first_fit(Routings(made), forecasts, sections, random.Random(1))
    return [[(len(section.kinds), sorted(section.plans)) for section in variant] for variant in variants]


def as_shops(routings, slots, **limits):
    """The same plant twice: plain, and as a shop by the factor 2 on every unit."""
    processes, names = [(5, dict.fromkeys(r, 1)) for r in routings], sorted(set("".join(routings)))
    slow = {"units": {f"M{j + 1}": 2 for j in range(len(slots))}}
    plain = problem(processes, dict.fromkeys(names, 1), slots, **limits)
    return plain, problem_of(shop_of(processes, dict.fromkeys(names, slow), slots, **limits))


def test_first_fit_puts_the_most_alike_processes_together():
    plant = plant_of([(1, dict.fromkeys(r, 1)) for r in ("ab", "de", "bc", "ef")], dict.fromkeys("abcdef", 1), [3])
    for seed in range(10):
        first = Initialiser(NamedProblem.of(plant), seed).individual()
        assert sorted(map(sorted, plans_of(first.genome))) == [[0, 2], [1, 3]]


@pytest.mark.parametrize("made", as_shops(["abcd", "ef", "g"], [1] * 6, section_units=4))
def test_a_section_takes_the_units_that_a_long_routing_needs_and_the_next_what_fits_the_rest(made):
    assert fitted(made, 2) == [[(4, [0]), (2, [1])], [(3, [2]), (3, [])]]


def test_units_of_every_kind_are_spread_over_the_sections():
    made = problem_of(generated(processes=20, operations=30, steps=2, units=12, mixed_slots=True, section_units=4))
    forecasts = dict(enumerate(made.processes["forecast"].tolist()))
    for variant in first_fit(Routings(made), forecasts, 3, random.Random(1)):
        assert sorted(kind for section in variant for kind in section.kinds) == made.unit_kinds.tolist()
        for kind in range(len(made.kinds)):
            counts = [section.kinds.count(kind) for section in variant]
            assert max(counts) - min(counts) <= 1


@pytest.mark.parametrize("made", as_shops(["ab", "cd", "c", "ef"], [3]))
def test_the_last_resort_keeps_what_fits_and_opens_a_variant_for_what_fits_nowhere(made):
    overrun = genome([{0: 5, 2: 2, 3: 5}, {1: 5}, {}])
    assert plans_of(made_feasible(made, overrun)) == [{0: 5, 2: 5}, {1: 5}, {3: 5}]
    assert plans_of(made_feasible(made, overrun.only([0, 1]))) == [{0: 5, 2: 5}, {1: 5}, {3: 5}]
