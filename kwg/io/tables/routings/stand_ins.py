"""What serves where a table has no column of operations."""

import re
from dataclasses import replace

from kwg.io.options import Options
from kwg.io.tables.account import Account
from kwg.io.tables.cells.text import text_of
from kwg.io.tables.cells.words import words_in
from kwg.io.tables.columns.headers import Choices, Found, Header, titled
from kwg.io.tables.columns.identifiers import holds_identifiers
from kwg.io.tables.columns.set_ups import names_set_up
from kwg.io.tables.columns.titles import is_among, is_attribute
from kwg.io.tables.columns.vocabulary import CENTRE, MACHINE, OF_ORDERS, OPTIONAL, ORDER, PROCESS, STEP
from kwg.io.tables.routings.optional_roles import varies

_STATION = re.compile(r"(?:work)?station|ws|st?|w|", re.I)


def with_operation(header: Header, found: Found, choices: Choices, options: Options) -> tuple[Found, Choices]:
    """The work centre is the set-up, or in a plant of one stage the process is."""
    if options.layout:
        return found, choices
    if "operation" not in found and "operation" not in choices.columns:
        title = choices.columns.get("unit") or _only_stand_in(header.taking_first(found), options)
        if title is not None:
            choices = replace(choices, columns={"operation": title, **choices.columns})
            found = found | ({"operation": columns} if (columns := titled(header.names, title)) else {})
    own = [column for column in found.get("operation", ()) if is_among(header.names[column], *PROCESS)]
    return ({"process": own} if own and "process" not in choices.columns else {}) | found, choices


def note_operation(header: Header, options: Options, account: Account) -> None:
    if "operation" not in header.columns or options.column("operation") is not None:
        return
    if header.is_one_stage:
        account.note("no column names an operation, so each process is taken to have one of its own")
    elif is_among(header.title("operation"), CENTRE, MACHINE):
        account.note(f"no column names an operation, so {header.title('operation')!r} is taken for it")


def _only_stand_in(header: Header, options: Options) -> str | None:
    """None if another column could name the operation, or if the rows of a process could be alternatives."""
    if not header.columns.keys() >= {"process", "time"}:
        return None
    places = [column for column in header.free_among(CENTRE, MACHINE) if header.values(column, 1)]
    others = [c for c in header.free if header.values(c, 1) and not is_among(header.names[c], *OPTIONAL, *PROCESS)]
    others = [column for column in others if OF_ORDERS.isdisjoint(words_in(header.names[column]))]
    if any(varies(header, column) for column in others if not header.holds_numbers(column)):
        return None
    if places:
        return None if _may_be_alternatives(header, places[0]) else header.titles[places[0]]
    unknown = [c for c in others if not (is_attribute(header.names[c]) or holds_identifiers(header, c))]
    chosen = titled(header.names, options.column("set_up") or "")
    unknown = [column for column in unknown if column not in chosen and not names_set_up(header.names[column])]
    has_one_row = header.free_among(ORDER) or not varies(header, header.columns["time"])
    is_one_stage = not unknown and not header.free_among(STEP) and has_one_row
    return header.title("process") if is_one_stage else None


def _may_be_alternatives(header: Header, column: int) -> bool:
    """As Lathe 1 and Lathe 2 may. Stations that only have numbers are those of a line."""
    stems = [re.sub(r"[\W\d_]", "", text_of(cell)) for cell in header.values(column)]
    if len(set(stems)) == len(stems) or not is_among(header.names[column], MACHINE) or not varies(header, column):
        return False
    return not ("station" in header.names[column].lower() and len(set(stems)) == 1 and _STATION.fullmatch(stems[0]))
