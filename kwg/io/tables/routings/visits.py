"""Tells a second visit to an operation from a second unit that could do the same step."""

from decimal import Decimal
from typing import NamedTuple

from kwg.io.tables.account import Account
from kwg.io.tables.routings.optional_roles import machine_columns
from kwg.io.tables.routings.steps import Step
from kwg.io.tables.wording import column_flag, quoted, rows_named

Visit = list[Step]  # one step of a routing: its alternatives, of which each piece takes one


class Context(NamedTuple):
    """What the whole table says about one process's rows."""

    name: str
    is_together: bool  # whether no other process's rows lie between them
    account: Account


def visits(steps: list[Step], context: Context) -> list[Visit]:
    found: list[Visit] = []
    latest: dict[str, Visit] = {}  # by step number, or without one by operation
    for step in steps:
        if not step.number and found and step.operation == found[-1][0].operation:
            step = step._replace(number=found[-1][0].number)
        visit = latest.get(key := step.number or f" {step.operation}")
        if visit is not None and _joins(step, visit, visit is found[-1] or not context.is_together, context):
            visit.append(step)
        else:
            found.append(latest.setdefault(key, []) if visit is None else [])
            latest[key] = found[-1]
            found[-1].append(step)
    return found


def routing_of(found: list[Visit]) -> list[tuple[tuple[str, str, int, Decimal], ...]]:
    """In a form in which two are equal if they ask for the same work."""
    return sorted(tuple(sorted((s.operation, str(s.units), s.executions, s.time) for s in visit)) for visit in found)


def other_machine(step: Step, other: Step) -> str | None:
    """The title of a column that is not used, but gives them different machines."""
    header = step.line.header
    for column, its_column in zip(machine_columns(header), machine_columns(other.line.header), strict=False):
        if "" != step.line.beside(column) != other.line.beside(its_column) != "":
            return header.titles[column]
    return None


def _joins(step: Step, visit: Visit, is_next: bool, context: Context) -> bool:
    """Whether the step is an alternative. Where that is in doubt there is a fault."""
    header, rows = step.line.header, rows_named([visit[0].line.row, step.line.row])
    twice = f"{context.name!r} has step {step.line.text('step') or step.number} twice" if step.number else None
    if all(step.units != other.units for other in visit):
        if step.number or is_next:
            return True
        cause = f"{context.name!r} has {step.operation!r} on other units in {rows}, as a second visit or an alternative"
        context.account.fault(
            step.line.place("unit"), f"{cause}; add a column 'Step', with one number for alternatives"
        )
    elif (step.number or is_next) and (
        title := other_machine(step, visit[0]) or (twice and _other_text(step, visit[0]))
    ):
        cause = f"{twice or f'{context.name!r} has {step.operation!r} twice'}, in {rows}, with another {title!r}"
        other = header.title("step") if step.number and "step" in header.columns else title
        remedy = f"if either can do it, give {column_flag('unit', title)}; if both must, --ignore {quoted(other)}"
        if step.number and is_next and other_machine(step, visit[0]) and step.operation == visit[0].operation:
            remedy += f" --ignore {quoted(title)}" * (other != title)
        context.account.fault(step.line.place("step" if step.number else "operation"), f"{cause}; {remedy}")
    elif twice and step.line.text("step"):
        remedy = f"delete one, or if both are done, give --ignore {quoted(header.title('step'))}"
        context.account.fault(step.line.place("step"), f"{twice}, in {rows}; {remedy}")
    return False


def _other_text(step: Step, other: Step) -> str | None:
    header = step.line.header
    differing = (c for c in header.free if step.line.beside(c) != other.line.beside(c) and not header.holds_numbers(c))
    return next((header.titles[column] for column in differing if step.operation == other.operation), None)
