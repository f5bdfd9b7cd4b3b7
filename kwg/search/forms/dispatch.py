"""Dispatch: says for which process each unit's executions are done, in whole executions of their true times."""

from collections.abc import Iterator
from typing import NamedTuple

# Rounding to whole executions is evened out by trades. These keep that linear in the size of the section.
TRADES_PER_UNIT = 8  # each trade relieves the busiest unit alone
STEPS_TRIED = 8  # of an operation, on either side of a trade

Executions = dict[int, int]  # of one unit, by step


class StepQuantity(NamedTuple):
    """The executions that a section needs of one routing step."""

    time: int
    step: int
    executions: int
    factors: list[int] | None = None  # by unit, in a shop


class _Trade(NamedTuple):
    """The most loaded unit gives executions of one step, and may take back executions of another."""

    relief: int
    unit: int
    given: StepQuantity
    taken: StepQuantity


def dispatch(
    needs: list[list[StepQuantity]], shares: list[dict[int, int]], units: int
) -> tuple[list[Executions], list[int]]:
    """Returns each unit's work and load. It gets each operation's steps, and the work meant for each of its units.

    That work is before any factor.
    """
    work: list[Executions] = [{} for _ in range(units)]
    loads = [0] * units
    meant = [0] * units
    for steps, share in zip(needs, shares, strict=True):
        room = dict(share)
        for need in sorted(steps, reverse=True):
            for unit, executions in _deal(need, room):
                _add(work, loads, unit, need, executions)
        factors = steps[0].factors
        for unit, load in share.items():
            meant[unit] += load * factors[unit] if factors else load
    if loads != meant:
        shared = [(steps, share) for steps, share in zip(needs, shares, strict=True) if len(share) > 1]
        for _ in range(TRADES_PER_UNIT * units):
            if not _relieve_top(shared, work, loads):
                break
    return work, loads


def _deal(need: StepQuantity, room: dict[int, int]) -> Iterator[tuple[int, int]]:
    """Fills the units' room in turn. What fits nowhere whole goes where the most room is."""
    left = need.executions
    for unit in room:
        if executions := min(left, max(0, room[unit]) // need.time if need.time else left):
            room[unit] -= executions * need.time
            left -= executions
            yield unit, executions
    while left:
        unit = max(room, key=room.__getitem__)
        executions = max(1, left // len(room))
        room[unit] -= executions * need.time
        left -= executions
        yield unit, executions


def _add(work: list[Executions], loads: list[int], unit: int, need: StepQuantity, executions: int) -> None:
    loads[unit] += executions * (need.time * need.factors[unit] if need.factors else need.time)
    if total := work[unit].pop(need.step, 0) + executions:
        work[unit][need.step] = total


def _relieve_top(
    shared: list[tuple[list[StepQuantity], dict[int, int]]], work: list[Executions], loads: list[int]
) -> bool:
    """Evens out some of the rounding, between units that are set up for the same operation."""
    top = loads.index(max(loads))
    trades = (
        trade
        for steps, share in shared
        if top in share
        for unit in share
        if loads[unit] < loads[top]
        for trade in _trades(steps, work, top, unit, loads[top] - loads[unit])
    )
    best = max(trades, default=None)
    if best is None or best.relief <= 0:
        return False
    for need, sign in ((best.given, 1), (best.taken, -1)):
        _add(work, loads, top, need, -sign * need.executions)
        _add(work, loads, best.unit, need, sign * need.executions)
    return True


def _trades(steps: list[StepQuantity], work: list[Executions], top: int, unit: int, gap: int) -> Iterator[_Trade]:
    ours = work[top]
    theirs = work[unit]
    factors = steps[0].factors
    our_factor, their_factor = (factors[top], factors[unit]) if factors else (1, 1)
    both = our_factor + their_factor
    backs = [StepQuantity(0, -1, 0), *[d._replace(executions=1) for d in steps if d.step in theirs][:STEPS_TRIED]]
    for need in [need for need in steps if need.step in ours and need.time][:STEPS_TRIED]:
        for back in backs:
            ideal = (gap // both + back.time + need.time * our_factor // both) // need.time
            executions = min(ours[need.step], max(1, ideal))
            moved = executions * need.time - back.time
            relief = min(moved * our_factor, gap - moved * their_factor)
            yield _Trade(relief, unit, StepQuantity(need.time, need.step, executions, factors), back)
