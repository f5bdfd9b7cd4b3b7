import itertools
import random

import pytest

from kwg.model import packing
from kwg.model.packing import Need, UndecidedError, fewest_that_fail, packing_of


def fits(needs, slots, most_units, unit_of):
    held = {unit: set() for unit in unit_of}
    for need, unit in zip(needs, unit_of, strict=True):
        held[unit] |= need.tools
    able = all(unit in need.units for need, unit in zip(needs, unit_of, strict=True))
    return able and len(held) <= most_units and all(len(tools) <= slots[unit] for unit, tools in held.items())


def any_fits(needs, slots, most_units):
    return any(fits(needs, slots, most_units, units) for units in itertools.product(*(need.units for need in needs)))


def tight(seed):
    rng = random.Random(seed)
    needs = [
        Need(rng.sample(range(4), rng.randint(1, 3)), frozenset(rng.sample(range(7), rng.randint(0, 3))))
        for _ in range(6)
    ]
    return needs, [rng.randint(3, 4) for _ in range(4)], rng.choice([2, 3, 4, 4])


@pytest.mark.parametrize("annealing", [True, False], ids=["annealing first", "the integer program alone"])
def test_a_packing_is_found_exactly_if_there_is_one(monkeypatch, annealing):
    monkeypatch.setattr(packing, "MOVES_PER_PAIR", 20 * annealing)
    for seed in range(120):
        found = packing_of(*tight(seed))
        assert fits(*tight(seed), found) if any_fits(*tight(seed)) else found is None, seed


def test_the_operations_that_are_blamed_fail_by_themselves():
    sizes = []
    for needs, *units in (case for case in map(tight, range(60)) if not any_fits(*case)):
        blamed = [needs[o] for o in fewest_that_fail(needs, *units)]
        assert not any_fits(blamed, *units)
        sizes.append(len(blamed))
    assert sum(sizes) / len(sizes) < 4.5


def planted(units, slots=12):
    """Each unit is filled exactly by four operations, from tools that all units draw on."""
    rng, needs = random.Random(1), []
    for _ in range(units):
        tools = rng.sample(range(8 * units), slots)
        needs += [Need(range(units), frozenset(tools[part::4] + rng.sample(tools, 2))) for part in range(4)]
    rng.shuffle(needs)
    return needs, [slots] * units, units


def test_annealing_finds_a_tight_packing_that_first_fit_misses(monkeypatch):
    monkeypatch.setattr(packing, "SECONDS", 0)
    assert packing.quick_packing(*planted(6)) is None
    assert fits(*planted(6), packing_of(*planted(6)))


def test_a_packing_that_is_neither_found_nor_ruled_out_says_so(monkeypatch):
    monkeypatch.setattr(packing, "MOST_MOVES", 0)
    monkeypatch.setattr(packing, "SECONDS", 0)
    with pytest.raises(UndecidedError, match="its 24 operations was found in 0 s, nor ruled out"):
        packing_of(*planted(6))
