"""Dispatch: says for which process each unit's executions are done, in whole executions of their true times."""

from collections.abc import Iterator
from typing import NamedTuple

Work = dict[int, int]  # executions by step


class Demand(NamedTuple):
    time: int
    step: int
    executions: int


class _Trade(NamedTuple):
    """The most loaded unit gives executions of one step, and may take back executions of another."""

    relief: int
    unit: int
    given: Demand
    taken: Demand


def dispatch(demands: list[list[Demand]], shares: list[dict[int, int]], units: int) -> tuple[list[Work], list[int]]:
    """Each unit's work and load, given for each operation its steps and the load meant for each of its units."""
    work: list[Work] = [{} for _ in range(units)]
    loads, meant = [0] * units, [0] * units
    for steps, share in zip(demands, shares, strict=True):
        room = dict(share)
        for demand in sorted(steps, reverse=True):
            for unit, executions in _deal(demand, room):
                _add(work, loads, unit, demand, executions)
        for unit, load in share.items():
            meant[unit] += load
    if loads != meant:
        shared = [(steps, share) for steps, share in zip(demands, shares, strict=True) if len(share) > 1]
        for _ in range(8 * units):
            if not _relieve_top(shared, work, loads):
                break
    return work, loads


def _deal(demand: Demand, room: dict[int, int]) -> Iterator[tuple[int, int]]:
    """Fills the units' room in turn. What fits nowhere whole goes where the most room is."""
    left = demand.executions
    for unit in room:
        if executions := min(left, max(0, room[unit]) // demand.time if demand.time else left):
            room[unit] -= executions * demand.time
            left -= executions
            yield unit, executions
    while left:
        unit, executions = max(room, key=room.__getitem__), max(1, left // len(room))
        room[unit] -= executions * demand.time
        left -= executions
        yield unit, executions


def _add(work: list[Work], loads: list[int], unit: int, demand: Demand, executions: int) -> None:
    loads[unit] += executions * demand.time
    if total := work[unit].pop(demand.step, 0) + executions:
        work[unit][demand.step] = total


def _relieve_top(shared: list[tuple[list[Demand], dict[int, int]]], work: list[Work], loads: list[int]) -> bool:
    """Evens out some of the rounding, between units that are set up for the same operation."""
    top = loads.index(max(loads))
    trades = (
        trade
        for steps, share in shared
        if top in share
        for unit in share
        if loads[unit] < loads[top]
        for trade in _trades(steps, work[top], work[unit], unit, loads[top] - loads[unit])
    )
    best = max(trades, default=None)
    if best is None or best.relief <= 0:
        return False
    for demand, sign in ((best.given, 1), (best.taken, -1)):
        _add(work, loads, top, demand, -sign * demand.executions)
        _add(work, loads, best.unit, demand, sign * demand.executions)
    return True


def _trades(steps: list[Demand], ours: Work, theirs: Work, unit: int, gap: int) -> Iterator[_Trade]:
    backs = [Demand(0, -1, 0), *[d._replace(executions=1) for d in steps if d.step in theirs][:8]]
    for time, step, _ in [demand for demand in steps if demand.step in ours and demand.time][:8]:
        for back in backs:
            executions = min(ours[step], max(1, (gap // 2 + back.time + time // 2) // time))
            moved = executions * time - back.time
            yield _Trade(min(moved, gap - moved), unit, Demand(time, step, executions), back)
