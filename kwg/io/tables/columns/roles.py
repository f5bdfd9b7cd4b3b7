"""Gives each role its one column, or says what is missing, with only the remedies that this table allows."""

from collections.abc import Collection, Mapping

from kwg.io.sheets.sheet import letters
from kwg.io.tables.cells.words import OTHER_TIMES, TIME_UNITS, plain, sums_up, words_in
from kwg.io.tables.columns.headers import Choices, Found, Header, titled
from kwg.io.tables.columns.identifiers import holds_identifiers, may_be_pieces
from kwg.io.tables.columns.titles import is_among, is_attribute, key_and_unit, stem_and_number
from kwg.io.tables.columns.vocabulary import OF_ORDERS, ORDER
from kwg.io.tables.wording import column_flag
from kwg.model.errors import InputError, suggest
from kwg.model.fields import listed

_NUMERIC = ("forecast", "time", "count", "slots")
_MOST_OFFERED = 3
_OF_PIECES = {"qty", "quantity", "pcs", "pieces", "demand", "need", "needed", "wanted", "required", "ordered", "amount"}
_OF_PIECES |= {"volume", "size", "count", "units", "parts", "target", "ilosc", "menge"}
_HINTS = {  # by role, the words of titles that are offered first
    "process": {"no", "nr", "number", "code", "id", "name", "part", "item", "product", "routing"},
    "forecast": _OF_PIECES,  # here, no other is offered
    "operation": {"operation", "op", "description", "text", "work", "centre", "center", "machine", "type"},
    "time": {"time", "duration", "run", "machine", "labor", "labour", "czas", "zeit", *TIME_UNITS},
    "count": {"count", "number", "qty"},
}


def with_roles(
    header: Header, found: Found, needed: Collection[str], choices: Choices, flags: Mapping[str, str] | None = None
) -> Header:
    """`flags` are the names that roles have in a remedy, where they have others."""
    if len(names := [c for c in found.get("operation", ()) if not header.holds_numbers(c)]) == 1:
        found = found | {"operation": names}  # its rival numbers the steps
    header = header.taking_first(found)
    faults = []
    for role in dict.fromkeys([*needed, *found]):
        name = (flags or {}).get(role, role)
        if role not in found:
            faults.append(missing_role(header, role, choices, name))
        elif len(found[role]) > 1:
            faults.append(_rivals(header, role, name, found[role]))
    if faults:
        raise InputError(*faults)
    return header


def columns_chosen(header: Header, title: str) -> list[int]:
    """Where steps stand side by side, their titles have lost their numbers."""
    return titled(header.names, title) or titled(header.names, stem_and_number(title)[0])


def chosen_column(header: Header, title: str) -> int:
    columns = columns_chosen(header, title)
    if not columns and titled(header.titles, title):
        raise InputError(f"{header.sheet.file}: {title!r} is given to --column and to --ignore; leave one flag out")
    if not columns:
        raise InputError(f"{lacking(header, f'titled {title!r}')}; {suggest(title, filter(None, header.names))}")
    return columns[0]


def missing_role(header: Header, role: str, choices: Choices, flag: str | None = None) -> str:
    wanted = f"titled {choices.columns[role]!r}" if role in choices.columns else f"for the {role}"
    return f"{lacking(header, wanted)}; {_remedy(header, role, flag or role)}"


def lacking(header: Header, wanted: str) -> str:
    present = listed((title[:30] for title in header.titles if title), 16)
    return f"{header.sheet.place(header.row)}: there is no column {wanted}{f' among {present}' * bool(present)}"


def _remedy(header: Header, role: str, name: str) -> str:
    fitting = [column for column in header.free if _may_be(header, column, role)]
    titles = [header.titles[c] for c in sorted(fitting, key=lambda c: _unlikeness(header, c, role))[:_MOST_OFFERED]]
    flags = " or ".join(column_flag(name, title) for title in titles)
    remedy = f"name it, as with {flags}" if flags else "add one"
    if not flags and any(map(header.holds_numbers, header.free)):
        remedy += f", or if one of these is it, give --column {name}=TITLE"
    if role == "time" and "forecast" in header.columns and any(map(sums_up, titles)):
        remedy += f"; for a time of all the pieces, add {column_flag('per', header.title('forecast'))}"
    elif role == "operation" and header.columns.keys() >= {"process", "time"}:
        remedy += f"; if each process is one set-up of its own, give {column_flag(name, header.title('process'))}"
    elif role == "forecast":
        remedy = f"{'give the file of orders with --demand FILE, or ' * ('operation' in header.columns)}{remedy}"
        remedy += "; if each order is one piece, give --one-piece"
    return remedy


def _may_be(header: Header, column: int, role: str) -> bool:
    """A remedy must be safe to follow, so numbers that only name something are no amount."""
    title, words = header.names[column], set(words_in(header.names[column]))
    if role == "operation":
        is_amount = header.holds_numbers(column) and not (words & _HINTS[role] or holds_identifiers(header, column))
        return not (is_amount or is_among(title, ORDER) or words & OF_ORDERS)
    if role == "time":
        is_of_a_part = key_and_unit(title)[0] and is_attribute(title) and not words & _HINTS[role]
        is_other = is_of_a_part or words & {"qty", "quantity"} or OTHER_TIMES.search(plain(title))
        return header.holds_numbers(column) and not (is_other or holds_identifiers(header, column))
    if role == "forecast" and not words & _HINTS[role]:
        return False
    return role not in _NUMERIC or may_be_pieces(header, column)


def _unlikeness(header: Header, column: int, role: str) -> tuple[bool, ...]:
    title = header.names[column]
    is_unhinted = _HINTS.get(role, set()).isdisjoint(words_in(title))
    return bool(OTHER_TIMES.search(plain(title))), is_unhinted, header.holds_numbers(column)


def _rivals(header: Header, role: str, name: str, columns: list[int]) -> str:
    titles = [header.titles[column] for column in columns[:5]]
    rivals = " and ".join(f"{letters(column)} ({title!r})" for column, title in zip(columns, titles, strict=False))
    flags = [column_flag(name, title) for title in titles if len(titled(header.titles, title)) == 1]
    remedy = f"choose with {' or '.join(flags)}" if flags else "rename or delete all but one"
    return f"{header.sheet.place(header.row)}: columns {rivals} could each be the {role}; {remedy}"
