"""Numba plug-ins. Each takes seconds to compile, so one function has every fault, chosen by the section."""

import threading
import time

import numba
import numpy as np
import pytest
from support import SECTION, generated, plant_of

import kwg
from kwg.balancing.adapters.choice import Sections
from kwg.balancing.balancers import find
from kwg.balancing.trace import trace

FAULTS = {
    1001: "raised ValueError: no luck",
    1002: "must be an array of shape",
    1003: "whole numbers",
    1004: "whole numbers",
    1005: "negative",
    1006: "the sum for operation 0",
    1007: "the sum for operation 0",
    1008: "the sum for operation 0",
    1009: "unit 1 holds 2 operation types",
    1010: "not a NoneType",
}


@numba.njit
def lpt_or_faulty(times, quantities, slots):
    """LPT for operations that come by falling work, unless the first time is one of FAULTS."""
    answer, loads, fault = np.zeros((len(times), len(slots))), np.zeros(len(slots), np.int64), times[0]
    for o in range(len(times)):
        j = -1
        for unit in range(len(slots)):
            if slots[unit] and (j < 0 or loads[unit] < loads[j]):
                j = unit
        answer[o, j], loads[j], slots[j] = quantities[o], loads[j] + times[o] * quantities[o], slots[j] - 1
        times[o] = quantities[o] = 0
    if fault == 1001:
        raise ValueError("no luck")
    if fault == 1002:
        return np.zeros((len(times), len(slots) + 1))
    if 1003 <= fault <= 1009:
        moved = (0.0, np.nan, -1.0, 1.0, 0.0, np.inf, 1.0)[fault - 1003]
        answer[0, 1] += moved
        answer[0, 0] -= (-0.5, 0.0, -1.0, 0.0, 1.0, 0.0, 1.0)[fault - 1003]
    return None if fault == 1010 else answer


def test_it_searches_as_the_built_in_does_on_threads_and_without_python():
    plant, options = generated(processes=12, units=4), {"generations": 2, "effort": 50, "jobs": 2, "rebalance": False}
    built_in, called = kwg.solve(plant, balancer="lpt", **options), set()
    find(lpt_or_faulty).adapted(Sections.PLAIN)
    threading.setprofile(lambda frame, *_: called.add(frame.f_code.co_name))
    try:
        plan = kwg.solve(plant, balancer=lpt_or_faulty, **options)
    finally:
        threading.setprofile(None)
    assert (plan.variants, plan.history, plan.parameters["surrogate"]) == (built_in.variants, built_in.history, "none")
    assert "carry_on" in called
    assert not called & {"verified_answer", "_answer_calls"}


@pytest.mark.parametrize(("fault", "words"), FAULTS.items())
def test_a_fault_gets_the_message_that_python_gives(fault, words):
    errors = []
    for balancer in (find(lpt_or_faulty).adapted(Sections.PLAIN), find(lpt_or_faulty)):
        with pytest.raises(kwg.BalancerError, match=words) as raised:
            balancer([fault, 1], [4, 2], [1, 1])
        errors.append((str(raised.value), raised.value.section))
    assert errors[0] == errors[1]
    assert find(lpt_or_faulty).adapted(Sections.PLAIN).pointer is not None


def test_a_fault_in_the_middle_of_an_annealing_names_its_section():
    """Only a split forecast can put the operation with the time 1001 first in its section."""
    plant = plant_of([(40, {"a": 5, "b": 1}), (30, {"b": 1, "c": 1})], {"a": 999, "b": 1001, "c": 1}, [3, 3], 1)
    toolbox = kwg.make_toolbox(plant, balancer=lpt_or_faulty, effort=500)
    individual = toolbox.individual()
    individual.variants = [[{"plans": {"P1": 20, "P2": 15}}]] * 2
    with pytest.raises(kwg.BalancerError, match="raised ValueError: no luck") as raised:
        toolbox.evaluate(individual)
    assert raised.value.section.operations[0].time == 1001


def test_compiling_is_outside_the_time_limit(monkeypatch):
    """It takes an hour on this clock."""
    monotonic, hours = time.monotonic, []
    monkeypatch.setattr("time.monotonic", lambda: monotonic() + 3600 * len(hours[:1]))
    adapter_for = kwg.balancing.balancers.adapter_for
    monkeypatch.setattr("kwg.balancing.balancers.adapter_for", lambda *f: hours.append(1) or adapter_for(*f))
    assert kwg.solve(generated(), balancer=lpt_or_faulty, time_limit=600, callback=bool).stopped_by == "callback"


def test_one_that_proves_slow_gets_a_surrogate_but_only_by_the_clock(monkeypatch):
    def surrogate(**limit):
        return kwg.solve(generated(), balancer=lpt_or_faulty, callback=bool, **limit).parameters["surrogate"]

    for excess, expected in ((-3600, "lpt"), (3600, "none")):
        monkeypatch.setattr("kwg.search.surrogate.SLOW_SECONDS", excess)
        assert (surrogate(time_limit=600), surrogate(generations=9)) == (expected, "none")


def test_what_compiled_code_cannot_call_goes_through_python():
    balancer = find(numba.njit(lambda times, quantities, slots: [[quantities[0]]])).adapted(Sections.PLAIN)
    assert balancer.pointer is None
    assert balancer([2], [3], [1]).tolist() == [[3]]


def test_any_balancer_can_be_timed():
    section = kwg.read_section(SECTION)
    costs = [kwg.time_balancer(section, balancer) for balancer in ("lpt", "lpt-split", lpt_or_faulty, "thorough")]
    told = sum(line.startswith("  Move") for line in trace(section, splitting=True))
    assert [cost.get("moves") for cost in costs] == [0, told, None, None]
    assert all(cost["microseconds"] > 0 for cost in costs)
