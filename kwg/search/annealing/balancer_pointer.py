"""Lets the compiled annealing call any balancer: directly if it is compiled, or else back through Python."""

from collections.abc import Callable, Generator

from kwg.balancing.arrays import SectionArrays
from kwg.balancing.balancers import Balancer, PluggedIn
from kwg.balancing.workspace import BALANCED, FAULTY
from kwg.jit.compiler import Pointer, pointer_to_python
from kwg.parallel.deadline import Deadline


class BalancerPointer:
    """A pointer cannot raise. It returns FAULTY instead, also after the deadline, and the exception is kept here."""

    def __init__(
        self, balancer: Balancer, compiled: Pointer | None, answer: Callable[[], None], deadline: Deadline
    ) -> None:
        """Without a `compiled` form, `answer` is called to balance the section that the evaluator has laid out."""
        self._adapted = balancer if compiled and isinstance(balancer, PluggedIn) else None
        self._errors: list[BaseException] = []
        self.function = compiled or _through_python(answer, deadline, self._errors)

    def raise_what_stopped_it(self, section_asked: Callable[[], SectionArrays]) -> None:
        """Returns if it was only the deadline."""
        if self._errors:
            raise self._errors[0]
        if self._adapted:
            raise self._adapted.fault_on(section_asked())


def _through_python(answer: Callable[[], None], deadline: Deadline, errors: list[BaseException]) -> Pointer:
    """A generator resumes inside its `try`. A function would meet Ctrl-C on entry, where ctypes swallows it."""
    calls = _answer_calls(answer, deadline, errors)
    next(calls)
    return pointer_to_python(calls.send)


def _answer_calls(
    answer: Callable[[], None], deadline: Deadline, errors: list[BaseException]
) -> Generator[int, int, None]:
    try:
        yield BALANCED
        while deadline.left:
            answer()
            yield BALANCED
    except GeneratorExit:
        return
    except BaseException as error:
        errors.append(error)
    while True:
        yield FAULTY
