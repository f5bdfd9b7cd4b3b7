"""What holds for every built-in balancer."""

import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from support import SECTION, section_of, sections
from truths import least_load

import kwg
from kwg.balancing import exact
from kwg.balancing.balancers import BUILT_IN
from kwg.balancing.bounds import plain_lower_bound
from kwg.experiment.generators import SectionRecipe

TINY = sections(units=3, slots=3, quantity=4, time=12, operations=5)


def load(operations, slots, balancer):
    """Recomputed from the work, which is checked on the way."""
    result = kwg.balance(section_of(operations, slots), balancer, time_limit=0.1)
    work = [{ord(share.operation) - 97: share.quantity for share in unit.work} for unit in result.units]
    assert [sum(unit.get(o, 0) for unit in work) for o in range(len(operations))] == [q for _, q in operations]
    assert all(len(unit) <= most and all(unit.values()) for unit, most in zip(work, slots, strict=True))
    assert result.lower_bound <= result.load == max(sum(operations[o][0] * n for o, n in unit.items()) for unit in work)
    return result.load


@settings(max_examples=80)
@given(sections())
def test_every_answer_is_valid_and_no_worse_than_the_one_before(section):
    loads = [load(*section, balancer) for balancer in BUILT_IN]
    assert loads == sorted(loads, reverse=True)


@given(TINY)
def test_thorough_and_exact_find_the_optimum_of_a_tiny_section(section):
    best = least_load(*map(tuple, section))
    proof = kwg.balance(section_of(*section), "exact")
    assert load(*section, "thorough") == proof.load == proof.lower_bound == best
    assert proof.optimal


@settings(max_examples=600)
@given(TINY)
def test_the_bound_is_never_above_the_optimum(section):
    times, quantities = np.array(section[0]).T
    assert plain_lower_bound(times, quantities, np.array(section[1])) <= least_load(*map(tuple, section))


@pytest.mark.parametrize(
    ("operations", "slots", "bound"),
    [
        ([(1, 90), (1, 1)], [1, 1, 1], 45),  # one spare slot splits the 90 only once
        ([(10, 3)], [1, 1], 20),  # two of three executions meet
        ([(1, 50), (1, 5), (1, 6), (1, 7)], [2, 2], 55),  # the 50 needs company
        ([(1, 10)] * 5, [1, 4], 40),  # the narrow unit holds only one
    ],
)
def test_the_bound_sees_slots_and_executions(operations, slots, bound):
    assert kwg.balance(section_of(operations, slots), "lpt").lower_bound == bound


@pytest.mark.parametrize("balancer", BUILT_IN)
@pytest.mark.parametrize(
    ("operations", "slots", "best"),
    [
        ([], [1], 0),
        ([(5, 0), (2, 3)], [1], 6),
        ([(0, 9)], [1, 1], 0),
        ([(10**9, 10**9), (3, 10**18)], [1, 1], 3 * 10**18),
    ],
)
def test_the_edges_of_ordinary_input(balancer, operations, slots, best):
    assert kwg.balance(section_of(operations, slots), balancer).load == best


def test_ctrl_c_still_raises_after_exact():
    script = """
import signal, kwg
from kwg.experiment.generators import SectionRecipe
signal.signal(signal.SIGINT, signal.default_int_handler)
kwg.balance(SectionRecipe(units=16).generate("tight"), "exact", time_limit=1)
signal.raise_signal(signal.SIGINT)
"""
    assert "KeyboardInterrupt" in subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr


def test_thorough_is_deterministic():
    section = SectionRecipe(units=16, mixed_slots=True).generate("tight")
    assert kwg.balance(section) == kwg.balance(section)


@pytest.mark.parametrize("balancer", ["lpt-split", "lpt-split-plus", "thorough"])
def test_a_thousand_units_with_huge_quantities(balancer):
    rng = np.random.default_rng(1)
    times, quantities, slots = rng.integers(1, 99, 3000), rng.integers(1, 10**9, 3000), np.full(1000, 4)
    answer = BUILT_IN[balancer](times, quantities, slots)
    assert (answer.sum(axis=1) == quantities).all()
    assert ((answer > 0).sum(axis=0) <= slots).all()
    assert (times @ answer).max() < 1.1 * (times @ quantities) / 1000


def test_exact_says_how_to_install_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "ortools", None)
    with pytest.raises(kwg.InputError, match=r"pip install '\.\[exact\]'"):
        kwg.balance(kwg.read_section(SECTION), "exact")


def test_exact_is_not_charged_for_loading_kernels(monkeypatch):
    """Loading takes an hour on this clock. The limit is still whole when CP-SAT starts."""
    clock, limits = SimpleNamespace(now=0.0), []

    def load(_):
        clock.now = 3600.0

    monkeypatch.setattr(exact, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(exact, "load_parts", load)
    monkeypatch.setattr(exact, "section_lower_bound", lambda *_: 0)
    monkeypatch.setattr(exact, "solve_interruptibly", lambda solver, _: limits.append(solver.parameters))
    kwg.balance(section_of([(2, 7), (3, 5), (5, 3)], [2, 2]), "exact", time_limit=5)
    assert limits[0].max_time_in_seconds == 5
