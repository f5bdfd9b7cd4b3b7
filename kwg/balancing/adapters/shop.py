"""The adapter for a shop's section, which it reads from the search's loading. Units are lent the slots they lack.

Where set-ups take time the answer becomes the loading, since what it costs depends on the other variants too.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kwg.balancing.adapters.answers import deals_out
from kwg.balancing.shop import in_search
from kwg.balancing.shop.balancers import any_view
from kwg.balancing.shop.changes import replace_shares, require_room_in_log, undo
from kwg.balancing.shop.loading import has_set_up_times, quantity_in
from kwg.balancing.shop.sequence import set_up_alone
from kwg.balancing.shop.view import SectionView
from kwg.balancing.workspace import BALANCED, FAULTY
from kwg.jit.arrays import Floats, Ints
from kwg.jit.compiler import Pointer
from kwg.jit.records import address_of
from kwg.jit.users import allocating, calling, pointer_to


class _Handed(NamedTuple):
    """What one call of the plug-in is about: a section, or one work centre of it."""

    shown: SectionView
    operations: Ints
    quantities: Ints
    units: Ints
    first: int  # the place of its first unit in the section


def shop_adapter(function: Callable[..., Any], keywords: frozenset[str], *, by_centre: bool) -> Pointer | None:
    values = {"factors": _factors, "tools": _tools, "start": _start, "set_up_times": _set_up_times}
    call = calling(function, {keyword: values[keyword] for keyword in keywords})
    lpt = in_search.lpt.pointer(any_view())

    def adapter(view: SectionView) -> int:
        departments = view.loading.spare.shape[1]
        step = 1 if by_centre else departments
        for department in range(0, departments, step):
            handed = _handed(view, department, department + step)
            if len(handed.operations) == 0:
                continue
            try:
                answer = call(_times(handed, by_centre), handed.quantities.copy(), _slots(handed), handed)
            except Exception:
                return FAULTY
            if answer is None:
                return FAULTY if by_centre else _answer_instead(lpt, view)
            if not (deals_out(answer, handed.quantities, len(handed.units)) and _write_loads(handed, answer)):
                return FAULTY
            if has_set_up_times(view.loading):
                replace_shares(view.loading, handed.operations, handed.units, answer.astype(np.int64))
            view.status[0].answered += 1
        return BALANCED

    return pointer_to(adapter, any_view())


@allocating
def _answer_instead(lpt: Pointer, view: SectionView) -> int:
    """Has `lpt` write its loads for a plug-in that has found no room."""
    view.status[0].unanswered += 1
    logged = view.loading.status[0].logged
    returned = lpt(address_of(view))
    require_room_in_log(view.loading)
    if not has_set_up_times(view.loading):
        undo(view.loading, logged)
    return returned


@allocating
def _handed(view: SectionView, department: int, end: int) -> _Handed:
    """Collects the operations and units of the section's departments from one up to the `end`."""
    loading = view.loading
    section = view.status[0].section
    operations = np.empty(loading.sections[section].used, np.int64)
    quantities = np.empty(len(operations), np.int64)
    count = 0
    for operation in range(len(view.times)):
        if loading.first[section, operation] and department <= loading.department_of[operation] < end:
            operations[count] = operation
            quantities[count] = quantity_in(loading, section, operation)
            count += 1
    first = loading.starts[section, department]
    units = loading.members[section, first : loading.starts[section, end]]
    return _Handed(view, operations[:count], quantities[:count], units, first)


@allocating
def _times(handed: _Handed, by_centre: bool) -> Ints:
    """In a work centre all units have the same factor, and the times include it."""
    view = handed.shown
    kind = view.loading.units[handed.units[0]].kind
    times = np.empty(len(handed.operations), np.int64)
    for o, operation in enumerate(handed.operations):
        times[o] = view.times[operation] * (view.factors[operation, kind] if by_centre else view.one)
    return times


@allocating
def _slots(handed: _Handed) -> Ints:
    slots = np.empty(len(handed.units), np.int64)
    for j, unit in enumerate(handed.units):
        slots[j] = max(handed.shown.loading.units[unit].slots, handed.shown.loading.units[unit].filled)
    return slots


@allocating
def _factors(handed: _Handed) -> Floats:
    view = handed.shown
    factors = np.empty((len(handed.operations), len(handed.units)))
    for o, operation in enumerate(handed.operations):
        for j, unit in enumerate(handed.units):
            factors[o, j] = view.factors[operation, view.loading.units[unit].kind] / view.one
    return factors


@allocating
def _tools(handed: _Handed) -> NDArray[np.bool_]:
    """Only the tools that these operations need have a column."""
    view = handed.shown
    columns = np.zeros(view.tool_count, np.int64)
    for operation in handed.operations:
        for at in range(view.first_tool[operation], view.first_tool[operation + 1]):
            columns[view.tools[at]] = 1
    count = 0
    for tool in range(view.tool_count):
        needed = columns[tool]
        columns[tool] = count
        count += needed
    tools = np.zeros((len(handed.operations), count), np.bool_)
    for o, operation in enumerate(handed.operations):
        for at in range(view.first_tool[operation], view.first_tool[operation + 1]):
            tools[o, columns[view.tools[at]]] = True
    return tools


@allocating
def _start(handed: _Handed) -> Ints:
    loading = handed.shown.loading
    start = np.zeros((len(handed.operations), len(handed.units)), np.int64)
    for o, operation in enumerate(handed.operations):
        number = int(loading.first[handed.shown.status[0].section, operation])
        while number:
            share = loading.shares[number]
            for j, unit in enumerate(handed.units):
                if unit == share.unit:
                    start[o, j] = share.quantity
            number = share.next_of_operation
    return start


@allocating
def _set_up_times(handed: _Handed) -> Ints:
    times = np.empty((len(handed.operations), len(handed.units)), np.int64)
    for o, operation in enumerate(handed.operations):
        for j, unit in enumerate(handed.units):
            times[o, j] = set_up_alone(handed.shown.loading, unit, operation)
    return times


@allocating
def _write_loads(handed: _Handed, answer: Any) -> bool:
    """Returns False if a unit cannot do one of its operations, or has too few slots for their tools."""
    view = handed.shown
    last_holder = np.zeros(view.tool_count, np.int64)  # counted from 1
    for j, unit in enumerate(handed.units):
        holder = view.loading.units[unit]
        load = 0
        filled = 0
        for o, operation in enumerate(handed.operations):
            if answer[o, j] == 0:
                continue
            if view.factors[operation, holder.kind] == 0:
                return False
            load += int(answer[o, j]) * view.loading.times[operation, holder.kind]
            for at in range(view.first_tool[operation], view.first_tool[operation + 1]):
                filled += last_holder[view.tools[at]] != j + 1
                last_holder[view.tools[at]] = j + 1
        if filled > max(holder.slots, holder.filled):
            return False
        view.loads[handed.first + j] = load
    return True
