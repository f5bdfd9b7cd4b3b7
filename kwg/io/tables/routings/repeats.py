"""Finds rows that ask for the same work again, and asks where they may be copies, orders or further executions."""

from collections import defaultdict
from collections.abc import Hashable

from kwg.io.tables.cells.words import OTHER_TIMES, plain, words_in
from kwg.io.tables.columns.titles import is_among
from kwg.io.tables.routings.optional_roles import machine_columns
from kwg.io.tables.routings.steps import Step
from kwg.io.tables.routings.visits import Context
from kwg.io.tables.wording import column_flag, rows_named
from kwg.model.errors import InputError
from kwg.model.shell import quoted

OF_ORDERS = {"due", "delivery", "customer", "client", "week", "month", "termin", "klient", "kunde", "liefertermin"}
OF_ORDERS |= {"date", "deadline", "priority", "datum", "data"}

_OF_COMPONENTS = {"component", "material", "bom", "child", "ingredient", "komponente", "komponent", "skladnik"}
_OF_REMARKS = {"description", "desc", "text", "note", "notes", "remark", "remarks", "comment", "comments", "opis"}
_OF_REMARKS |= {"uwagi", "bemerkung", "beschreibung", "bezeichnung", "instruction", "instructions"}
_COUNTERS = "row, row no, row id, line, line no, lp, no, nr, id, index, pos, position, #"


def row_of(step: Step) -> Hashable:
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
    copies: set[int] = set()
    for first, *others in alike.values():
        for step in others:
            if "component" in header.columns:
                copies.update([step.line.row] if step.line.text("component") != first.line.text("component") else [])
            elif (column := _differing(first, step)) is None:
                continue
            elif step.number and not header.has_forecast:
                copies.add(step.line.row)
            elif step.number or step.line.row == first.line.row + 1 or all(len(own) > 1 for own in alike.values()):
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
    if header.has_forecast and _OF_COMPONENTS.isdisjoint(words_in(title)):
        remedies.append(f"if they are orders, {column_flag('order', title)}")
    ignored = [title, header.title("step")] if "step" in header.columns else [title]
    remedies.append(f"if it is done for each, {' '.join(f'--ignore {quoted(title)}' for title in ignored)}")
    return InputError(f"{header.sheet.place(again.line.row, column, title)}: {cause}; {'; '.join(remedies)}")
