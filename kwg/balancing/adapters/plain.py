"""The adapter for a plain section, which stands in a workspace."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kwg.balancing.adapters.answers import deals_out
from kwg.balancing.loading import Loading, clear, has_free_slot, set_up
from kwg.balancing.lpt_split import phase_1
from kwg.balancing.workspace import BALANCED, FAULTY, Workspace, workspace_at, write_answer
from kwg.jit.arrays import Floats, Ints
from kwg.jit.compiler import Address, Pointer, inlined
from kwg.jit.users import allocating, calling, pointer_to


def plain_adapter(function: Callable[..., Any], keywords: frozenset[str]) -> Pointer | None:
    values = {"factors": _factors, "tools": _tools, "start": _start, "set_up_times": _no_times}
    call = calling(function, {keyword: values[keyword] for keyword in keywords})

    def adapter(address: Address) -> int:
        workspace = workspace_at(address)
        loading = workspace.loading
        try:
            answer = call(loading.times.copy(), loading.quantities.copy(), loading.slots.copy(), workspace)
        except Exception:
            return FAULTY
        if answer is None or not deals_out(answer, loading.quantities, len(loading.slots)):
            return FAULTY
        return _take_over(loading, answer)

    return pointer_to(adapter)


@inlined
def _take_over(loading: Loading, answer: Any) -> int:
    """Makes the answer the loading, unless a unit has too few slots for it."""
    clear(loading)
    for operation in range(len(loading.times)):
        for unit in range(len(loading.slots)):
            if answer[operation, unit] != 0:
                if not has_free_slot(loading, unit):
                    return FAULTY
                set_up(loading, unit, operation, int(answer[operation, unit]))
    return BALANCED


@allocating
def _factors(workspace: Workspace) -> Floats:
    return np.ones((len(workspace.order), len(workspace.units)))


@allocating
def _tools(workspace: Workspace) -> NDArray[np.bool_]:
    tools = np.zeros((len(workspace.order), len(workspace.order)), np.bool_)
    for operation in range(len(tools)):
        tools[operation, operation] = True
    return tools


@allocating
def _no_times(workspace: Workspace) -> Ints:
    return np.zeros((len(workspace.order), len(workspace.units)), np.int64)


@allocating
def _start(workspace: Workspace) -> Ints:
    answer = np.zeros((len(workspace.order), len(workspace.units)), np.int64)
    phase_1(workspace)
    write_answer(workspace.loading, answer)
    return answer
