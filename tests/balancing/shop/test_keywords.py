"""Plug-ins in a shop: which arguments they get, and how their answers are verified."""

import functools

import numba
import numpy as np
import pytest
from shops import SHOP, shop_of, shop_section
from support import EXAMPLE, GREEDY, generated, run, section_of
from truths import total_by_the_rules

import kwg

exec(GREEDY, defined := {})
greedy = defined["greedy"]
QUICK = {"generations": 1, "population": 2, "offspring": 2, "effort": 20, "jobs": 1, "rebalance": False}
SECTION = [
    (1.5, 4, {"units": {"M1": 1, "M2": 1.25}, "tools": ["x", "y"]}),
    (2, 3, {"units": ["M2"], "tools": ["y"]}),
    (1, 1, {}),
]


def fastest(times, quantities, slots, factors, tools):
    """Each operation whole to the fastest unit with room."""
    answer, held = np.zeros(factors.shape, np.int64), np.zeros((len(slots), tools.shape[1]), np.bool_)
    for o in range(len(times)):
        roomy = [j for j in range(len(slots)) if factors[o, j] and (held[j] | tools[o]).sum() <= slots[j]]
        if not roomy:
            return None
        unit = min(roomy, key=lambda j: factors[o, j])
        answer[o, unit] = quantities[o]
        held[unit] |= tools[o]
    return answer


def test_a_plug_in_gets_what_it_declares():
    seen = {}

    def watching(times, quantities, slots, *, tools, factors=None, start=None):
        seen.update(times=times, factors=factors, tools=tools, start=start.copy())
        return start

    result = kwg.balance(shop_section(SECTION, [3, 2]), watching)
    assert (seen["times"] / seen["times"][2]).tolist() == [1.5, 2, 1]
    assert seen["factors"].tolist() == [[1, 1.25], [0, 1], [1, 1]]
    assert sorted(seen["tools"].T.tolist()) == [[False, False, True], [True, False, False], [True, True, False]]
    assert result.units == kwg.balance(shop_section(SECTION, [3, 2]), "lpt").units


@pytest.mark.parametrize(
    ("plug_in", "keys", "lacking"),
    [
        (greedy, {"units": {"M1": 1, "M2": 2}}, "factors"),
        (greedy, {"units": ["M1"]}, "factors"),
        (greedy, {"tools": ["x", "y"]}, "tools"),
        (greedy, {"tools": [], "units": ["M1"]}, "factors and tools"),
        (lambda times, quantities, slots, factors: None, {"tools": [], "units": ["M1"]}, "tools"),
    ],
)
def test_a_plug_in_that_cannot_be_told_enough_is_refused_with_what_to_add(plug_in, keys, lacking):
    plant, message = (
        shop_of([(1, {"a": 1}), (1, {"b": 1})], {"a": keys, "b": {}}, [2, 2]),
        f"; add {lacking}, as in def",
    )
    for call in (
        lambda: kwg.solve(plant, balancer=plug_in),
        lambda: kwg.make_toolbox(plant, balancer=plug_in),
        lambda: kwg.evaluate(plant, [[{"plans": {"P1": 1}}], [{"plans": {"P2": 1}}]], plug_in),
        lambda: kwg.balance(shop_section([(1, 1, keys), (1, 1, {})], [2, 2]), plug_in),
    ):
        with pytest.raises(kwg.InputError, match=message):
            call()


@pytest.mark.parametrize("surrogate", ["auto", "none"])
def test_three_arguments_serve_work_centres_and_decide_the_plan(surrogate):
    plant = generated(processes=6, operations=10, units=5, centres=2, own_times=True)
    plan = kwg.solve(plant, balancer=greedy, surrogate=surrogate, **QUICK)
    total_by_the_rules(plant.to_json(), plan.to_json())
    for variant in plan.variants:  # it never splits an operation
        held = [operation for unit in variant.units for operation in unit.set_up]
        assert len(held) == len(set(held))


@pytest.mark.parametrize("surrogate", ["auto", "none"])
def test_a_plug_in_with_the_keywords_plans_any_shop(surrogate):
    plant = kwg.read_plant(SHOP)
    plan = kwg.solve(plant, balancer=fastest, surrogate=surrogate, **QUICK)
    total_by_the_rules(plant.to_json(), plan.to_json())
    assert plan.total_time == kwg.evaluate(plant, plan.variants, fastest).total_time
    assert plan.total_time > kwg.evaluate(plant, plan.variants).total_time


def test_on_a_plain_plant_only_keywords_without_a_default_are_given():
    def optional(times, quantities, slots, factors="mine", **more):
        assert (factors, more) == ("mine", {})
        return greedy(times, quantities, slots)

    plain = section_of([(3, 2), (2, 2)], [2, 2])
    assert [kwg.balance(plain, plug_in).load for plug_in in (optional, fastest)] == [6, 10]
    assert kwg.solve(kwg.read_plant(EXAMPLE), balancer=fastest, **QUICK).variants


def test_a_wrapper_that_hands_on_any_keywords_still_serves_work_centres():
    centres = shop_section([(1, 5, {"units": ["M1"]}), (1, 7, {"units": ["M2"]})], [1, 1])
    assert kwg.balance(centres, lambda *arrays, **more: greedy(*arrays, **more)).load == 7
    assert kwg.balance(shop_section(SECTION, [3, 2]), lambda *arrays, **more: more["start"]).load == 7


def test_a_numba_function_can_take_the_keywords():
    @numba.njit
    def on_the_first_able(times, quantities, slots, factors):
        answer = np.zeros(factors.shape, np.int64)
        for o in range(len(times)):
            answer[o, 0 if factors[o, 0] else 1] = quantities[o]
        return answer

    assert (
        kwg.balance(shop_section([(1, 5, {"units": {"M2": 1.5}}), (1, 7, {})], [1, 1]), on_the_first_able).load == 7.5
    )


@pytest.mark.parametrize(
    ("answer", "rule"),
    [
        ([[4, 0], [3, 0], [1, 0]], "unit 0 has executions of operation 1, which it cannot do"),
        (
            [[0, 4], [0, 3], [0, 1]],
            "unit 1 holds 3 tools, but has 2 slots; in a search, return None where it finds no room",
        ),
        ([[4, 0], [0, 2], [1, 0]], "the sum for operation 1 is 2"),
    ],
)
def test_a_broken_rule_is_named_and_its_section_replays_it(answer, rule):
    section = shop_section(SECTION, [3, 2])
    for _ in range(2):
        with pytest.raises(kwg.BalancerError, match=rule) as caught:
            kwg.balance(section, lambda times, quantities, slots, factors, tools: np.array(answer))
        section = kwg.read_section(caught.value.path)


def silent(*arrays, **keywords):
    return None


def test_lpt_answers_for_none_only_where_a_section_has_shares():
    plant = kwg.read_plant(SHOP)
    variants = kwg.solve(plant, **QUICK).variants
    plan = kwg.evaluate(plant, variants, silent)
    assert (plan.variants, plan.unanswered) == (kwg.evaluate(plant, variants, "lpt").variants, 1)
    assert str(plan).endswith("lpt answered in place of the balancer in 100% of its calls")
    with pytest.raises(kwg.BalancerError, match="returned None, and so found no room"):
        kwg.balance(shop_section(SECTION, [3, 2]), silent)


@pytest.mark.parametrize("surrogate", ["auto", "none"])
def test_a_plug_in_that_never_answers_has_failed(surrogate):
    with pytest.raises(kwg.BalancerError, match=r"returned None in all of its [\d,]+ calls") as caught:
        kwg.solve(kwg.read_plant(SHOP), balancer=silent, surrogate=surrogate, **QUICK)
    assert (caught.value.plan.unanswered, caught.value.plan.stopped_by) == (1, "error")


def test_the_share_of_unanswered_calls_is_that_which_the_plug_in_counts():
    declined = []

    def moody(times, quantities, slots, factors, tools, start):
        declined.append(quantities.sum() % 3 == 0)
        return None if declined[-1] else start

    plant = kwg.read_plant(SHOP)
    plan = kwg.solve(plant, balancer=moody, surrogate="none", **QUICK)
    assert 0 < plan.unanswered == sum(declined) / len(declined) < 1
    assert kwg.Plan.from_dict(plan.to_dict()) == plan
    assert "unanswered" not in kwg.solve(plant, balancer=lambda *_, start, **more: start, **QUICK).to_dict()


def test_the_command_shows_that_share(here):
    (here / "mine.py").write_text("def moody(t, q, s, factors, tools, start): return start if q.sum() % 3 else None")
    printed = run("solve", SHOP, "--balancer", "mine.py:moody", "--generations", 0, "--effort", 9, "--jobs", 1).stdout
    told = f"lpt answered in place of the balancer in {100 * kwg.read_plan('out/plan.json').unanswered:.3g}% of its"
    assert told in printed
    assert told in (here / "out/report.html").read_text("utf-8")


def test_a_failure_while_steering_keeps_the_plan():
    calls = iter(range(10**6))

    def tiring(*arrays, start, **more):
        assert next(calls) < 40, "tired"
        return start

    with pytest.raises(kwg.BalancerError, match="tired") as caught:
        kwg.solve(kwg.read_plant(SHOP), balancer=tiring, surrogate="none", **QUICK)
    kwg.check(kwg.read_plant(SHOP), caught.value.plan)


def test_a_plug_in_can_build_on_ours():
    section = shop_section(SECTION, [3, 2])
    ours = functools.partial(kwg.find_balancer("lpt-split"))
    assert kwg.balance(section, ours).units == kwg.balance(section, "lpt-split").units
    assert ours([1], [90], [1, 1], factors=[[1, 0.5]]).tolist() == [[30, 60]]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"factors": [[1, 1]]}, "factors: give an array of operations by units"),
        ({"factors": [[1, 1], [1]]}, "factors: give an array of operations by units"),
        ({"start": "junk"}, "start: the answer must be an array"),
        ({"factors": [[1, np.inf], [1, 1]]}, "with 0 where a unit cannot"),
        ({"factors": [[1, 1], [0, 0]]}, "no unit can do operation 1"),
        ({"factors": [[1, 0], [1, 0]]}, "do not fit on the units that can do them"),
        ({"tools": [["x"], ["y"]]}, "tools: give an array of operations by tools"),
        ({"tools": [[1, 1], [0, 1]]}, "do not fit on the units that can do them"),
        ({"factors": [[1, 2], [0, 1]], "start": [[0, 5], [5, 0]]}, "start: unit 0 has executions of operation 1"),
    ],
)
def test_arrays_from_outside_are_checked(keywords, message):
    with pytest.raises(kwg.InputError, match=message):
        kwg.find_balancer("thorough")([1, 1], [5, 5], [1, 1], **keywords)


def test_the_command_says_what_to_add_before_any_search(here):
    (here / "mine.py").write_text(GREEDY)
    assert "add factors and tools" in run("solve", SHOP, "--balancer", "mine.py:greedy", status=2).stderr
    assert not (here / "out/plan.json").exists()
