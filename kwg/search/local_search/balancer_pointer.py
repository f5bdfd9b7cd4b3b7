"""Lets the compiled search call any balancer: directly if it is compiled, or else back through Python."""

from collections.abc import Callable, Generator
from functools import partial

from kwg.balancing.balancers import Balancer, PluggedIn
from kwg.balancing.workspace import section_in
from kwg.jit.arrays import Ints
from kwg.jit.compiler import POINTER_TYPE, Pointer
from kwg.parallel.deadline import Deadline

BALANCED, STOP = 0, -1  # what a call through Python returns


class BalancerPointer:
    """A pointer cannot raise. It returns STOP instead, also after the deadline, and the exception is kept here."""

    def __init__(self, balancer: Balancer, deadline: Deadline, answer: Callable[[Ints], None] | None = None) -> None:
        """`answer` writes the loads into the workspace, where that holds no plain section."""
        self._balancer, self._deadline = balancer, deadline
        self._compiled = None if answer else balancer.pointer
        self._answer = answer or partial(_answer_plain_section, balancer)
        self._errors: list[BaseException] = []

    def for_workspace(self, memory: Ints) -> Pointer:
        if self._compiled is not None:
            return self._compiled
        # A generator resumes inside its `try`. A function would meet Ctrl-C on entry, where ctypes swallows it.
        calls = _answer_calls(self._answer, memory, self._deadline, self._errors)
        next(calls)
        return POINTER_TYPE(calls.send)

    def raise_what_stopped_it(self, memory: Ints) -> None:
        """The workspace still holds the last section."""
        if self._errors:
            raise self._errors[0]
        if isinstance(self._balancer, PluggedIn) and self._compiled is not None:
            raise self._balancer.fault_on(*section_in(memory)[:3])


def _answer_plain_section(balancer: Balancer, memory: Ints) -> None:
    times, quantities, slots, loads = section_in(memory)
    loads[:] = times @ balancer.answer(times, quantities, slots)


def _answer_calls(
    answer: Callable[[Ints], None], memory: Ints, deadline: Deadline, errors: list[BaseException]
) -> Generator[int, int, None]:
    try:
        yield BALANCED
        while deadline.left:
            answer(memory)
            yield BALANCED
    except GeneratorExit:
        return
    except BaseException as error:
        errors.append(error)
    while True:
        yield STOP
