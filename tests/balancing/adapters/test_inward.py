"""Numba plug-ins that build on `kwg.find_balancer`. Each takes seconds to compile, so one serves most tests."""

import sys
from functools import partial

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from support import generated, run, sections

import kwg
from kwg.balancing.adapters.choice import Sections, adapter_for, is_compiled

lpt_split = kwg.find_balancer("lpt-split")
thorough = kwg.find_balancer("thorough")


@numba.njit
def borrowing(times, quantities, slots, way=0):
    if way == 1:
        return thorough(times, quantities, slots)
    if way == 2:
        return lpt_split(times, quantities, slots, factors=np.array([[1.0, 0.5]]))
    return lpt_split(times, quantities, slots)


@settings(max_examples=200)
@given(sections())
def test_the_answer_is_that_in_python(section):
    operations, slots = section
    arrays = *np.array(operations).T.copy(), np.array(slots)
    assert borrowing(*arrays, 0).tolist() == lpt_split(*arrays).tolist()


def test_a_slow_balancer_and_a_shops_keywords_work_too():
    arrays = np.array([3, 4, 5]), np.array([30, 4, 5]), np.array([2, 2])
    assert borrowing(*arrays, 1).tolist() == thorough(*arrays).tolist() != lpt_split(*arrays).tolist()
    assert borrowing(np.array([1]), np.array([90]), np.array([1, 1]), 2).tolist() == [[30, 60]]


@pytest.mark.parametrize(
    "arrays",
    [
        ([-1], [1], [1]),
        ([1], [0], [1]),
        ([1], [1], [0]),
        ([1], [1, 1], [2]),
        ([1, 1], [1, 1], [1]),
        ([4], [2**62], [1]),
    ],
)
def test_unsound_arrays_get_pythons_message_and_reach_no_kernel(arrays):
    with pytest.raises(kwg.InputError) as in_python:
        lpt_split(*arrays)
    with pytest.raises(ValueError, match=str(in_python.value)[:20]):
        borrowing(*map(np.array, arrays), 0)


def test_with_its_argument_bound_it_is_still_compiled_and_searches_as_the_built_in_does():
    plant, options = generated(processes=12), {"generations": 1, "effort": 20, "rebalance": False}
    plan = kwg.solve(plant, balancer=partial(borrowing, way=0), **options)
    assert (plan.parameters["surrogate"], plan.history) == (
        "none",
        kwg.solve(plant, balancer="lpt-split", **options).history,
    )


def test_each_value_of_an_argument_has_an_adapter_of_its_own():
    adapter_for(partial(borrowing, way=0), Sections.PLAIN)
    assert [is_compiled(partial(borrowing, way=way), Sections.PLAIN) for way in (0, 1, 0.0)] == [True, False, False]


def test_a_plug_in_may_look_one_up_by_name_before_anything_has_imported_that_function(here):
    code = 'import kwg, numba\n@numba.njit\ndef f(t, q, s): return kwg.find_balancer("lpt")(t, q, s)'
    (here / "mine.py").write_text(code)
    call = "import mine, numpy; print(mine.f(*numpy.array([[3, 4], [5, 6], [1, 1]])).tolist())"
    assert run("-c", call, command=[sys.executable]).stdout == "[[0, 5], [6, 0]]\n"
