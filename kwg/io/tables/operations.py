"""From each process's visits to a plant file's operations and routings.

In a plant, all steps of an operation have the same units, paces and tools. So a name whose steps differ in these
becomes several operations, which share its label and, without a list of tools, its one tool. A step with a
set-up time is an operation of its own, since another process has to be set up anew.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from math import gcd
from typing import Any, NamedTuple

from kwg.io.tables.account import Account
from kwg.io.tables.routings.visits import Visit, longest_set_up
from kwg.io.tables.tools import Tools
from kwg.io.tables.units import ALL, Units
from kwg.model import limits
from kwg.model.errors import InputError
from kwg.model.fields import listed
from kwg.model.times import FINEST_DIGITS

Paces = tuple[tuple[Units, Decimal], ...]  # the units that can do it, by their factor

_ONE = Decimal(1)
_PLAIN: Paces = ((ALL, _ONE),)
_READABLE = Decimal("0.01")  # a ratio of times with no more decimals is taken as the factor
_NEAREST = Decimal("0.0001")  # of factors that cannot be exact. Each decimal is one more in every tick


class Kind(NamedTuple):
    label: str
    paces: Paces
    tools: tuple[str, ...] | None
    owner: str = ""  # the process, if the step has a set-up time
    set_up: Decimal = Decimal(0)


def operations_and_routings(
    routings: Mapping[str, list[Visit]], units: Sequence[str], tools: Tools, account: Account
) -> tuple[list[dict[str, Any]], dict[str, dict[str, Any]]]:
    firsts: dict[Kind, tuple[int, Decimal]] = {}  # the row where each first stands, and its time there
    steps: dict[str, dict[Kind, tuple[int, Decimal]]] = {}
    is_shop = False
    for process, visits in routings.items():
        own = steps[process] = {}
        found = [_step(process, visit, units, tools, account) for visit in visits]
        set_ups = _set_ups(visits, [kind for kind, _, _ in found], account)
        for visit, (kind, count, time) in zip(visits, found, strict=True):
            kind = kind._replace(owner=process, set_up=set_ups[kind]) if kind in set_ups else kind
            row = visit[0].line.row
            if kind not in firsts or row < firsts[kind][0]:
                firsts[kind] = row, time
            if is_shop := is_shop or kind.paces != _PLAIN:
                _refuse_too_many(len(firsts), len(units), visit)
            if kind in own:
                account.note("added to an earlier step", [row])
            own[kind] = _added(*own.get(kind, (0, time)), count, time)
    kinds = sorted(firsts, key=lambda kind: firsts[kind][0])
    keys = _keys(kinds, units, tools.names, account)
    operations = [keys[kind] | {"time": firsts[kind][1]} for kind in kinds]
    return operations, {
        process: {keys[kind]["name"]: {"count": count, "time": time} for kind, (count, time) in own.items()}
        for process, own in steps.items()
    }


def own_name(operation: str, process: str) -> str:
    """Of a step that has a set-up time, where other processes have that operation too."""
    return f"{operation} ({process})"


def _set_ups(visits: list[Visit], kinds: list[Kind], account: Account) -> dict[Kind, Decimal]:
    """Of one process. Visits that become one step need the set-ups of all."""
    times: dict[Kind, Decimal] = defaultdict(Decimal)
    for visit, kind in zip(visits, kinds, strict=True):
        if any(step.set_up for step in visit):
            if kind in times:
                account.note("a second visit adds its set-up time to the first's", [visit[0].line.row])
            times[kind] += longest_set_up(visit, "alternatives", account)
    return times


def _refuse_too_many(operations: int, units: int, visit: Visit) -> None:
    """Before each operation gets the names of its units."""
    if operations * units > limits.SHOP_CELLS:
        cause = f"{operations:,} different operations times {units:,} units pass the limit of {limits.SHOP_CELLS:,}"
        raise InputError(f"{visit[0].line.place('unit')}: {cause}; plan parts of the shop apart")


def _added(earlier: int, its_time: Decimal, count: int, time: Decimal) -> tuple[int, Decimal]:
    """A step has one time, so visits of different lengths become one execution."""
    if its_time == time or earlier == 0:
        return earlier + count, time
    return (1, earlier * its_time + count * time) if count else (earlier, its_time)


def _step(
    process: str, visit: Visit, units: Sequence[str], tools: Tools, account: Account
) -> tuple[Kind, int, Decimal]:
    first = visit[0]
    if len(visit) == 1:
        own = tuple(tools.of(process, first.operation))
        return Kind(first.operation, ((first.units, _ONE),), own or None), first.executions, first.time
    names = list(dict.fromkeys(step.operation for step in visit))
    own = tuple(dict.fromkeys(t for name in names for t in tools.of(process, name)))
    count = first.executions if all(step.executions == first.executions for step in visit) else 1
    able = _units_by_time(visit, count, (1 << len(units)) - 1, account)
    time, factors = _time_and_factors(set(able))
    paces = tuple((ALL if its.bit_count() == len(units) else its, factors[t]) for t, its in sorted(able.items()))
    account.note("read as alternatives for one step", (step.line.row for step in visit))
    return Kind(" / ".join(names), paces, own or None), count, time


def _units_by_time(visit: Visit, count: int, left: Units, account: Account) -> dict[Decimal, Units]:
    """A unit's own row counts for more than its work centre's. `left` are all units."""
    able: dict[Decimal, Units] = defaultdict(int)
    widest_first = sorted(visit, key=lambda step: -(step.units & left).bit_count())
    for step in reversed(widest_first):
        if units := step.units & left:
            able[step.time * step.executions / count if count else step.time] |= units
            left ^= units
    if not all(able) and any(able):
        idle = next(step for step in visit if not step.time * step.executions)
        account.fault(idle.line.place("time"), "it is 0 on this unit alone; write its time, or delete the row")
        return {Decimal(0): ALL}
    return able


def _time_and_factors(times: set[Decimal]) -> tuple[Decimal, dict[Decimal, Decimal]]:
    """Exact where they can be: 2 and 3 give the time 2 with 1 and 1.5, but 3 and 7 give 1 with 3 and 7."""
    least = min(times)
    if len(times) == 1:
        return least, {least: _ONE}
    ratios = {time: time / least for time in times}
    if max(ratios.values()) > limits.FACTOR or all(ratio % _READABLE == 0 for ratio in ratios.values()):
        return least, ratios
    ticks = {time: time.scaleb(FINEST_DIGITS) for time in times}
    if all(tick == tick.to_integral_value() for tick in ticks.values()):
        common = gcd(*map(int, ticks.values()))
        if max(ticks.values()) <= common * limits.FACTOR:
            return Decimal(common).scaleb(-FINEST_DIGITS), {time: tick / common for time, tick in ticks.items()}
    return least, {time: ratio.quantize(_NEAREST) for time, ratio in ratios.items()}


def _keys(kinds: list[Kind], units: Sequence[str], tools: set[str], account: Account) -> dict[Kind, dict[str, Any]]:
    """By kind, its keys in a plant file but for the time."""
    labels = _labels(kinds, account)
    counts, turns = Counter(labels), defaultdict[str, int](int)
    keys = {}
    for kind, label in zip(kinds, labels, strict=True):
        keys[kind] = {
            "name": label,
            "units": _able(kind.paces, units),
            "tools": kind.tools,
            "set_up_time": kind.set_up or None,
        }
        if counts[label] > 1:
            turns[label] += 1
            name, tool = _unlike(f"{label} #{turns[label]}", counts), _unlike(label, tools)
            keys[kind] |= {"name": name, "label": label, "tools": kind.tools or (tool,)}
    if turns:
        account.note(
            f"each became several operations, since its steps differ in units, paces or tools: {listed(turns, 6)}"
        )
    return keys


def _labels(kinds: list[Kind], account: Account) -> list[str]:
    """Hand-outs take one label for one set-up, so it names the process wherever another has the operation too."""
    owners = Counter(label for label, _ in {(kind.label, kind.owner) for kind in kinds})
    own = {k: _unlike(own_name(k.label, k.owner), owners) for k in kinds if k.owner and owners[k.label] > 1}
    if own:
        account.note(f"a step with a set-up time is an operation of its own: {listed(dict.fromkeys(own.values()), 4)}")
    return [own.get(kind, kind.label) for kind in kinds]


def _able(paces: Paces, units: Sequence[str]) -> list[str] | dict[str, Decimal] | None:
    """As an operation's key `units`."""
    if paces == _PLAIN:
        return None
    bits = [(reversed(f"{able:b}"), factor) for able, factor in paces]
    factors = {name: factor for own, factor in bits for name, bit in zip(units, own, strict=False) if bit == "1"}
    return dict(sorted(factors.items())) if len(paces) > 1 else list(factors)


def _unlike(name: str, taken: Iterable[str]) -> str:
    return _unlike(f"{name}'", taken) if name in taken else name
