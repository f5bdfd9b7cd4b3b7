"""Balancers, ours and users', in a section whose set-ups take time."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from set_ups import timed, timed_sections
from shops import accepted, section_data, tiny_shop_section
from support import GREEDY, section_of, sections
from truths import least_load_with_set_ups

import kwg
from kwg.balancing.balancers import BUILT_IN
from kwg.balancing.trace import trace


def section(operations, units, **keys):
    data = section_data(operations, [unit.pop("slots", 2) for unit in units])
    return kwg.Section(**data | {"units": [a | b for a, b in zip(data["units"], units, strict=True)]}, **keys)


def work_of(result):
    return [{share.operation: share.quantity for share in unit.work} for unit in result.units]


@settings(max_examples=30)
@given(timed_sections())
def test_every_answer_passes_the_check_and_is_no_worse_than_the_one_before(data):
    loads = [kwg.balance(kwg.Section(**data), balancer, time_limit=0.1).load for balancer in BUILT_IN]
    assert loads == sorted(loads, reverse=True)


def test_thorough_and_exact_find_a_tiny_sections_optimum_and_the_bound_is_not_above_it():
    for seed in range(60):
        if given := accepted(kwg.Section, data := timed(tiny_shop_section(seed), random.Random(seed))):
            thorough, proof = kwg.balance(given), kwg.balance(given, "exact")
            best = least_load_with_set_ups(data)
            assert thorough.lower_bound <= thorough.load == proof.load == proof.lower_bound == best, seed


@pytest.mark.parametrize(("other", "parts"), [(79, [80]), (78, [1, 79]), (40, [20, 60])])
def test_lpt_split_splits_only_where_the_gap_is_larger_than_the_set_up_and_an_execution(other, parts):
    given = section([(1, 80, {"set_up_time": 45}), (1, other, {"units": ["M2"]})], [{}, {}])
    assert sorted(work["a"] for work in work_of(kwg.balance(given, "lpt-split")) if "a" in work) == parts
    assert "Set-ups take time here" in next(trace(given, splitting=True))


def test_the_trace_tells_each_set_up_and_a_shared_tool_once():
    operations = [(1, 10, {"set_up_time": 5, "tools": ["x"]}), (1, 9, {"set_up_time": 2, "tools": ["x"]})]
    first, second = list(trace(section(operations, [{}], tool_set_up_time=30), splitting=False))[2:]
    assert "after a set-up of 35;" in first
    assert "after a set-up of 2;" in second


def test_phase_1_gives_an_operation_to_the_unit_that_is_ready_for_it():
    given = section([(1, 10, {"set_up_time": 5}), (1, 9, {"set_up_time": 5})], [{"ready": ["b"]}, {"ready": ["a"]}])
    result = kwg.balance(given, "lpt")
    assert (work_of(result), [unit.set_up_time for unit in result.units]) == ([{"b": 9}, {"a": 10}], [0, 0])


@settings(max_examples=60)
@given(sections())
def test_lpt_split_makes_the_papers_moves_where_set_ups_are_free(pair):
    """An operation of no work has a set-up time, which every unit has behind it."""
    operations, slots = pair
    plain = section_of(operations, slots)
    data = plain.to_dict()
    data["operations"].append({"name": "last", "time": 0, "quantity": 1, "tools": [], "set_up_time": 9})
    data["units"] = [unit | {"ready": ["last"]} for unit in data["units"]]
    found = [
        {o: n for o, n in work.items() if o != "last"}
        for work in work_of(kwg.balance(kwg.Section(**data), "lpt-split"))
    ]
    assert found == work_of(kwg.balance(plain, "lpt-split"))


def test_the_bound_counts_set_ups():
    own = section([(1, 100, {"set_up_time": 20}), (1, 100, {"set_up_time": 20})], [{}, {}])
    shared = section([(1, 100, {"tools": ["x"]}), (1, 100, {"tools": ["x"]})], [{}, {}], tool_set_up_time=20)
    assert [kwg.balance(given).lower_bound for given in (own, shared)] == [120, 120]


@pytest.mark.parametrize(("today", "best"), [({}, 130), ({"ready": ["a"]}, 120)])
def test_the_bound_charges_an_operation_that_one_unit_cannot_finish_on_all_that_it_needs(today, best):
    result = kwg.balance(section([(1, 300, {"set_up_time": 30})], [today, {}, {}]))
    assert (result.lower_bound, result.load) == (best, best)


def test_a_released_plug_in_is_charged_what_its_answer_causes_and_gets_work_centres():
    exec(GREEDY, names := {})
    operations = [(1, 10, {"set_up_time": 7, "units": ["M1", "M2"]}), (1, 9, {"set_up_time": 5, "units": ["M3"]})]
    result = kwg.balance(section(operations, [{}, {"ready": ["a"]}, {}]), names["greedy"])
    assert [(unit.set_up_time, unit.load) for unit in result.units] == [(7, 17), (0, 0), (5, 14)]


TOOLED = [(1.5, 4, {"set_up_time": 7, "tools": ["x", "y"]}), (1, 9, {"tools": ["y"]})]


def test_one_that_asks_is_told_what_each_operation_would_cost_and_stars_get_nothing_new():
    told = []

    def asking(times, quantities, slots, tools, start, set_up_times):
        told.append((times.tolist(), set_up_times.tolist()))
        return start

    def starred(times, quantities, slots, **keywords):
        told.append(sorted(keywords))
        return keywords["start"]

    given = section(TOOLED, [{}, {"tools": ["y"]}, {"ready": ["a"]}], tool_set_up_time=2)
    kwg.balance(given, asking)
    kwg.balance(given, starred)
    kwg.balance(section_of([(3, 1)], [1]), asking)
    assert told == [([15, 10], [[110, 90, 0], [20, 0, 0]]), ["factors", "start", "tools"], ([3], [[0]])]


def test_our_balancers_take_that_keyword():
    arrays = np.array([1]), np.array([80]), np.array([1, 1])
    balancer = kwg.find_balancer("lpt-split")
    assert balancer(*arrays, set_up_times=[[0, 40]]).tolist() == [[60, 20]]
    assert balancer(*arrays, factors=[[1, 1.5]], set_up_times=[[0, 40]]).tolist() == [[64, 16]]
    for wrong in ([[0, -1]], [[0.5, 1]], [0, 1]):
        with pytest.raises(kwg.InputError, match="set_up_times: give an array of operations by units"):
            balancer(*arrays, set_up_times=wrong)


def test_the_section_that_a_plug_in_fails_on_is_saved_with_its_set_ups():
    told = []

    def failing(times, quantities, slots, tools, set_up_times):
        told.append((times.tolist(), set_up_times.tolist()))
        raise ValueError

    with pytest.raises(kwg.BalancerError) as first:
        kwg.balance(section(TOOLED, [{}, {"tools": ["y"]}, {"ready": ["a"]}], tool_set_up_time=2), failing)
    with pytest.raises(kwg.BalancerError):
        kwg.balance(first.value.section, failing)
    assert told[0] == told[1]


def test_a_tool_that_one_unit_has_is_not_free_on_the_others():
    """The best is 110 on the unit that has it, and 20 + 90 on the other."""
    given = section(
        [(1, 100, {"tools": ["x"]}), (1, 100, {"tools": ["x"]})], [{"tools": ["x"]}, {}], tool_set_up_time=20
    )
    assert kwg.balance(given).lower_bound == 110
