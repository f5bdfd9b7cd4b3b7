"""The one routing that all the orders for a process have, or why they have none."""

from decimal import Decimal
from itertools import compress, pairwise
from weakref import WeakKeyDictionary

from kwg.io.tables.columns.headers import Header
from kwg.io.tables.routings.optional_roles import are_disjoint, by_process
from kwg.io.tables.routings.steps import Step
from kwg.io.tables.routings.visits import Context, Visit, longest_set_up, other_machine
from kwg.io.tables.wording import column_flag, rows_named
from kwg.model.shell import quoted

_ROUNDING = Decimal("0.01")  # the share of any time by which it may be off
_SINGLE: WeakKeyDictionary[Header, bool] = WeakKeyDictionary()  # whether each order of a table has one process


def common_routing(routings: list[list[Visit]], pieces: list[Decimal], context: Context) -> list[Visit]:
    """Of each order's routing and pieces. Times that differ only by rounding get the mean that keeps the work."""
    forms = list(map(_in_order, routings))
    shapes = [[[step.work[:-1] for step in visit] for visit in form] for form in forms]
    if (odd := next((number for number, shape in enumerate(shapes) if shape != shapes[0]), None)) is not None:
        _refuse(routings[0], routings[odd], context)
        return routings[0]
    weights = pieces if any(pieces) else [Decimal(1)] * len(pieces)
    means: dict[int, Decimal] = {}  # by the identity of a step of the first routing
    set_ups: dict[int, Decimal] = {}
    for steps in zip(*map(_steps, forms), strict=True):
        if "set_up" in steps[0].line.cells:
            set_ups[id(steps[0])] = longest_set_up(list(compress(steps, weights)), "orders", context.account)
            context.account.note("the orders for one process share its set-ups")
        if all(step.time == steps[0].time for step in steps):
            continue
        spans = {number: _span(step) for number, step in enumerate(steps) if weights[number]}
        longest, shortest = max(spans, key=lambda n: spans[n][0]), min(spans, key=lambda n: spans[n][1])
        if longest != shortest and spans[longest][0] >= spans[shortest][1]:
            _refuse(routings[min(longest, shortest)], routings[max(longest, shortest)], context)
            return routings[0]
        work = sum(step.time * weight for step, weight in zip(steps, weights, strict=True))
        means[id(steps[0])] = work / sum(weights, Decimal(0))
        context.account.note("times that differ only by rounding get their mean", (step.line.row for step in steps))
    return [
        [s._replace(time=means.get(id(s), s.time), set_up=set_ups.get(id(s), s.set_up)) for s in visit]
        for visit in routings[0]
    ]


def _in_order(routing: list[Visit]) -> list[Visit]:
    """Such that the steps of two equal routings stand at the same places."""
    visits = (sorted(visit, key=lambda step: step.work) for visit in routing)
    return sorted(visits, key=lambda visit: ([step.work[:-1] for step in visit], [step.time for step in visit]))


def _steps(routing: list[Visit]) -> list[Step]:
    return [step for visit in routing for step in visit]


def _span(step: Step) -> tuple[Decimal, Decimal]:
    """The least and the most that its time may have been before it was rounded."""
    leeway = max(step.time * _ROUNDING, step.rounding or Decimal(0))
    return step.time - leeway, step.time + leeway


def _refuse(routing: list[Visit], other: list[Visit], context: Context) -> None:
    both = _steps(routing), _steps(other)
    earlier, first = both[0][0].line, both[1][0].line
    header, are_orders = first.header, first.text("order") != earlier.text("order")
    cause = f"{context.name!r} has routings that differ, from {rows_named([earlier.row, first.row])}"
    by_step = sorted((step for steps in both for step in steps if step.number), key=lambda step: step.number)
    machine = next(
        (title for a, b in pairwise(by_step) if a.number == b.number and (title := other_machine(a, b))), None
    )
    remedies = []
    if are_orders and header.has_forecast and _one_process_each(header):
        remedies.append(f"plan each order by itself with {column_flag('process', header.title('order'))}")
    if are_orders and are_disjoint([{step.operation for step in steps} for steps in both]):
        remedies.append(f"if they are steps of one order, give --ignore {quoted(header.title('order'))}")
    if remedies:
        remedy = ", or ".join(["make them agree", *remedies])
    elif machine:
        remedy = f"if a step can be done on either {machine!r}, give {column_flag('unit', machine)}; or else keep one"
    else:
        remedy = "keep one, or name the process apart in each"
        remedy += ", or put a step's alternatives on adjacent rows" * ("unit" in header.columns)
    context.account.fault(first.place("order" if "order" in header.columns else "process"), f"{cause}; {remedy}")


def _one_process_each(header: Header) -> bool:
    if header not in _SINGLE:
        pairs = {(order, process) for process, order in by_process(header, header.columns["order"]) if order}
        _SINGLE[header] = len(pairs) == len(dict(pairs))
    return _SINGLE[header]
