"""Tells a second visit to an operation from a second unit that could do the same step."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from kwg.io.tables.account import Account
from kwg.io.tables.cells.words import words_in
from kwg.io.tables.columns.vocabulary import OF_ORDERS
from kwg.io.tables.routings.optional_roles import machine_columns
from kwg.io.tables.routings.steps import Step
from kwg.io.tables.units import Units
from kwg.io.tables.wording import column_flag, rows_named
from kwg.model.shell import quoted

Visit = list[Step]  # one step of a routing: its alternatives, of which each piece takes one
_STEP_NUMBER = re.compile(r"([^\W\d]\D*|)(\d+)")


class Context(NamedTuple):
    """What the whole table says about one process's rows."""

    name: str
    is_apart: bool  # whether other rows lie between those of one order
    is_by_machine: bool  # whether that is because the table is sorted by machine
    demand: Decimal | None  # its pieces, where they stand apart
    account: Account


def visits(steps: list[Step], context: Context) -> list[Visit]:
    found: list[Visit] = []
    latest: dict[str, tuple[Visit, set[Units]]] = {}  # by step number, or without one by operation
    for step in steps:
        if not step.number and found and step.operation == found[-1][0].operation:
            step = step._replace(number=found[-1][0].number)
        visit, units = latest.get(key := step.number or f" {step.operation}", ([], set()))
        is_same_step = bool(visit) and (bool(step.number) or visit is found[-1] or context.is_by_machine)
        if not (is_same_step and step.units not in units):
            if is_same_step:
                _check_repeated_step(step, visit[0], context)
            elif visit and step.units not in units:
                _refuse_second_unit(step, visit[0], context)
            visit, units = latest[key] = [], set()
            found.append(visit)
        visit.append(step)
        units.add(step.units)
    return _by_number(found)


def _by_number(routing: list[Visit]) -> list[Visit]:
    """Keeps the order of the rows unless each step has a whole number, and any prefix such as OP is the same."""
    matches = [match for visit in routing if (match := _STEP_NUMBER.fullmatch(visit[0].number))]
    if len(matches) < len(routing) or len({match[1] for match in matches}) > 1:
        return routing
    numbers = {match[0]: Decimal(match[2]) for match in matches}
    return sorted(routing, key=lambda visit: numbers[visit[0].number])


def longest_set_up(steps: Sequence[Step], whose: str, account: Account) -> Decimal:
    """Of rows that are one step, and so have one set-up time. They differ between its `whose`."""
    longest = max(steps, key=lambda step: step.set_up)
    if any(step.set_up != longest.set_up for step in steps):
        cause = f"the set-up time of {longest.operation!r} differs between its {whose}"
        account.warn_once(whose, f"{longest.line.place('set_up')}: {cause}, and the longest is planned for all")
        account.note(f"{whose} get the longest of their set-up times", (step.line.row for step in steps))
    return longest.set_up


def other_machine(step: Step, other: Step) -> str | None:
    """The title of a column that is not used, but gives them different machines."""
    header = step.line.header
    for column, its_column in zip(machine_columns(header), machine_columns(other.line.header), strict=False):
        if len({step.line.beside(column), other.line.beside(its_column)} - {""}) > 1:
            return header.titles[column]
    return None


def _refuse_second_unit(step: Step, first: Step, context: Context) -> None:
    rows = rows_named([first.line.row, step.line.row])
    cause = f"{context.name!r} has {step.operation!r} on other units in {rows}, as a second visit or an alternative"
    context.account.fault(step.line.place("unit"), f"{cause}; add a column 'Step', with one number for alternatives")


def _check_repeated_step(step: Step, first: Step, context: Context) -> None:
    """One that brings no new unit would be done twice."""
    header, number, is_same = step.line.header, step.line.text("step"), step.operation == first.operation
    machine = other_machine(step, first) or (_other_text(step, first) if number and is_same else None)
    if not (machine or number):
        return
    twice = f"step {number}" if number else repr(step.operation)
    cause = f"{context.name!r} has {twice} twice, in {rows_named([first.line.row, step.line.row])}"
    ignored = [header.title("step")] if number else []
    if machine and is_same and other_machine(step, first):
        ignored.append(machine)
    both = " ".join(f"--ignore {quoted(title)}" for title in ignored)
    place = step.line.place("step" if number else "operation")
    if machine:
        remedy = f"if either can do it, give {column_flag('unit', machine)}; if both must, {both}"
        if OF_ORDERS.intersection(words_in(machine)):
            remedy = f"if they are orders, give {column_flag('order', machine)}; if both are done, {both}"
        context.account.fault(place, f"{cause}, with another {machine!r}; {remedy}")
    elif is_same:
        context.account.fault(place, f"{cause}; delete one, or if both are done, give {both}")
    else:
        context.account.warn_once(
            "step twice", f"{place}: {cause}, and both are planned; if one replaces the other, delete it"
        )


def _other_text(step: Step, other: Step) -> str | None:
    header = step.line.header
    differing = (c for c in header.free if step.line.beside(c) != other.line.beside(c) and not header.holds_numbers(c))
    return next((header.titles[column] for column in differing), None)
