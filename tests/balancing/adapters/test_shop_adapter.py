"""Numba plug-ins in shops. Each takes seconds to compile, so one function has every fault, chosen by the section."""

import threading

import numba
import numpy as np
import pytest
from set_ups import with_times
from shops import SHOP, shop_of
from support import generated, run

import kwg

QUICK = {"generations": 1, "population": 2, "offspring": 2, "effort": 40, "rebalance": False, "surrogate": "none"}
FAULTS = {
    1001: "raised ValueError: no luck",
    1002: "the sum for operation 0",
    1003: "unit 1 has executions of operation 0, which it cannot do",
    1004: "unit 0 holds 3 tools, but has 2 slots",
}
DECLINING = 1005


def mending(times, quantities, slots, factors, tools, start, set_up_times):
    """Moves an operation of the start to a unit that is faster and holds its tools, so every argument counts."""
    if times[0] == DECLINING or (len(slots) == 9 and quantities.sum() % 3 == 0):
        return None
    for o in range(len(times)):
        j = (o + times[o] + slots[0] + tools.shape[1] + set_up_times[o].sum()) % len(slots)
        fits = factors[o, j] > 0
        for tool in range(tools.shape[1]):
            held = False
            for other in range(len(times)):
                held = held or (start[other, j] > 0 and tools[other, tool])
            fits = fits and (held or not tools[o, tool])
        if fits and factors[o, j] < 1.6:
            start[o] = 0
            start[o, j] = quantities[o]
    if 1001 <= times[0] <= 1004 and quantities[0] < 40:  # so only an annealing that splits a forecast meets it
        if times[0] == 1001:
            raise ValueError("no luck")
        start[0] = 0
        start[0, 1 if times[0] == 1003 else 0] = quantities[0] + (times[0] == 1002)
        if times[0] == 1004:
            for o in range(len(times)):
                start[o] = 0
                start[o, 0] = quantities[o]
    return start


def in_turn(times, quantities, slots):
    answer, j = np.zeros((len(times), len(slots)), np.int64), times[0] % len(slots)
    for o in range(len(times)):
        while slots[j] == 0:
            j = (j + 1) % len(slots)
        answer[o, j] = quantities[o]
        slots[j] -= 1
        j = (j + 1) % len(slots)
    return answer


IN_NUMBA = {function: numba.njit(function) for function in (mending, in_turn)}


@pytest.mark.parametrize(
    ("function", "plant"),
    [
        (mending, kwg.read_plant(SHOP)),
        (mending, generated(processes=8, units=6, slots=4, section_units=4, able=0.6, slowest=2, tools=14)),
        (mending, generated(processes=6, units=4)),
        (in_turn, generated(processes=8, operations=12, units=6, centres=2, own_times=True, section_units=4)),
        (mending, with_times(generated(processes=8, units=6, slots=4, section_units=4, able=0.6, tools=14))),
        (in_turn, with_times(generated(processes=8, operations=12, units=6, centres=2))),
    ],
    ids=["tools", "sections", "plain", "centres", "set-ups", "centres with set-ups"],
)
def test_it_searches_as_in_python_but_on_threads_and_without_python(function, plant):
    in_python, called = kwg.solve(plant, balancer=function, jobs=1, **QUICK), set()
    threading.setprofile(lambda frame, *_: called.add(frame.f_code.co_name))
    try:
        plan = kwg.solve(plant, balancer=IN_NUMBA[function], jobs=2, **QUICK)
    finally:
        threading.setprofile(None)
    assert (plan.variants, plan.history) == (in_python.variants, in_python.history)
    assert "carry_on" in called
    assert "_answer_calls" not in called


def shop_with_first_time(time):
    operations = {"a": {"time": time, "units": ["M1"], "tools": ["x", "y"]}, "b": {"tools": ["z"]}}
    return shop_of([(40, {"a": 1, "b": 1}), (30, {"a": 1, "b": 2})], operations, [2, 2], changeover=0)


def annealed(plant, balancer):
    toolbox = kwg.make_toolbox(plant, balancer=balancer, effort=300, surrogate="none")
    individual = toolbox.individual()
    individual.variants = [[{"plans": {"P1": 40}}], [{"plans": {"P2": 30}}]]
    return toolbox.evaluate(individual), individual.variants


@pytest.mark.parametrize(("time", "words"), FAULTS.items())
def test_a_fault_in_an_annealing_gets_the_message_and_the_section_that_python_gives(time, words):
    errors = []
    for balancer in (mending, IN_NUMBA[mending]):
        with pytest.raises(kwg.BalancerError, match=words) as raised:
            annealed(shop_with_first_time(time), balancer)
        errors.append(raised.value.section)
    assert errors[0] == errors[1]


def test_lpt_answers_where_it_returns_none():
    plant = shop_with_first_time(DECLINING)
    score, variants = annealed(plant, IN_NUMBA[mending])
    assert (score, variants) == annealed(plant, mending)
    assert score == (kwg.evaluate(plant, variants, "lpt").total_time,)


def test_its_unanswered_calls_are_counted():
    plant = generated(processes=12, units=9, slots=4, able=0.6, tools=40)
    shares = [kwg.solve(plant, balancer=IN_NUMBA[mending], seed=seed, **QUICK).unanswered for seed in (1, 2, 3)]
    assert sum(shares) / 3 == pytest.approx(1 / 3, abs=0.05)


def test_it_needs_no_surrogate_and_is_announced_only_while_it_has_to_be_compiled(caplog):
    plant = generated(processes=6, operations=10, units=5, centres=2)
    IN_NUMBA[in_turn].recompile()
    kwg.solve(plant, balancer=IN_NUMBA[in_turn], generations=0, effort=1)
    plan = kwg.solve(plant, balancer=IN_NUMBA[in_turn], generations=0, effort=1)
    assert plan.parameters["surrogate"] == "none"
    assert sum(message.startswith("Compiling the balancer") for message in caplog.messages) == 1


def test_the_command_says_that_its_workers_compile_it(here):
    (here / "mine.py").write_text("import numba\n@numba.njit\ndef same(t, q, s, factors, tools, start):\n return start")
    said = run("solve", SHOP, "--balancer", "mine.py:same", "--generations", 0, "--effort", 5, "--jobs", 1).stderr
    assert "Compiling the balancer mine.py:same, outside any time limit." in said
    assert kwg.read_plan("out/plan.json").parameters["surrogate"] == "none"
