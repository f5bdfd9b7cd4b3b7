"""Lets the compiled search call any balancer: directly if it is compiled, or else back through Python."""

import threading
import time
from collections.abc import Generator
from dataclasses import dataclass, field

from kwg.balancing.balancers import Balancer
from kwg.balancing.workspace import section_in
from kwg.jit.arrays import Ints
from kwg.jit.compiler import POINTER_TYPE


@dataclass
class Deadline:
    """A moment on the monotonic clock, which the threads of one process can also bring forward."""

    moment: float
    _called_off: threading.Event = field(default_factory=threading.Event)

    @property
    def left(self) -> float:
        return 0.0 if self._called_off.is_set() else max(0.0, self.moment - time.monotonic())

    def call_off(self) -> None:
        self._called_off.set()

    def __reduce__(self) -> tuple[type["Deadline"], tuple[float]]:
        return Deadline, (self.moment,)


class BalancerPointer:
    """`address` is a C function that balances the section on a workspace. It returns -1 when the search must stop."""

    def __init__(self, balancer: Balancer, workspace: Ints, deadline: Deadline) -> None:
        self._error: list[BaseException] = []
        if balancer.c_function:
            self.pointer = balancer.c_function.pointer
            return
        # A generator resumes inside its `try`. A function would meet Ctrl-C on entry, where ctypes swallows it.
        server = _serve(balancer, workspace, deadline, self._error)
        next(server)
        self.pointer = POINTER_TYPE(server.send)

    def raise_what_the_balancer_raised(self) -> None:
        if self._error:
            raise self._error[0]


def _serve(
    balancer: Balancer, workspace: Ints, deadline: Deadline, error: list[BaseException]
) -> Generator[int, int, None]:
    try:
        yield 0
        while deadline.left:
            times, quantities, slots, loads = section_in(workspace)
            loads[:] = times @ balancer(times, quantities, slots)
            yield 0
    except GeneratorExit:
        return
    except BaseException as raised:
        error.append(raised)
    while True:
        yield -1
