from typing import NamedTuple

import numba
import numpy as np

from kwg.jit.compiler import c_function, inner, kernel
from kwg.jit.records import address_of, by_reference


@by_reference
class Counter(NamedTuple):
    counts: np.ndarray
    step: int


@by_reference
class Adder(NamedTuple):
    counter: Counter

    def advance_count(self, at):
        self.counter.counts[at] += self.counter.step


@by_reference
class Doubler(NamedTuple):
    counter: Counter

    def advance_count(self, at):
        self.counter.counts[at] *= 2


@inner
def advance_twice(rule, at):
    rule.advance_count(at)
    rule.advance_count(at)
    return rule.counter.counts[at]


def test_one_kernel_calls_the_methods_of_whichever_record_it_gets(monkeypatch):
    monkeypatch.setattr("kwg.jit.cache._cache_root", lambda: None)
    advance, counter = kernel(lambda rule, at: advance_twice(rule, at)), Counter(np.array([0, 1]), 5)
    assert [advance(Adder(counter), 1), advance(Doubler(counter), 1)] == [11, 44]
    assert advance(Adder(counter._replace(step=-2)), 0) == -4
    assert counter.counts.tolist() == [-4, 44]


def test_a_record_passes_through_a_pointer(monkeypatch):
    monkeypatch.setattr("kwg.jit.cache._cache_root", lambda: None)
    counter = Counter(np.array([7, 8]), 5)
    function = c_function(lambda record: record.counts[1] * record.step)
    assert numba.njit(lambda pointer, record: pointer(address_of(record)))(function.pointer(counter), counter) == 40


def test_records_of_one_class_with_other_arrays_get_other_names_for_their_machine_code():
    names = {numba.typeof(Counter(np.zeros((2, 2), np.int64, order), 1)).name for order in "CF"}
    assert len(names) == 2
