"""The built-in balancers and the bound, where units differ or operations share tools."""

import json
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from shops import SHOP_SECTION, accepted, section_data, shop_section, shop_sections, tiny_shop_section
from support import section_of, sections
from truths import factor_of, least_load_of, lpt_split_by_the_book, tools_of

import kwg
from kwg.balancing.arrays import SectionArrays
from kwg.balancing.balancers import BUILT_IN
from kwg.balancing.shop import balancers, kernels
from kwg.balancing.trace import trace


def checked(data, balancer):
    """The result, with its load recomputed in fractions from work that is checked on the way."""
    result = json.loads(kwg.balance(kwg.Section(**data), balancer, time_limit=0.1).to_json(), parse_float=Fraction)
    operations, done = {operation["name"]: operation for operation in data["operations"]}, Counter()
    for unit, listed in zip(data["units"], result["units"], strict=True):
        work = [(operations[share["operation"]], share["quantity"]) for share in listed["work"]]
        done.update({operation["name"]: quantity for operation, quantity in work})
        assert all(factor_of(operation, unit["name"]) and quantity > 0 for operation, quantity in work)
        assert len(set().union(*(tools_of(operation) for operation, _ in work))) <= unit["slots"]
        assert listed["load"] == sum(Fraction(str(o["time"])) * factor_of(o, unit["name"]) * n for o, n in work)
    assert done == {name: operation["quantity"] for name, operation in operations.items()}
    assert result["lower_bound"] <= result["load"] == max(unit["load"] for unit in result["units"])
    return result


def work_of(section, balancer):
    return [{share.operation: share.quantity for share in unit.work} for unit in kwg.balance(section, balancer).units]


@settings(max_examples=40)
@given(shop_sections())
def test_every_answer_is_valid_and_no_worse_than_the_one_before(data):
    loads = [checked(data, balancer)["load"] for balancer in BUILT_IN]
    assert loads == sorted(loads, reverse=True)


def test_thorough_and_exact_find_a_tiny_sections_optimum_and_the_bound_is_not_above_it():
    for seed in range(100):
        if section := accepted(kwg.Section, data := tiny_shop_section(seed)):
            best = least_load_of([(o, o["time"], o["quantity"]) for o in data["operations"]], data["units"])
            thorough, proof = kwg.balance(section), kwg.balance(section, "exact")
            assert thorough.lower_bound <= thorough.load == proof.load == proof.lower_bound == best, seed


@pytest.mark.parametrize(
    ("operations", "slots", "bound"),
    [
        ([(1, 90, {"units": {"M1": 1, "M2": 2}})], [1, 1], 60),  # together they make one and a half a minute
        ([(1, 90, {"units": ["M1", "M2"]}), (1, 9, {})], [2, 2, 2], 45),  # the third unit is no help
        ([(10, 3, {"units": {"M1": 1, "M2": 1.1}})], [1, 1], 20),  # two of three executions meet
        (
            [(1, 90, {"units": ["M1", "M2", "M3"]}), (1, 1, {"units": ["M1", "M2", "M3"]})],
            [1] * 4,
            45,
        ),  # one spare slot
    ],
)
def test_the_bound_sees_who_can_do_what_and_how_fast(operations, slots, bound):
    assert kwg.balance(shop_section(operations, slots), "lpt").lower_bound == bound


@settings(max_examples=200)
@given(sections())
def test_on_a_plain_section_the_generalised_rules_make_the_papers_moves(section):
    arrays = SectionArrays.plain(*np.array(section[0]).T, np.array(section[1]))
    loading, reserving = balancers.loading_with(arrays, arrays.start, anew=True)
    kernels.phase_2(loading, balancers.most_moves(arrays))
    held = [{o: n for o, n in enumerate(column) if n} for column in kernels.answer_in(loading).T.tolist()]
    assert (held, reserving) == (lpt_split_by_the_book(*section), False)


def test_phase_1_takes_the_unit_that_finishes_first_of_those_with_room_for_the_tools():
    operations = [
        (1, 10, {"units": {"M1": 3, "M2": 1}, "tools": ["x", "y"]}),  # to the faster of two idle units
        (1, 8, {"units": {"M1": 3, "M2": 1}, "tools": ["y"]}),  # 10 + 8 is less than 24, and y is there
        (1, 7, {"units": {"M1": 4, "M2": 1}, "tools": ["z"]}),  # M2 would finish first, but is full
    ]
    assert work_of(shop_section(operations, [2, 2]), "lpt") == [{"c": 7}, {"a": 10, "b": 8}]


def test_phase_1_reserves_places_where_it_would_leave_an_operation_without():
    section = shop_section([(1, 9, {}), (1, 8, {}), (1, 1, {"units": ["M1"]})], [1, 1, 1])
    assert work_of(section, "lpt")[0] == {"c": 1}
    assert "each keeps a place" in "".join(trace(section, splitting=False))


def test_phase_2_levels_loads_at_their_own_paces():
    section = shop_section([(1, 90, {"units": {"M1": 1, "M2": 2}})], [1, 1])
    assert work_of(section, "lpt-split") == [{"a": 60}, {"a": 30}]
    assert list(trace(section, splitting=True))[2:5] == [
        "  a goes to M1: 90 there, at the factor 1; 1 of 1 slots are now filled.",
        "Phase 2: the most loaded unit gives work to the least loaded one that can do it and has room for it.",
        "  Move 31 of a from M1 (90) to M2 (0), gap 90: the fewest executions that more than level the two at their "
        "own paces. Their loads are now 59 and 62.",
    ]


def test_phase_2_stops_where_single_executions_could_be_traded_for_ever():
    """Each unit holds what it is slow at. One execution at a time turns a gap of 5 into one of 6, and back."""
    big, factors = 10**12, np.array([[10, 1], [1, 10], [5, 0]])
    arrays = replace(
        SectionArrays.plain(np.ones(3, int), np.array([big, big, 1]), np.array([3, 3])), factors=factors, is_plain=False
    )
    loading, _ = balancers.loading_with(arrays, np.array([[big, 0], [0, big], [1, 0]]))
    assert kernels.phase_2(loading, balancers.most_moves(arrays))[0] == 200 * (3 + 2)


@pytest.mark.parametrize("balancer", ["lpt", "lpt-split", "lpt-split-plus", "thorough"])
def test_work_centres_are_balanced_as_the_papers_sections(balancer):
    lathes, mills = [(3, 50), (7, 11), (2, 9)], [(5, 13), (4, 30)]
    slow = {"units": {"M3": 2, "M4": 2}}
    section = shop_section([(*o, {"units": ["M1", "M2"]}) for o in lathes] + [(*o, slow) for o in mills], [2, 2, 1, 2])
    alone = [*kwg.balance(section_of(lathes, [2, 2]), balancer).units]
    alone += kwg.balance(section_of([(2 * time, n) for time, n in mills], [1, 2]), balancer).units
    assert [unit.load for unit in kwg.balance(section, balancer).units] == [unit.load for unit in alone]


def test_the_trace_takes_work_centres_in_turn():
    lines = list(
        trace(shop_section([(1, 4, {"units": ["M1", "M3"]}), (1, 5, {"units": ["M2"]})], [1] * 3), splitting=True)
    )
    assert lines[0] == "The work centre of M1, M3 is one of the paper's sections, with a."
    assert "Move 3 of a from M1 (4) to M3 (0), gap 4 (13)" in lines[4]
    assert "  b (work 5) goes to M2." in lines


def test_lpt_split_plus_swaps_operations_onto_the_units_that_are_fast_at_them():
    data = section_data([(1, 10, {"units": {"M1": 2, "M2": 3}}), (1, 10, {"units": {"M1": 1, "M2": 9}})], [1, 1])
    assert [checked(data, balancer)["load"] for balancer in ("lpt-split", "lpt-split-plus")] == [90, 30]


def test_a_shops_section_can_be_timed():
    assert kwg.time_balancer(kwg.read_section(SHOP_SECTION), "lpt")["microseconds"] > 0


def test_a_work_centre_keeps_a_start_that_is_better_than_its_own_answer():
    arrays, start = ([3, 3, 2, 2, 2], [1] * 5, [3, 3]), [[1, 0], [1, 0], [0, 1], [0, 1], [0, 1]]
    section = replace(SectionArrays.plain(*map(np.array, arrays)), earlier=np.array(start), is_plain=False)
    assert section.load(BUILT_IN["lpt"].answer(section)) == 7
    assert section.centre_by_centre(BUILT_IN["lpt"], section.earlier).tolist() == start
