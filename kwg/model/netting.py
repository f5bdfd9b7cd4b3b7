"""Tells which of the pieces that were made a plant's quantities still include.

A quantity that has not changed is what the plan has left to make, plus the pieces that it includes. So each process
shows how the plant was written, and one whose quantity has changed is taken to be like the others.
"""

from collections import Counter
from collections.abc import Mapping, Sequence

from kwg.model.done import Done
from kwg.model.errors import InputError
from kwg.model.fields import listed
from kwg.model.plant import Plant, Process

Way = Counter[str]  # in which a plant may be written: by process, the pieces made that its quantity includes


def included(plant: Plant, left: Plant, pending: Sequence[Done], net: bool | None) -> tuple[Way, list[str]]:
    """Returns the pieces that have to come off, and the processes for which that is only assumed.

    `left` is what the plan has left to make, with its record. `pending` is the part that the plant does not record.
    """
    ways = _ways(pending)
    gross = ways[0]
    if net is not None:
        return (Way() if net else gross), []
    shown = _shown(plant, left, gross)
    wanted = [process.name for process in plant.processes if process.forecast and gross[process.name]]
    telling = {name: shown[name] for name in wanted if any(way[name] == shown[name] for way in ways)}
    changed = [name for name in wanted if name not in telling]
    gone = [p.name for p in left.processes if not p.forecast and gross[p.name] and p.name not in shown]
    fallen = gone + [name for name in changed if telling and 2 * shown[name] < gross[name]]
    # These look net, but a few of them among many others may have been cancelled or cut.
    evidence = telling | dict.fromkeys(fallen, 0) if len(fallen) >= len(telling) else telling
    fitting = [way for way in ways if all(way[name] == pieces for name, pieces in evidence.items())]
    if plant.done and not telling:
        fitting = [gross]
    unsettled = [name for name in changed if len({way[name] for way in fitting}) > 1]
    if wanted and not fitting:
        full = [name for name, pieces in evidence.items() if pieces == gross[name]]
        less = [name for name in evidence if name not in full]
        cause = f"the pieces made seem to be off {listed(less, 4)} already, but not alike off all processes"
        raise _question(cause, plant, gross, [*full, *wanted][0])
    if unsettled:
        cause = f"the quantity of {listed(unsettled, 4)} has changed, and nothing shows whether the pieces made are off"
        raise _question(cause, plant, gross, unsettled[0])
    return Way({name: fitting[0][name] for name in wanted}), changed


def _ways(pending: Sequence[Done]) -> list[Way]:
    """The first includes all. Any other was written after one plan's variants, net or without the complete orders."""
    gross = sum((Way(done.pieces) for done in pending), Way())
    ways = [gross]
    later = gross
    for done in pending:
        later = later - Way(done.pieces)
        ways += [later, (later + Way(done.begun or {})) & gross]
    return ways


def _shown(plant: Plant, left: Plant, made: Mapping[str, int]) -> dict[str, int]:
    """Returns by how much each quantity passes what is left, but for named orders that were added or cancelled."""
    completed = {name for done in left.done or () for name in done.orders or ()}
    have_names = any(map(_named, plant.processes)) and bool(completed or any(map(_named, left.processes)))
    before = {process.name: process for process in left.processes}
    shown = {}
    for process in plant.processes:
        if process.forecast and process.name in made:
            old = before.get(process.name)
            shown[process.name] = process.forecast - (old.forecast if old else 0)
            if have_names:
                ours = _named(process)
                theirs = _named(old) if old else Way()
                shown[process.name] -= sum(ours[name] for name in ours.keys() - theirs.keys() - completed)
                shown[process.name] += sum(theirs[name] for name in theirs.keys() - ours.keys())
    return shown


def _named(process: Process) -> Counter[str]:
    pieces: Counter[str] = Counter()
    for order, _ in process.served():
        if order.name:
            pieces[order.name] += order.quantity
    return pieces


def _question(cause: str, plant: Plant, gross: Way, example: str) -> InputError:
    forecast = next(process.forecast for process in plant.processes if process.name == example)
    return InputError(
        f"{cause}. If every quantity is what is still to be made, such as {forecast} of {example!r}, give --net. "
        f"If every one includes all that was made, which leaves {max(0, forecast - gross[example])} of it, give "
        "--gross. If neither holds, enter what is still to be made, and give --net"
    )
