"""Finds rows that ask for the same work again, and asks where they may be copies, orders or further executions."""

from collections import defaultdict
from collections.abc import Hashable, Iterator

from kwg.io.tables.cells.words import OTHER_TIMES, plain, words_in
from kwg.io.tables.columns.headers import Header
from kwg.io.tables.columns.titles import is_among
from kwg.io.tables.columns.vocabulary import OF_ORDERS
from kwg.io.tables.routings.optional_roles import machine_columns
from kwg.io.tables.routings.steps import Step
from kwg.io.tables.routings.visits import Context
from kwg.io.tables.wording import column_flag, rows_named
from kwg.model.errors import InputError
from kwg.model.shell import quoted

_OF_COMPONENTS = {"component", "material", "bom", "child", "ingredient", "komponente", "komponent", "skladnik"}
_OF_REMARKS = {"description", "desc", "text", "note", "notes", "remark", "remarks", "comment", "comments", "opis"}
_OF_REMARKS |= {"uwagi", "bemerkung", "beschreibung", "bezeichnung", "instruction", "instructions"}
_COUNTERS = "row, row no, row id, line, line no, lp, no, nr, id, index, pos, position, #"


def row_of(step: Step) -> tuple[Hashable, ...]:
    """Equal for two rows that ask the same work of the same machine."""
    return step.work, *map(step.line.beside, machine_columns(step.line.header))


def without_copies(steps: list[Step], context: Context) -> list[Step]:
    """Of one order. An export that is joined to the bill of materials has each step once for each component."""
    header = steps[0].line.header
    if header.step or len({step.operation for step in steps}) == len(steps):
        return steps
    alike: dict[Hashable, list[Step]] = defaultdict(list)
    forecast = None
    for step in steps:
        forecast = forecast if step.forecast is None else step.forecast
        if step.operation:
            alike[step.number, forecast, row_of(step)].append(step)
    copies, do_all_repeat = set[int](), all(len(own) > 1 for own in alike.values())
    for first, *others in alike.values():
        for step in others:
            if "component" in header.columns:
                if step.line.text("component") != first.line.text("component"):
                    copies.add(step.line.row)
            elif (column := _differing(first, step)) is None:
                continue
            elif step.number and not header.has_forecast:
                copies.add(step.line.row)
            elif step.number or step.line.row == first.line.row + 1 or do_all_repeat:
                raise _doubt(first, step, column, context)
    context.account.note_rows("a step that is repeated for each component counts once", sorted(copies))
    return [step for step in steps if step.line.row not in copies]


def _differing(step: Step, other: Step) -> int | None:
    """An unused column in which they differ, unless one shows them to be orders. Remarks and counters do not count."""
    header = step.line.header
    words = {c: set(words_in(header.names[c])) for c in header.free if step.line.beside(c) != other.line.beside(c)}
    components = [column for column in words if words[column] & _OF_COMPONENTS]
    if not components and any(own & OF_ORDERS for own in words.values()):
        return None
    others = [
        column
        for column in words
        if not (words[column] & _OF_REMARKS or is_among(header.names[column], _COUNTERS))
        and not OTHER_TIMES.search(plain(header.names[column]))
    ]
    return min(components or others, key=header.holds_numbers, default=None)


def _doubt(first: Step, again: Step, column: int, context: Context) -> InputError:
    header = first.line.header
    title, rows = header.titles[column], rows_named([first.line.row, again.line.row])
    cause = f"{context.name!r} has {first.operation!r} in {rows}, with the same work and another {title!r}"
    remedies = [f"if the step is only repeated for each, and done once, give {column_flag('component', title)}"]
    if header.has_forecast and {"tool", *_OF_COMPONENTS}.isdisjoint(words_in(title)):
        remedies.append(f"if they are orders, {column_flag('order', title)}")
    ignored = [title, header.title("step")] if "step" in header.columns else [title]
    remedies.append(f"if it is done for each, {' '.join(f'--ignore {quoted(title)}' for title in ignored)}")
    return InputError(f"{header.sheet.place(again.line.row, column, title)}: {cause}; {'; '.join(remedies)}")


def refuse_repeated_routing(steps: list[Step], context: Context) -> None:
    """With no step numbers, a routing that stands twice may be two orders, or the same work done twice."""
    works = [step.work for step in steps]
    length = next(n for n in range(1, len(works) + 1) if len(works) % n == 0 and works[n:] == works[:-n])
    is_apart = context.is_apart and length < len(works) and steps[length].line.row > steps[length - 1].line.row + 1
    is_one_row = len({step.operation for step in steps}) == 1 and _could_each_be_an_order(steps)
    title = next(order_columns(steps), None) or (_telling_title(steps) if is_one_row else None)
    if title or is_apart or (length < len(works) and len({work[0] for work in works}) > 1):
        firsts: dict[Hashable, Step] = {}
        again = next((step for step in steps if firsts.setdefault(step.work, step) is not step), steps[1])
        cause = f"{context.name!r} has its routing more than once, as for several orders"
        remedy = how_to_tell_orders_apart(title)
        rest = "if each piece takes all these steps, number them in a column 'Step'"
        rest += f", or give --ignore {quoted(title)}" if title and is_one_row else ""
        context.account.fault(again.line.place("operation"), f"{cause}; if they are, {remedy}; {rest}")
    elif is_one_row and steps[0].line.header.names == steps[0].line.header.titles:  # or else --ignore has answered
        cause = f"each piece of {context.name!r} is taken to need {steps[0].operation!r} {len(steps)} times"
        remedy = f"if its rows are orders, {how_to_tell_orders_apart(None)}"
        context.account.warn_once("one row again", f"{steps[1].line.place('operation')}: {cause}; {remedy}")


def _could_each_be_an_order(steps: list[Step]) -> bool:
    """Each has a forecast of its own, and none is an alternative or a count of executions."""
    is_on_one_machine = len({(step.units, *row_of(step)[1:]) for step in steps}) == 1
    return is_on_one_machine and all(step.forecast is not None and "count" not in step.line.cells for step in steps)


def _telling_title(steps: list[Step]) -> str | None:
    """Of an unused column that has another value in each of these rows, and is no remark."""
    header = steps[0].line.header
    columns = [c for c in header.free if len({step.line.beside(c) for step in steps}) == len(steps)]
    return next((header.titles[c] for c in columns if _OF_REMARKS.isdisjoint(words_in(header.names[c]))), None)


def how_to_tell_orders_apart(title: str | None) -> str:
    return f"give {column_flag('order', title)}" if title else "add a column 'Order' that tells them apart"


def order_columns(steps: list[Step]) -> Iterator[str]:
    """The titles of the unused columns that would part the steps into orders."""
    header: Header = steps[0].line.header
    for column in header.free:
        groups: dict[str, list[Step]] = defaultdict(list)
        value = ""
        for step in steps:
            groups[value := step.line.beside(column) or value].append(step)
        routings = {tuple(sorted(step.work for step in own if step.operation)) for own in groups.values()}
        forecasts = [{step.forecast for step in own} - {None} for own in groups.values()]
        if len(groups) > 1 and len(routings) == 1 and all(len(own) < 2 for own in forecasts):
            is_telling = len({step.operation for step in steps}) > 1 or len(set().union(*forecasts)) > 1
            if is_telling or OF_ORDERS.intersection(words_in(header.titles[column])):
                yield header.titles[column]
